/* Reading and panning run along time. The filters cannot, so they run across as many taps as a
 * vector has lanes, on transposed squares. */
#include "room/taps/kernel.h"

#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, N = QS_COLOUR_WEIGHTS, NEAREST_CUBIC = QS_HALF_LAG + 2, GROUP = 4 };

typedef float tap_rows[LANES][QS_CHUNK];

void QS_SIMD(qs_taps_write)(qs_delay_line *line, const float *sinc, const float *input, int frames)
{
    float window[QS_SINC_TAPS + QS_CHUNK + LANES], halves[QS_CHUNK];
    memcpy(window, qs_delay_line_read(line, QS_SINC_TAPS), QS_SINC_TAPS * sizeof *window);
    memcpy(window + QS_SINC_TAPS, input, (size_t)frames * sizeof *window);
    qs_vf_store(window + QS_SINC_TAPS + frames, (qs_vf){0});
    for (int frame = 0; frame < frames; frame += LANES) {
        const float *oldest = window + frame + 1;
        qs_vf sums[2] = {0};
        for (int tap = 0; tap < QS_SINC_TAPS / 2; tap++)
            sums[tap % 2] += sinc[tap] * (qs_vf_load(oldest + tap) +
                                          qs_vf_load(oldest + QS_SINC_TAPS - 1 - tap));
        qs_vf_store(halves + frame, sums[0] + sums[1]);
    }
    qs_delay_line_put(line, 1, halves, sizeof *halves, frames);
    qs_delay_line_write(line, input, frames);
}

/* Lagrange's cubic through points at -1, 0, 1 and 2. */
QS_INLINE void cubic_weights(qs_vf at, qs_vf weights[4])
{
    qs_vf inner = at * (at - 1), sixth = inner * (1.0F / 6), outer = 0.5F * inner - 1;
    weights[0] = sixth * (2 - at);
    weights[1] = outer * (at - 1);
    weights[2] = -outer * at;
    weights[3] = sixth * (at + 1);
}

/* The chunk's first frame at the four delays round `halves`, which counts half samples. `rows` are
 * that frame at `whole` samples and at half a sample more. */
QS_INLINE void find_points(const float *const rows[2], int whole, int halves,
                           const float *points[4])
{
    int odd = halves & 1;
    const float *own = odd ? rows[1] : rows[0], *other = odd ? rows[0] : rows[1];
    points[1] = own + whole - (halves >> 1);
    points[3] = points[1] - 1;
    points[0] = other + whole - ((halves - 1) >> 1);
    points[2] = points[0] - 1;
}

QS_INLINE qs_vf interpolate(const float *const points[4], const qs_vf weights[4], int frame)
{
    return weights[0] * qs_vf_load(points[0] + frame) + weights[1] * qs_vf_load(points[1] + frame) +
           weights[2] * qs_vf_load(points[2] + frame) + weights[3] * qs_vf_load(points[3] + frame);
}

/* A vector of frames keeps to one set of points, so its ends may lie a little outside the inner
 * two. The points are chosen eight frames at a time on every CPU. */
static void read_far(const qs_delay_line *line, double delay, double step, int first, int end,
                     float *restrict row)
{
    int whole = (int)(delay + QS_MAX(step, 0) * QS_CHUNK) + 2;
    const float *const rows[2] = {qs_delay_line_read(line, end + whole),
                                  qs_delay_line_read(line, end + whole - QS_HALF_LAG) +
                                      qs_delay_line_stride(line)};
    int base = (int)(2 * delay);
    float at = (float)(2 * delay - base), pace = (float)(2 * step);
    const float *points[4];
    qs_vf weights[4];
    if (step == 0) {
        find_points(rows, whole, base, points);
        cubic_weights(qs_vf_splat(at), weights);
        for (int frame = first; frame < end; frame += LANES)
            qs_vf_store(row + frame, interpolate(points, weights, frame));
        return;
    }
    qs_vf places = at + pace * qs_vf_index();
    for (int frame = first; frame < end; frame += LANES) {
        int passed = (int)(at + pace * ((float)(frame & -8) + 3.5F) + QS_CHUNK) - QS_CHUNK;
        find_points(rows, whole, base + passed, points);
        cubic_weights(places + (pace * (float)frame - (float)passed), weights);
        qs_vf_store(row + frame, interpolate(points, weights, frame));
    }
}

static void read_tap(const qs_tap_signal *tap, int chunk_start, qs_frame_span span,
                     float *restrict row)
{
    double step = tap->delay_step, delay = tap->delay + step * chunk_start;
    if (delay + QS_MIN(step, 0) * QS_CHUNK >= NEAREST_CUBIC) {
        read_far(tap->line, delay, step, span.from & -LANES, span.to, row);
        return;
    }
    enum { PAST = 2 * (NEAREST_CUBIC + QS_CHUNK / 4) + 2 };
    const float *start = qs_delay_line_read(tap->line, span.to + PAST) + PAST;
    memset(row, 0, QS_CHUNK * sizeof *row);
    for (int frame = span.from; frame < span.to; frame++)
        row[frame] = qs_read_near(start + frame, QS_MAX(delay + step * frame, 0));
}

typedef struct {
    qs_vf states[N], weights[N], steps[N];
} lane_filters;

/* One of the taps' arrays, a tap in each lane. */
QS_INLINE void gather(qs_tap_signal *const *taps, size_t offset, qs_vf *values)
{
    for (int k = 0; k < N; k += LANES) {
        for (int lane = 0; lane < LANES; lane++)
            values[k + lane] = qs_vf_load((const float *)((const char *)taps[lane] + offset) + k);
        qs_vf_transpose(values + k);
    }
}

QS_INLINE qs_vf filter_frame(lane_filters *f, const float *poles, qs_vf input, float time,
                             bool weights_move)
{
    qs_vf sum = f->weights[0] * input, change = f->steps[0] * input;
    for (int k = 1; k < N; k++) {
        f->states[k] = poles[k] * f->states[k] + input;
        sum += f->weights[k] * f->states[k];
        change += f->steps[k] * f->states[k];
    }
    return weights_move ? sum + time * change : sum;
}

QS_INLINE void filter_rows(const qs_tap_mix *mix, qs_tap_signal *const *taps, qs_frame_span span,
                           tap_rows rows, bool weights_move)
{
    lane_filters f = {0};
    gather(taps, offsetof(qs_tap_signal, states), f.states);
    gather(taps, offsetof(qs_tap_signal, weights), f.weights);
    if (weights_move)
        gather(taps, offsetof(qs_tap_signal, weight_steps), f.steps);
    for (int first = span.from & -LANES; first < span.to; first += LANES) {
        qs_vf square[LANES];
        float time = (float)(mix->chunk_start + first);
        for (int lane = 0; lane < LANES; lane++)
            square[lane] = qs_vf_load(rows[lane] + first);
        qs_vf_transpose(square);
#pragma GCC unroll 8
        for (int i = 0; i < LANES; i++)
            if (first + i >= span.from && first + i < span.to)
                square[i] = filter_frame(&f, mix->poles, square[i], time + (float)i, weights_move);
        qs_vf_transpose(square);
        for (int lane = 0; lane < LANES; lane++)
            qs_vf_store(rows[lane] + first, square[lane]);
    }
    for (int k = 0; k < N; k += LANES) {
        qs_vf_transpose(f.states + k);
        for (int lane = 0; lane < LANES; lane++)
            qs_vf_store(taps[lane]->states + k, f.states[k + lane]);
    }
}

QS_INLINE void pan_channel(qs_tap_signal *const *taps, int channel, tap_rows rows, int chunk_start,
                           qs_frame_span span, float *restrict sum)
{
    float gains[LANES], steps[LANES];
    bool sounds = false, moves = false;
    for (int lane = 0; lane < LANES; lane++) {
        gains[lane] = taps[lane]->gains[channel];
        steps[lane] = taps[lane]->gain_steps[channel];
        sounds |= gains[lane] != 0;
        moves |= steps[lane] != 0;
    }
    for (int frame = span.from & -LANES; (sounds || moves) && frame < span.to; frame += LANES) {
        qs_vf total = qs_vf_load(sum + frame), change = {0};
        for (int lane = 0; lane < LANES; lane++)
            total += gains[lane] * qs_vf_load(rows[lane] + frame);
        for (int lane = 0; moves && lane < LANES; lane++)
            change += steps[lane] * qs_vf_load(rows[lane] + frame);
        qs_vf_store(sum + frame, total + change * ((float)(chunk_start + frame) + qs_vf_index()));
    }
}

/* Whether any tap has a value other than 0 among GROUP channels of one of its arrays. */
QS_INLINE bool any_in_group(qs_tap_signal *const *taps, int channel, bool steps)
{
    uint64_t all = 0;
    for (int lane = 0; lane < LANES; lane++) {
        uint64_t bits[GROUP / 2];
        memcpy(bits, (steps ? taps[lane]->gain_steps : taps[lane]->gains) + channel, sizeof bits);
        all |= bits[0] | bits[1];
    }
    return (all & 0x7fffffff7fffffffU) != 0;
}

/* The same for a whole chunk of channels whose gains stand still, and which share each load. */
QS_INLINE void pan_group(qs_tap_signal *const *taps, int channel, tap_rows rows,
                         float (*restrict sums)[QS_CHUNK])
{
    for (int frame = 0; frame < QS_CHUNK; frame += 2 * LANES) {
        qs_vf totals[GROUP][2];
        for (int i = 0; i < 2 * GROUP; i++)
            totals[i / 2][i % 2] = qs_vf_load(sums[i / 2] + frame + i % 2 * LANES);
#pragma GCC unroll 1
        for (int lane = 0; lane < LANES; lane++)
#pragma GCC unroll 8
            for (int i = 0; i < 2 * GROUP; i++)
                totals[i / 2][i % 2] += taps[lane]->gains[channel + i / 2] *
                                        qs_vf_load(rows[lane] + frame + i % 2 * LANES);
        for (int i = 0; i < 2 * GROUP; i++)
            qs_vf_store(sums[i / 2] + frame + i % 2 * LANES, totals[i / 2][i % 2]);
    }
}

QS_INLINE void mix_batch(const qs_tap_mix *mix, qs_tap_signal *const *taps, qs_frame_span span,
                         tap_rows rows)
{
    bool weights_move = false;
    for (int lane = 0; lane < LANES; lane++)
        weights_move |= taps[lane]->weights_move;
    if (weights_move)
        filter_rows(mix, taps, span, rows, true);
    else
        filter_rows(mix, taps, span, rows, false);
    int channel = 0;
    for (; span.to - span.from == QS_CHUNK && channel + GROUP <= mix->channels &&
           !any_in_group(taps, channel, true);
         channel += GROUP)
        if (any_in_group(taps, channel, false))
            pan_group(taps, channel, rows, mix->sums + channel);
    for (; channel < mix->channels; channel++)
        pan_channel(taps, channel, rows, mix->chunk_start, span, mix->sums[channel]);
    if (mix->solo)
        pan_channel(taps, -1, rows, mix->chunk_start, span, mix->solo);
}

void QS_SIMD(qs_taps_mix)(const qs_tap_mix *mix, char *taps, size_t stride, size_t count,
                          qs_frame_span span)
{
    _Alignas(QS_VECTOR_BYTES) tap_rows rows;
    float no_gains[1 + QS_MAX_CHANNELS] = {0};
    qs_tap_signal spare = {.gains = no_gains + 1, .gain_steps = no_gains + 1};
    for (size_t first = 0; first < count; first += LANES) {
        qs_tap_signal *batch[LANES];
        for (int lane = 0; lane < LANES; lane++) {
            batch[lane] =
                first + lane < count ? (qs_tap_signal *)(taps + (first + lane) * stride) : &spare;
            if (batch[lane] == &spare)
                memset(rows[lane], 0, sizeof rows[lane]);
            else
                read_tap(batch[lane], mix->chunk_start, span, rows[lane]);
        }
        if (span.from == 0 && span.to == QS_CHUNK)
            mix_batch(mix, batch, (qs_frame_span){0, QS_CHUNK}, rows);
        else
            mix_batch(mix, batch, span, rows);
    }
}
