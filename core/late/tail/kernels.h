/* What the delay networks' kernels share; for *_simd.c only. Vectors run along time, except in the
 * shelves, whose recursion forces them across the lines. Frames past the chunk's end are computed
 * from stale numbers and never used. */
#ifndef QS_LATE_TAIL_KERNELS_H
#define QS_LATE_TAIL_KERNELS_H

#include "base/vector.h"
#include "late/tail/shelves.h"

enum { LANES = QS_FLOAT_LANES, QS_SHELF_GROUP = 2 * LANES };

QS_INLINE qs_vf step_shelf(const qs_shelf_row *row, int at, qs_vf x, qs_vf *band, qs_vf *low)
{
    qs_vf rest = x - *low;
    qs_vf y = x + qs_vf_load(row->from_band + at) * *band + qs_vf_load(row->from_low + at) * *low;
    *low = *low + qs_vf_load(row->feed + at) * *band;
    *band = rest + qs_vf_load(row->keep + at) * *band;
    return y;
}

/* Two shelves of two vectors of lines at once hide each other's latency. */
QS_INLINE void run_two_shelves(qs_shelf_row *rows, int first, qs_vf (*across)[QS_CHUNK], int frames)
{
    qs_vf band[2][2];
    qs_vf low[2][2];
    for (int k = 0; k < 2; k++)
        for (int v = 0; v < 2; v++) {
            band[k][v] = qs_vf_load(rows[k].band + first + v * LANES);
            low[k][v] = qs_vf_load(rows[k].low + first + v * LANES);
        }
    for (int n = 0; n < frames; n++)
        for (int v = 0; v < 2; v++) {
            int at = first + v * LANES;
            qs_vf x = step_shelf(&rows[0], at, across[v][n], &band[0][v], &low[0][v]);
            across[v][n] = step_shelf(&rows[1], at, x, &band[1][v], &low[1][v]);
        }
    for (int k = 0; k < 2; k++)
        for (int v = 0; v < 2; v++) {
            qs_vf_store(rows[k].band + first + v * LANES, band[k][v]);
            qs_vf_store(rows[k].low + first + v * LANES, low[k][v]);
        }
}

/* Filters the QS_SHELF_GROUP lines from `first` into `signals`, and points `sources` there. */
static inline void qs_shelves_run(qs_shelf_row *shelves, int count, int first,
                                  const float **sources, float (*signals)[QS_CHUNK], int frames)
{
    qs_vf across[2][QS_CHUNK];
    for (int v = 0; v < 2; v++)
        for (int n = 0; n < frames; n += LANES) {
            qs_vf square[LANES];
            for (int k = 0; k < LANES; k++)
                square[k] = qs_vf_load(sources[first + v * LANES + k] + n);
            qs_vf_transpose(square);
            for (int k = 0; k < LANES; k++)
                across[v][n + k] = square[k];
        }
    for (int k = 0; k < count; k += 2)
        run_two_shelves(&shelves[k], first, across, frames);
    for (int v = 0; v < 2; v++)
        for (int n = 0; n < frames; n += LANES) {
            qs_vf square[LANES];
            for (int k = 0; k < LANES; k++)
                square[k] = across[v][n + k];
            qs_vf_transpose(square);
            for (int k = 0; k < LANES; k++)
                qs_vf_store(signals[first + v * LANES + k] + n, square[k]);
        }
    for (int line = first; line < first + QS_SHELF_GROUP; line++)
        sources[line] = signals[line];
}

/* Sylvester's matrix of size 4, on four rows `stride` apart. */
QS_INLINE void butterflies(float (*from)[QS_CHUNK], float (*to)[QS_CHUNK], int stride, int frames)
{
    for (int n = 0; n < frames; n += LANES) {
        qs_vf x[4];
        for (int k = 0; k < 4; k++)
            x[k] = qs_vf_load(from[k * stride] + n);
        qs_vf sums[2] = {x[0] + x[1], x[2] + x[3]};
        qs_vf differences[2] = {x[0] - x[1], x[2] - x[3]};
        qs_vf_store(to[0] + n, 0.5F * (sums[0] + sums[1]));
        qs_vf_store(to[stride] + n, 0.5F * (differences[0] + differences[1]));
        qs_vf_store(to[2 * stride] + n, 0.5F * (sums[0] - sums[1]));
        qs_vf_store(to[3 * stride] + n, 0.5F * (differences[0] - differences[1]));
    }
}

/* For a number of lines that is a power of 4. */
static inline void qs_hadamard_run(int lines, float (*signals)[QS_CHUNK],
                                   float (*results)[QS_CHUNK], int frames)
{
    for (int stride = 1; stride < lines; stride *= 4)
        for (int group = 0; group < lines; group += 4 * stride)
            for (int row = group; row < group + stride; row++)
                butterflies((stride == 1 ? signals : results) + row, results + row, stride, frames);
}

#endif
