/* Vectors run along time, except in the loss filters, whose recursion forces them across the lines.
 * Frames past the chunk's end are computed from stale numbers and never used. */
#include "late/tail/circuit.h"

#include "base/vector.h"

enum {
    LANES = QS_FLOAT_LANES,
    GROUP = 2 * LANES,
    SHORT_BLOCK = 4 * LANES,
    LONG_BLOCK = 8 * LANES,
    ROW_BLOCK = 2
};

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

/* Filters a group of lines into the chunk's signals, and points `sources` there. */
static void filter_group(qs_circuit *circuit, int first, const float **sources,
                         qs_circuit_chunk *chunk, int frames)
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
    for (int k = 0; k < circuit->shelf_count; k += 2)
        run_two_shelves(&circuit->shelves[k], first, across, frames);
    for (int v = 0; v < 2; v++)
        for (int n = 0; n < frames; n += LANES) {
            qs_vf square[LANES];
            for (int k = 0; k < LANES; k++)
                square[k] = across[v][n + k];
            qs_vf_transpose(square);
            for (int k = 0; k < LANES; k++)
                qs_vf_store(chunk->signals[first + v * LANES + k] + n, square[k]);
        }
    for (int line = first; line < first + GROUP; line++)
        sources[line] = chunk->signals[line];
}

/* x_i = a_i (the line's output) + (the line's taps), for LONG_BLOCK frames from frame n. */
static void feed_lines(const qs_circuit *circuit, const float *const *sources,
                       const qs_delay_line *bursts, int n, qs_circuit_chunk *chunk, int frames)
{
    const qs_circuit_tap *tap = circuit->taps;
    for (int line = 0; line < circuit->lines; line++) {
        qs_vf sums[8];
        for (int v = 0; v < 8; v++)
            sums[v] = circuit->gains[line] * qs_vf_load(sources[line] + n + v * LANES);
        for (; tap < circuit->taps + circuit->tap_ends[line]; tap++) {
            const float *burst = qs_delay_line_read(&bursts[tap->burst], tap->delay + frames) + n;
            for (int v = 0; v < 8; v++)
                sums[v] += tap->gain * qs_vf_load(burst + v * LANES);
        }
        for (int v = 0; v < 8; v++)
            qs_vf_store(chunk->signals[line] + n + v * LANES, sums[v]);
    }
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

static void fast_hadamard(int lines, qs_circuit_chunk *chunk, int frames)
{
    for (int stride = 1; stride < lines; stride *= 4)
        for (int group = 0; group < lines; group += 4 * stride)
            for (int row = group; row < group + stride; row++)
                butterflies((stride == 1 ? chunk->signals : chunk->results) + row,
                            chunk->results + row, stride, frames);
}

static void weigh(const qs_circuit *circuit, int row, int n, qs_circuit_chunk *chunk)
{
    qs_vf sums[ROW_BLOCK][4] = {{{0}}};
    for (int j = 0; j < circuit->lines; j++)
        for (int v = 0; v < 4; v++) {
            qs_vf x = qs_vf_load(chunk->signals[j] + n + v * LANES);
            for (int r = 0; r < ROW_BLOCK; r++)
                sums[r][v] += circuit->weights[row + r][j] * x;
        }
    for (int r = 0; r < ROW_BLOCK; r++)
        for (int v = 0; v < 4; v++)
            qs_vf_store(chunk->results[row + r] + n + v * LANES, sums[r][v]);
}

void QS_SIMD(qs_circuit_run)(qs_circuit *circuit, const qs_delay_line *lines,
                             const qs_delay_line *bursts, qs_circuit_chunk *chunk, int frames)
{
    static const float silence[QS_CHUNK];
    const float *sources[QS_MAX_LINES];
    for (int line = 0; line < QS_MAX_LINES; line++)
        sources[line] = line < circuit->lines
                            ? qs_delay_line_read(&lines[line], circuit->delays[line])
                            : silence;
    for (int first = 0; first < circuit->lines && circuit->shelf_count; first += GROUP)
        filter_group(circuit, first, sources, chunk, frames);
    for (int n = 0; n < frames; n += LONG_BLOCK)
        feed_lines(circuit, sources, bursts, n, chunk, frames);
    int first_row = circuit->fast_hadamard ? circuit->lines : 0;
    if (circuit->fast_hadamard)
        fast_hadamard(circuit->lines, chunk, frames);
    for (int n = 0; n < frames; n += SHORT_BLOCK)
        for (int row = first_row; row < circuit->lines + circuit->channels; row += ROW_BLOCK)
            weigh(circuit, row, n, chunk);
}
