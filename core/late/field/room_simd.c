#include "late/field/room.h"

#include "late/tail/kernels.h"

enum { LINES = QS_FIELD_LINES, VECTORS = 8, BLOCK = VECTORS * LANES, CACHE_LINE = 16 };

static const float allpass_gain = 0.6F;
static const float silence[QS_CHUNK];

/* `through` is the share of the tick that has passed at each frame. */
QS_INLINE void add_weighted(qs_vf *sums, const float *signal, qs_glide glide, const float *through,
                            bool glides)
{
    for (int v = 0; v < VECTORS; v++) {
        qs_vf gain = glides ? glide.gain + glide.change * qs_vf_load(through + v * LANES)
                            : qs_vf_splat(glide.gain);
        sums[v] += gain * qs_vf_load(signal + v * LANES);
    }
}

QS_INLINE void load_block(qs_vf *sums, const float *from)
{
    for (int v = 0; v < VECTORS; v++)
        sums[v] = qs_vf_load(from + v * LANES);
}

QS_INLINE void store_block(float *to, const qs_vf *sums)
{
    for (int v = 0; v < VECTORS; v++)
        qs_vf_store(to + v * LANES, sums[v]);
}

static void diffuse(const qs_late_room *room, qs_field_source *source, float *signal, int frames)
{
    for (int k = 0; k < QS_FIELD_ALLPASSES; k++) {
        float *past = source->allpasses[k];
        int delay = room->allpass_delays[k];
        for (int n = 0; n < frames; n += LANES) {
            qs_vf delayed = qs_vf_load(past + n);
            qs_vf inner = qs_vf_load(signal + n) + allpass_gain * delayed;
            qs_vf_store(past + delay + n, inner);
            qs_vf_store(signal + n, delayed - allpass_gain * inner);
        }
        memmove(past, past + frames, (size_t)delay * sizeof *past);
    }
}

static void equalise(const qs_late_room *room, qs_field_filters *filters, int first,
                     const float *const *inputs, float (*signals)[QS_CHUNK], int frames)
{
    const float *lanes[QS_SHELF_LANES];
    memcpy(lanes + first, inputs + first, QS_SHELF_GROUP * sizeof *lanes);
    qs_shelves_run(filters->shelves, room->level.count, first, lanes, signals, frames);
    for (int lane = first; lane < first + QS_SHELF_GROUP; lane++)
        for (int n = 0; n < frames && inputs[lane] != silence; n += LANES)
            qs_vf_store(signals[lane] + n, filters->gains[lane] * qs_vf_load(signals[lane] + n));
}

/* Leaves a group of lanes in the room's signals, which like `fed` are free for the time. */
static void equalise_group(qs_late_room *room, qs_field_bank *bank, int first,
                           const float *const *inputs, const float *through, int frames)
{
    equalise(room, &bank->equalisers, first, inputs, room->signals, frames);
    if (!bank->fades)
        return;
    equalise(room, &bank->before, first, inputs, room->fed, frames);
    for (int lane = first; lane < first + QS_SHELF_GROUP; lane++)
        for (int n = 0; n < frames; n += LANES) {
            qs_vf before = qs_vf_load(room->fed[lane] + n);
            qs_vf change = qs_vf_load(room->signals[lane] + n) - before;
            qs_vf x = qs_vf_load(through + n);
            qs_vf_store(room->signals[lane] + n, before + x * x * (3 - 2 * x) * change);
        }
}

/* Diffuses and equalises a bank of sources into their delay lines. */
static void write_bank(qs_late_room *room, int first, const float *const *inputs, const float *open,
                       const float *through, int frames)
{
    int count = QS_MIN(room->source_count - first, QS_FIELD_BANK);
    float diffused[QS_FIELD_BANK][QS_CHUNK];
    const float *lanes[QS_SHELF_LANES];
    bool sounds[QS_SHELF_LANES / QS_SHELF_GROUP] = {false};
    for (int lane = 0; lane < QS_SHELF_LANES; lane++)
        lanes[lane] = silence;
    for (int i = 0; i < count; i++) {
        qs_field_source *source = &room->sources[first + i];
        if (source->frames_to_sound == 0)
            continue;
        memset(diffused[i], 0, sizeof diffused[i]);
        for (int n = 0; n < frames && inputs; n++)
            diffused[i][n] = open[n] * inputs[first + i][n];
        diffuse(room, source, diffused[i], frames);
        for (int lane = i * QS_SLOPES; lane < (i + 1) * QS_SLOPES; lane++) {
            lanes[lane] = diffused[i];
            sounds[lane / QS_SHELF_GROUP] = true;
        }
    }
    for (int lane = 0; lane < count * QS_SLOPES; lane += QS_SHELF_GROUP)
        if (sounds[lane / QS_SHELF_GROUP])
            equalise_group(room, &room->banks[first / QS_FIELD_BANK], lane, lanes, through, frames);
    for (int i = 0; i < count; i++) {
        qs_field_source *source = &room->sources[first + i];
        if (source->frames_to_sound == 0)
            continue;
        for (int slope = 0; slope < QS_SLOPES; slope++)
            qs_delay_line_put(&source->line, slope, room->signals[i * QS_SLOPES + slope],
                              sizeof(float), frames);
        qs_delay_line_advance(&source->line, frames);
    }
}

/* The cells take the lines in turn. Many sources outgrow the caches, so each tap fetches its
 * next chunk ahead. */
QS_INLINE void read_taps(qs_late_room *room, const qs_field_source *source, const float *through,
                         int frames, bool glides)
{
    const qs_delay_line line = source->line;
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        const qs_glide *taps = source->taps + slope * room->plan.cell_count;
        const int *delays = room->tap_delays + slope * room->plan.cell_count;
        const float *row = (float *)line.samples + slope * qs_delay_line_stride(&line);
        for (int cell = source->first_cell, end = source->end_cell; cell < end; cell++) {
            if (taps[cell].gain == 0 && (!glides || taps[cell].change == 0))
                continue;
            const float *delayed = row + qs_delay_line_index(&line, delays[cell] + frames);
            for (int n = 0; n < QS_CHUNK; n += CACHE_LINE)
                __builtin_prefetch(delayed + QS_CHUNK + n, 0, 2);
            float *fed = room->fed[slope * LINES + (cell ^ 5 * slope) % LINES];
            for (int n = 0; n < frames; n += BLOCK) {
                qs_vf sums[VECTORS];
                load_block(sums, fed + n);
                add_weighted(sums, delayed + n, taps[cell], through + n, glides);
                store_block(fed + n, sums);
            }
        }
    }
}

/* Leaves what the lines give in `signals`, and the first pass after them. */
static void circulate(qs_late_room *room, const float *through, int frames)
{
    const float *raw[QS_FIELD_ALL_LINES];
    const float *filtered[QS_FIELD_ALL_LINES];
    for (int i = 0; i < QS_FIELD_ALL_LINES; i++)
        raw[i] = filtered[i] =
            qs_delay_line_read(&room->lines[i], room->plan.delays[i / LINES][i % LINES]);
    for (int first = 0; first < QS_FIELD_ALL_LINES; first += QS_SHELF_GROUP)
        qs_shelves_run(room->losses.shelves, room->level.count, first, filtered, room->signals,
                       frames);
    bool holds = room->held.target > 0 || qs_ramp_moving(&room->held);
    float held[QS_CHUNK] = {0};
    qs_ramp_fill(&room->held, held, frames);
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        qs_glide shelter = room->shelter[slope];
        float mixed[LINES][QS_CHUNK];
        for (int line = 0, i = slope * LINES; line < LINES; line++, i++) {
            float gain = room->losses.gains[i];
            float *signal = room->signals[i];
            float *first_pass = room->signals[QS_FIELD_ALL_LINES + line];
            for (int n = 0; n < frames; n += LANES) {
                qs_vf x = gain * qs_vf_load(signal + n);
                if (holds)
                    x = (1 - qs_vf_load(held + n)) * x +
                        qs_vf_load(held + n) * qs_vf_load(raw[i] + n);
                qs_vf fed = qs_vf_load(room->fed[i] + n);
                qs_vf_store(signal + n, x);
                qs_vf_store(first_pass + n, slope ? qs_vf_load(first_pass + n) + fed : fed);
                qs_vf_store(mixed[line] + n,
                            x + (shelter.gain + shelter.change * qs_vf_load(through + n)) * fed);
            }
        }
        qs_hadamard_run(LINES, mixed, mixed, frames);
        for (int line = 0; line < LINES; line++)
            qs_delay_line_write(&room->lines[slope * LINES + line], mixed[line], frames);
    }
}

QS_INLINE void weigh(const qs_late_room *room, float *const *outputs, const float *through,
                     int frames, bool glides)
{
    for (int channel = 0; channel < room->channels; channel++) {
        float heard[QS_CHUNK];
        for (int n = 0; n < frames; n += BLOCK) {
            qs_vf sums[VECTORS] = {{0}};
            for (int i = 0; i < QS_FIELD_SIGNALS; i++)
                add_weighted(sums, room->signals[i] + n, room->weights[channel][i], through + n,
                             glides);
            store_block(heard + n, sums);
        }
        for (int n = 0; n < frames; n++)
            outputs[channel][n] += heard[n];
    }
}

float QS_SIMD(qs_field_run)(qs_late_room *room, const float *const *inputs, float *const *outputs,
                            int phase, int frames)
{
    float through[QS_CHUNK];
    for (int n = 0; n < QS_CHUNK; n++)
        through[n] = (float)(phase + n) / QS_CHUNK;
    float open[QS_CHUNK];
    qs_ramp_fill(&room->open, open, frames);
    for (int first = 0; first < room->source_count; first += QS_FIELD_BANK)
        write_bank(room, first, inputs, open, through, frames);
    memset(room->fed, 0, sizeof room->fed);
    for (int i = 0; i < room->source_count; i++) {
        const qs_field_source *source = &room->sources[i];
        if (source->frames_to_sound && source->ticks_to_glide)
            read_taps(room, source, through, frames, true);
        else if (source->frames_to_sound)
            read_taps(room, source, through, frames, false);
    }
    circulate(room, through, frames);
    if (room->ticks_to_weigh)
        weigh(room, outputs, through, frames, true);
    else
        weigh(room, outputs, through, frames, false);
    float power = 0;
    for (int i = 0; i < QS_FIELD_ALL_LINES; i += 3)
        power += room->signals[i][0] * room->signals[i][0];
    return power;
}
