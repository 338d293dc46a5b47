#include "binaural/fir.h"

#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, WIDE = 8, SHARED = 4 };

/* Taps that lie a vector apart meet the same input vectors, so SHARED of them share each load. */
QS_INLINE void add_taps(const float *newest, const float *taps, qs_vf *sums, int vectors)
{
    qs_vf weights[SHARED];
    for (int k = 0; k < SHARED; k++)
        weights[k] = qs_vf_splat(taps[k * LANES]);
#pragma GCC unroll 16
    for (int at = 1 - SHARED; at < vectors; at++) {
        qs_vf input = qs_vf_load_once(newest + at * LANES);
#pragma GCC unroll 4
        for (int k = 0; k < SHARED; k++)
            if (at + k >= 0 && at + k < vectors)
                sums[at + k] += weights[k] * input;
    }
}

QS_INLINE void add_vectors(const qs_delay_line *line, int row, int age, const float *taps,
                           int tap_count, float *sum, int vectors)
{
    enum { REACH = SHARED * LANES };
    qs_vf sums[WIDE];
    for (int v = 0; v < vectors; v++)
        sums[v] = qs_vf_load(sum + v * LANES);
    for (int first = 0; first < tap_count; first += REACH) {
        const float *newest = qs_delay_line_read(line, age + first + REACH) + REACH +
                              row * qs_delay_line_stride(line);
#pragma GCC unroll 1
        for (int tap = 0; tap < LANES; tap++)
            add_taps(newest - tap, taps + first + tap, sums, vectors);
    }
    for (int v = 0; v < vectors; v++)
        qs_vf_store(sum + v * LANES, sums[v]);
}

void QS_SIMD(qs_fir_add)(const qs_delay_line *line, int row, int delay, const float *taps,
                         int tap_count, float *sum, int frames)
{
    int at = 0;
    for (; at + WIDE * LANES <= frames; at += WIDE * LANES)
        add_vectors(line, row, frames - at + delay, taps, tap_count, sum + at, WIDE);
    for (; at < frames; at += LANES)
        add_vectors(line, row, frames - at + delay, taps, tap_count, sum + at, 1);
}

QS_INLINE void weigh_vectors(const float *const *rows, const float *weights, int row_count,
                             float *sum, int at, int vectors)
{
    qs_vf sums[WIDE] = {0};
    for (int row = 0; row < row_count; row++)
        for (int v = 0; v < vectors; v++)
            sums[v] += weights[row] * qs_vf_load(rows[row] + at + v * LANES);
    for (int v = 0; v < vectors; v++)
        qs_vf_store(sum + at + v * LANES, sums[v]);
}

void QS_SIMD(qs_weigh_rows)(const float *const *rows, const float *weights, int row_count,
                            float *sum, int count)
{
    int at = 0;
    for (; at + WIDE * LANES <= count; at += WIDE * LANES)
        weigh_vectors(rows, weights, row_count, sum, at, WIDE);
    for (; at < count; at += LANES)
        weigh_vectors(rows, weights, row_count, sum, at, 1);
}
