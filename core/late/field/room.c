/* Making a room's networks: Jot and Chaigne, "Digital delay networks for designing artificial
 * reverberators" (1991). */
#include "late/field/room.h"

#include "base/memory.h"
#include "late/tail/loss_filters.h"

static const double tap_glide_ms = 60, weight_glide_ms = 25, first_pass_ms = 100;
static const double most_loss_db = 120;

static qs_curve trip_db(const qs_slopes *slopes, int slope, double trip_ms)
{
    qs_curve db = qs_field_decay(slopes, slope);
    for (int band = 0; band < db.count; band++)
        db.values[band] = -QS_MIN(60 * trip_ms / db.values[band], most_loss_db);
    return db;
}

/* The decays are met at the bands' centres. Between them they change smoothly, as in a room. */
static void set_losses(qs_late_room *room, const qs_slopes *slopes, int slope, double rate_hz)
{
    const int *delays = room->plan.delays[slope];
    for (int line = 0, lane = slope * QS_FIELD_LINES; line < QS_FIELD_LINES; line++, lane++) {
        qs_shelves filter;
        qs_curve db = trip_db(slopes, slope, 1000.0 * delays[line] / rate_hz);
        qs_loss_filter(&db, NULL, true, rate_hz, &filter);
        if (filter.count == 0) {
            double gain = filter.gain;
            filter = room->level;
            filter.gain = gain;
        }
        room->losses.gains[lane] =
            (float)qs_shelves_realise_lane(&filter, room->losses.shelves, lane);
    }
}

static void set_paces(qs_late_room *room, const qs_slopes *slopes, double rate_hz)
{
    double tick_ms = 1000 * QS_CHUNK / rate_hz;
    room->tap_pace = (float)-expm1(-tick_ms / tap_glide_ms);
    room->weight_pace = (float)-expm1(-tick_ms / weight_glide_ms);
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        qs_curve decay = qs_field_decay(slopes, slope);
        double keeps_ms = first_pass_ms + qs_curve_at(&decay, 1000) / (2 * QS_LN_1000);
        room->energy_kept[slope] = (float)exp(-tick_ms / keeps_ms);
        room->exposure[slope] = room->eased_exposure[slope] = room->wanted_exposure[slope] = 1;
        room->shelter[slope].gain = 1;
    }
    room->energy_kept[QS_SLOPES] = (float)exp(-tick_ms / first_pass_ms);
}

/* Schroeder all-passes turn each tap into a burst about two cells long, and colour nothing. */
static void set_delays(qs_late_room *room)
{
    static const double shares[QS_FIELD_ALLPASSES] = {0.103, 0.197, 0.353, 0.577};
    const qs_field_plan *plan = &room->plan;
    for (int k = 0; k < QS_FIELD_ALLPASSES; k++)
        room->allpass_delays[k] =
            (int)qs_clamp(shares[k] * QS_MIN(plan->cell_frames, 1.7 * QS_FIELD_ALLPASS_REACH),
                          QS_MAX_LANES + k * (k + 3) / 2.0, QS_FIELD_ALLPASS_REACH);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int cell = 0; cell < plan->cell_count; cell++)
            room->tap_delays[slope * plan->cell_count + cell] =
                qs_field_tap_delay(plan, slope, cell);
}

static bool reserve(qs_late_room *room, int sources, qs_error *error)
{
    const qs_field_plan *plan = &room->plan;
    size_t taps = (size_t)QS_SLOPES * (size_t)plan->cell_count;
    room->tap_delays = qs_alloc(taps, sizeof *room->tap_delays, error);
    room->sources =
        room->tap_delays ? qs_alloc((size_t)sources, sizeof *room->sources, error) : NULL;
    if (!room->tap_delays || !room->sources)
        return false;
    room->source_count = sources;
    for (int i = 0; i < sources; i++) {
        qs_field_source *source = &room->sources[i];
        source->line.extra_rows = QS_SLOPES - 1;
        source->taps = qs_alloc(taps, sizeof *source->taps, error);
        source->targets = source->taps ? qs_alloc(2 * taps, sizeof *source->targets, error) : NULL;
        if (!source->targets ||
            !qs_delay_line_reserve(&source->line, plan->cell_count * plan->cell_frames + QS_CHUNK,
                                   NULL, error))
            return false;
        source->eased = source->targets + taps;
    }
    for (int i = 0; i < QS_FIELD_ALL_LINES; i++)
        if (!qs_delay_line_reserve(
                &room->lines[i], plan->delays[i / QS_FIELD_LINES][i % QS_FIELD_LINES], NULL, error))
            return false;
    return true;
}

qs_late_room *qs_late_room_new(const qs_slopes *slopes, int sources, double rate_hz,
                               qs_simd_level simd, qs_error *error)
{
    qs_late_room *room = qs_alloc(1, sizeof *room, error);
    if (!room)
        return NULL;
    room->run = QS_SIMD_PICK(qs_field_run, simd);
    room->fingerprint = qs_field_fingerprint(slopes, rate_hz);
    qs_field_plan_make(&room->plan, slopes, rate_hz);
    if (!reserve(room, QS_MIN(sources, QS_LATE_MAX_SOURCES), error)) {
        qs_late_room_free(room);
        return NULL;
    }
    qs_curve bands = qs_field_decay(slopes, 0);
    qs_shelves_start(&room->level, &bands, rate_hz);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        set_losses(room, slopes, slope, rate_hz);
    set_paces(room, slopes, rate_hz);
    set_delays(room);
    qs_ramp_to(&room->volume, 1, 0);
    room->is_misaimed = true;
    return room;
}

void qs_late_room_free(qs_late_room *room)
{
    if (!room)
        return;
    for (int i = 0; room->sources && i < room->source_count; i++) {
        qs_free(room->sources[i].taps);
        qs_free(room->sources[i].targets);
        qs_delay_line_free(&room->sources[i].line);
    }
    for (int i = 0; i < QS_FIELD_ALL_LINES; i++)
        qs_delay_line_free(&room->lines[i]);
    qs_free(room->sources);
    qs_free(room->tap_delays);
    qs_free(room);
}

void qs_field_room_clear(qs_late_room *room)
{
    for (int i = 0; i < room->source_count; i++) {
        qs_field_source *source = &room->sources[i];
        qs_delay_line_clear(&source->line);
        memset(source->allpasses, 0, sizeof source->allpasses);
        memset(source->energies, 0, sizeof source->energies);
        source->tick_energy = 0;
        source->frames_to_sound = 0;
    }
    for (int i = 0; i < QS_FIELD_ALL_LINES; i++)
        qs_delay_line_clear(&room->lines[i]);
    qs_shelf_rows_clear(room->losses.shelves, QS_FIELD_SHELVES);
    for (size_t bank = 0; bank < QS_COUNT(room->banks); bank++)
        qs_shelf_rows_clear(room->banks[bank].equalisers.shelves, QS_FIELD_SHELVES);
    memset(room->signals, 0, sizeof room->signals);
    room->frames_to_sound = 0;
    room->is_misaimed = true;
}
