/* Mixing is a matrix product: buses += weights x panned signals. Taking voices in batches keeps
 * the sums in registers. */
#include "render/path_mix.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { BATCH = 16, TILE_VECTORS = 4, TILE_FRAMES = TILE_VECTORS * QS_FLOAT_LANES };

/* A voice whose weights slide gives two terms: one for their targets, one for their offsets. */
typedef struct {
    _Alignas(QS_VECTOR_BYTES) qs_bus signals[2 * BATCH];
    const float *weights[2 * BATCH];
    int count;
} term_batch;

QS_INLINE void add_tile(const term_batch *terms, qs_bus *buses, int bus, int frame, int vectors)
{
    qs_vf sums[2][TILE_VECTORS];
    for (int row = 0; row < 2; row++)
        for (int i = 0; i < vectors; i++)
            sums[row][i] = qs_vf_load(buses[bus + row] + frame + i * QS_FLOAT_LANES);
    for (int term = 0; term < terms->count; term++) {
        for (int i = 0; i < vectors; i++) {
            qs_vf signal = qs_vf_load_once(terms->signals[term] + frame + i * QS_FLOAT_LANES);
            for (int row = 0; row < 2; row++)
                sums[row][i] += terms->weights[term][bus + row] * signal;
        }
    }
    for (int row = 0; row < 2; row++)
        for (int i = 0; i < vectors; i++)
            qs_vf_store(buses[bus + row] + frame + i * QS_FLOAT_LANES, sums[row][i]);
}

static void add_terms(const term_batch *terms, qs_bus *buses, int bus_count, int frames)
{
    for (int bus = 0; bus < bus_count; bus += 2) {
        int frame = 0;
        for (; frame + TILE_FRAMES <= frames; frame += TILE_FRAMES)
            add_tile(terms, buses, bus, frame, TILE_VECTORS);
        for (; frame < frames; frame += QS_FLOAT_LANES)
            add_tile(terms, buses, bus, frame, 1);
    }
}

static const float *present_weights(const qs_path_mix *mix, const qs_path_voice *voice,
                                    float *restrict room)
{
    const float *targets = voice->targets + mix->channels;
    const float *offsets = voice->offsets + mix->channels;
    const qs_ramp *ramp = &voice->remaining;
    if (voice->weight_motion != QS_WEIGHTS_STEP || !qs_ramp_moving(ramp))
        return targets;
    float remaining = (float)(-ramp->step * (ramp->frames_left + mix->frames_since_step));
    for (int bus = 0; bus < mix->bus_count; bus++)
        room[bus] = targets[bus] + remaining * offsets[bus];
    return room;
}

/* Appends a voice's terms for one channel, if it sounds there. */
static void pan(const qs_path_voice *voice, const float *signal, const float *weights, int channel,
                int channels, int frames, term_batch *terms)
{
    bool moving = qs_ramp_moving(&voice->remaining);
    float target = voice->targets[channel];
    float offset = moving ? voice->offsets[channel] : 0;
    if (target == 0 && offset == 0)
        return;
    float *panned = terms->signals[terms->count];
    terms->weights[terms->count++] = weights;
    if (!moving) {
#pragma GCC unroll 2
        for (int frame = 0; frame < frames; frame += QS_FLOAT_LANES)
            qs_vf_store(panned + frame, target * qs_vf_load(signal + frame));
        return;
    }
    float *weighted = terms->signals[terms->count];
    terms->weights[terms->count] = voice->offsets + channels;
    bool slides = voice->weight_motion == QS_WEIGHTS_SLIDE;
    terms->count += slides;
    float step = (float)-voice->remaining.step;
    qs_vf frames_left = (float)voice->remaining.frames_left - qs_vf_index();
    for (int frame = 0; frame < frames; frame += QS_FLOAT_LANES) {
        qs_vf remaining = step * frames_left;
        qs_vf sample = (target + offset * remaining) * qs_vf_load(signal + frame);
        qs_vf_store(panned + frame, sample);
        if (slides)
            qs_vf_store(weighted + frame, sample * remaining);
        frames_left -= (float)QS_FLOAT_LANES;
    }
}

void QS_SIMD(qs_path_mix_run)(const qs_path_mix *mix, const qs_path_voice *voices, size_t count,
                              const qs_fractional_line *line, int frames)
{
    _Alignas(QS_VECTOR_BYTES) qs_bus signals[BATCH];
    float stepped[BATCH][QS_MAX_BUSES];
    const float *weights[BATCH];
    term_batch terms;
    for (size_t first = 0; first < count; first += BATCH) {
        const qs_path_voice *batch = voices + first;
        int size = (int)QS_MIN(count - first, (size_t)BATCH);
        bool coloured = false;
        for (int i = 0; i < size; i++) {
            const qs_ramp *remaining = &batch[i].remaining;
            double offset = qs_ramp_moving(remaining) ? batch[i].delay_offset : 0;
            qs_fractional_line_read(line, batch[i].delay_target + offset * qs_ramp_value(remaining),
                                    offset * remaining->step, signals[i]);
            weights[i] = present_weights(mix, &batch[i], stepped[i]);
            coloured |= batch[i].coloured;
        }
        for (int channel = 0; channel < mix->channels; channel++) {
            terms.count = 0;
            for (int i = 0; i < size; i++)
                pan(&batch[i], signals[i], weights[i], channel, mix->channels, frames, &terms);
            if (terms.count)
                add_terms(&terms, mix->buses + channel * mix->bus_count,
                          coloured ? mix->bus_count : 2, frames);
        }
    }
}
