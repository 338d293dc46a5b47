/* How a room's gains follow what they are asked to be. */
#include "late/field/room.h"

enum { TICKS_PER_EQUALISER = 4, TICKS_FOR_LOSSES = 48 };

/* A glide ends after this many time constants. */
static const float glide_constants = 12;
static const float largest_step = 0.06F; /* in nepers */
static const float least_gain = 1e-6F;
/* Shares of the directions that differ by less than this in all are not followed. */
static const float least_turn = 0.002F;

static int glide_ticks(const qs_late_room *room)
{
    return 2 + (int)(glide_constants / room->tap_pace);
}

bool qs_field_room_takes_over(qs_late_room *room, const qs_late_room *newer)
{
    bool same = memcmp(&room->plan, &newer->plan, sizeof room->plan) == 0 &&
                room->source_count == newer->source_count &&
                room->level.count == newer->level.count;
    for (int k = 0; same && k < room->level.count; k++)
        same = room->level.corners[k] == newer->level.corners[k];
    if (!same || room->frames_to_sound == 0)
        return false;
    room->fingerprint = newer->fingerprint;
    room->next_losses = newer->losses;
    room->ticks_to_lose = TICKS_FOR_LOSSES;
    return true;
}

static void approach(float *values, const float *targets, int count, float pace)
{
    for (int i = 0; i < count; i++)
        values[i] = pace == 1 ? targets[i] : values[i] + pace * (targets[i] - values[i]);
}

static void glide_losses(qs_late_room *room, bool jumps)
{
    float pace = jumps ? 1 : 1.0F / (float)room->ticks_to_lose;
    room->ticks_to_lose = jumps ? 0 : room->ticks_to_lose - 1;
    approach(room->losses.gains, room->next_losses.gains, QS_FIELD_ALL_LINES, pace);
    for (int k = 0; k < room->level.count; k++) {
        qs_shelf_row *row = &room->losses.shelves[k];
        const qs_shelf_row *next = &room->next_losses.shelves[k];
        approach(row->keep, next->keep, QS_FIELD_ALL_LINES, pace);
        approach(row->feed, next->feed, QS_FIELD_ALL_LINES, pace);
        approach(row->from_band, next->from_band, QS_FIELD_ALL_LINES, pace);
        approach(row->from_low, next->from_low, QS_FIELD_ALL_LINES, pace);
    }
}

static void glide_equalisers(qs_late_room *room, int index, float pace)
{
    qs_field_source *source = &room->sources[index];
    qs_field_filters *filters = &room->banks[index / QS_FIELD_BANK].equalisers;
    qs_shelves shelves = room->level;
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        float *levels = source->levels[1][slope];
        approach(source->levels[0][slope], source->feed.levels[slope], shelves.count + 1, pace);
        /* All levels move together, and none by much at once. */
        float most = 1e-9F;
        for (int k = 0; k <= shelves.count; k++)
            most = QS_MAX(most, fabsf(source->levels[0][slope][k] - levels[k]));
        approach(levels, source->levels[0][slope], shelves.count + 1,
                 pace == 1 ? 1 : QS_MIN(pace, largest_step / most));
        shelves.gain = expf(levels[0]);
        for (int k = 0; k < shelves.count; k++)
            shelves.steps[k] = expf(levels[k + 1]);
        int lane = index % QS_FIELD_BANK * QS_SLOPES + slope;
        filters->gains[lane] = (float)qs_shelves_realise_lane(&shelves, filters->shelves, lane);
    }
}

void qs_field_room_feed(qs_late_room *room, int index, const qs_late_feed *feed)
{
    qs_field_source *source = &room->sources[index];
    bool is_first = source->end_cell == 0;
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        float *targets = source->targets + (ptrdiff_t)slope * room->plan.cell_count;
        memset(targets + source->feed.first_tap, 0, QS_FEED_TAPS * sizeof *targets);
        for (int tap = 0, cell = feed->first_tap; tap < QS_FEED_TAPS; tap++, cell++)
            targets[cell] = feed->taps[slope][tap] * qs_field_sign(slope, cell, index + 1);
        room->wanted_exposure[slope] = feed->exposure[slope];
    }
    source->feed = *feed;
    source->first_cell = is_first ? feed->first_tap : QS_MIN(source->first_cell, feed->first_tap);
    source->end_cell = QS_MAX(source->end_cell, feed->first_tap + QS_FEED_TAPS);
    source->ticks_to_glide = glide_ticks(room);
    room->ticks_to_weigh = glide_ticks(room);
    if (is_first)
        glide_equalisers(room, index, 1);
}

/* Cells that the feed has left are dropped once their taps have faded. */
static void drop_faded_cells(const qs_late_room *room, qs_field_source *source)
{
    int first = source->feed.first_tap;
    for (int side = 0; side < 2; side++) {
        int cell = side ? source->end_cell - 1 : source->first_cell;
        bool faded = cell < first || cell >= first + QS_FEED_TAPS;
        for (int slope = 0; slope < QS_SLOPES && faded; slope++)
            faded = source->taps[slope * room->plan.cell_count + cell].gain == 0;
        source->first_cell += faded && !side;
        source->end_cell -= faded && side;
    }
}

static void glide_source(qs_late_room *room, int index)
{
    qs_field_source *source = &room->sources[index];
    bool jumps = source->frames_to_sound == 0 || source->ticks_to_glide == 1;
    source->ticks_to_glide = jumps ? 0 : source->ticks_to_glide - 1;
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        qs_glide *taps = source->taps + (ptrdiff_t)slope * room->plan.cell_count;
        const float *targets = source->targets + (ptrdiff_t)slope * room->plan.cell_count;
        float *eased = source->eased + (ptrdiff_t)slope * room->plan.cell_count;
        float pace = room->tap_pace;
        for (int cell = source->first_cell, end = source->end_cell; cell < end; cell++) {
            float gain = taps[cell].gain + taps[cell].change;
            float toward = eased[cell] + pace * (targets[cell] - eased[cell]);
            bool arrives =
                jumps | (fabsf(targets[cell] - gain) + fabsf(targets[cell] - toward) < least_gain);
            eased[cell] = arrives ? targets[cell] : toward;
            taps[cell].gain = arrives ? targets[cell] : gain;
            taps[cell].change = pace * (eased[cell] - taps[cell].gain);
        }
    }
    if (jumps) {
        source->first_cell = source->feed.first_tap;
        source->end_cell = source->first_cell + QS_FEED_TAPS;
    }
    drop_faded_cells(room, source);
    qs_field_bank *bank = &room->banks[index / QS_FIELD_BANK];
    bool steps = jumps || room->ticks_to_equalise == 0;
    if (steps && source->frames_to_sound && !bank->fades) {
        memcpy(bank->before.shelves, bank->equalisers.shelves,
               (size_t)(room->level.count + 1) * sizeof *bank->before.shelves);
        memcpy(bank->before.gains, bank->equalisers.gains, sizeof bank->before.gains);
        bank->fades = true;
    }
    if (steps)
        glide_equalisers(room, index, jumps ? 1 : QS_MIN(1, TICKS_PER_EQUALISER * room->tap_pace));
}

/* All sources share the networks, so each counts in the directions by how loud it has been. */
static bool gather_shares(const qs_late_room *room, int part, float *shares)
{
    float loudest = 0;
    for (int i = 0; i < room->source_count; i++)
        loudest = QS_MAX(loudest, room->sources[i].energies[part]);
    if (loudest < 1e-25F && room->frames_to_sound && room->source_count > 1)
        return false;
    memset(shares, 0, QS_FEED_DIRECTIONS * sizeof *shares);
    for (int i = 0; i < room->source_count; i++) {
        const qs_field_source *source = &room->sources[i];
        float weight = loudest > 0 ? source->energies[part] / loudest : 1;
        for (int d = 0; d < QS_FEED_DIRECTIONS; d++)
            shares[d] += weight * source->feed.arriving[part][d];
    }
    float sum = 0;
    for (int d = 0; d < QS_FEED_DIRECTIONS; d++)
        sum += shares[d];
    /* A trace from everywhere keeps every microphone's own signal in use. */
    for (int d = 0; d < QS_FEED_DIRECTIONS && sum > 0; d++)
        shares[d] = (shares[d] / sum + 1e-3F / QS_FEED_DIRECTIONS) / (1 + 1e-3F);
    return sum > 0;
}

static void reweigh(qs_late_room *room, const qs_field_hearing *hearing, int ticks)
{
    for (int part = 0; part < QS_FEED_PARTS; part++) {
        float shares[QS_FEED_DIRECTIONS];
        float *known = room->shares[part];
        float turn = 0;
        float *eased = room->eased_shares[part];
        bool jumps = room->frames_to_sound == 0 || eased[0] == 0;
        if (gather_shares(room, part, shares))
            approach(eased, shares, QS_FEED_DIRECTIONS,
                     jumps ? 1 : QS_MIN(1, (float)ticks * room->tap_pace / 2));
        for (int d = 0; d < QS_FEED_DIRECTIONS; d++)
            turn += fabsf(eased[d] - known[d]);
        if (turn > (room->frames_to_sound ? least_turn : 0))
            memcpy(known, eased, sizeof shares);
        else if (!room->is_misaimed)
            continue;
        qs_field_hearing_weigh(hearing, known,
                               room->wanted_weights[0] + (ptrdiff_t)part * QS_FIELD_LINES,
                               QS_FIELD_SIGNALS);
        room->ticks_to_weigh = glide_ticks(room);
    }
    for (int channel = hearing->channels; channel < room->channels; channel++)
        memset(room->wanted_weights[channel], 0, sizeof room->wanted_weights[channel]);
    room->channels = QS_MAX(room->channels, hearing->channels);
    room->is_misaimed = false;
}

static void glide_to(qs_glide *glide, float next, bool jumps)
{
    glide->gain = jumps ? next : glide->gain + glide->change;
    glide->change = next - glide->gain;
}

static void glide_weights(qs_late_room *room, bool jumps)
{
    room->ticks_to_weigh = jumps ? 0 : room->ticks_to_weigh - 1;
    approach(room->eased_exposure, room->wanted_exposure, QS_SLOPES, jumps ? 1 : room->tap_pace);
    approach(room->exposure, room->eased_exposure, QS_SLOPES, jumps ? 1 : room->tap_pace);
    float volume = (float)qs_ramp_advance(&room->volume, QS_CHUNK);
    float factors[QS_FIELD_SIGNALS];
    for (int i = 0; i < QS_FIELD_SIGNALS; i++)
        factors[i] = volume * (i < QS_FIELD_ALL_LINES ? room->exposure[i / QS_FIELD_LINES] : 1);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        glide_to(&room->shelter[slope], 1 / room->exposure[slope], jumps);
    for (int channel = 0; channel < room->channels; channel++) {
        float *plain = room->plain_weights[channel];
        approach(plain, room->wanted_weights[channel], QS_FIELD_SIGNALS,
                 jumps ? 1 : room->weight_pace);
        for (int i = 0; i < QS_FIELD_SIGNALS; i++)
            glide_to(&room->weights[channel][i], factors[i] * plain[i], jumps);
    }
}

void qs_field_room_tick(qs_late_room *room, const qs_field_hearing *hearing, int ticks_since_aimed)
{
    bool asleep = room->frames_to_sound == 0;
    room->ticks_to_equalise = (room->ticks_to_equalise + 1) % TICKS_PER_EQUALISER;
    for (int first = 0; first < room->source_count; first += QS_FIELD_BANK)
        room->banks[first / QS_FIELD_BANK].fades = false;
    for (int i = 0; i < room->source_count; i++) {
        qs_field_source *source = &room->sources[i];
        for (int part = 0; part < QS_FEED_PARTS && room->held.target == 0; part++)
            source->energies[part] =
                source->energies[part] * room->energy_kept[part] + source->tick_energy;
        source->tick_energy = 0;
        if (source->ticks_to_glide)
            glide_source(room, i);
    }
    if (room->ticks_to_lose)
        glide_losses(room, asleep);
    if (ticks_since_aimed)
        reweigh(room, hearing, ticks_since_aimed);
    if (qs_ramp_moving(&room->volume))
        room->ticks_to_weigh = glide_ticks(room);
    if (room->ticks_to_weigh)
        glide_weights(room, asleep || room->ticks_to_weigh == 1);
}
