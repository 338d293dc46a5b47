/* Vectors run along time, except in the loss filters, whose recursion forces them across the lines.
 * Frames past the chunk's end are computed from stale numbers and never used. */
#include "late/circuit.h"

#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES, GROUP = 2 * LANES, TIME_BLOCK = 4 * LANES, ROW_BLOCK = 2 };

/* Two vectors of lines at once hide each other's latency. */
QS_INLINE void run_shelf(qs_shelf_row *row, int first, qs_vf (*across)[QS_CHUNK], int frames)
{
    qs_vf band[2];
    qs_vf low[2];
    for (int v = 0; v < 2; v++) {
        band[v] = qs_vf_load(row->band + first + v * LANES);
        low[v] = qs_vf_load(row->low + first + v * LANES);
    }
    for (int n = 0; n < frames; n++)
        for (int v = 0; v < 2; v++) {
            int at = first + v * LANES;
            qs_vf x = across[v][n];
            qs_vf cross = qs_vf_load(row->cross + at);
            qs_vf rest = x - low[v];
            across[v][n] = x + qs_vf_load(row->from_band + at) * band[v] +
                           qs_vf_load(row->from_low + at) * low[v];
            low[v] = low[v] + cross * band[v] + qs_vf_load(row->feed + at) * rest;
            band[v] = qs_vf_load(row->keep + at) * band[v] + cross * rest;
        }
    for (int v = 0; v < 2; v++) {
        qs_vf_store(row->band + first + v * LANES, band[v]);
        qs_vf_store(row->low + first + v * LANES, low[v]);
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
    for (int k = 0; k < circuit->shelf_count; k++)
        run_shelf(&circuit->shelves[k], first, across, frames);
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

/* x_i = a_i (the line's output) + (the line's taps). */
static void feed_line(const qs_circuit *circuit, int line, const float *source,
                      const qs_history *bursts, float *signal, int frames)
{
    for (int n = 0; n < frames; n += TIME_BLOCK) {
        qs_vf sums[4];
        for (int v = 0; v < 4; v++)
            sums[v] = circuit->gains[line] * qs_vf_load(source + n + v * LANES);
        for (int t = line ? circuit->tap_ends[line - 1] : 0; t < circuit->tap_ends[line]; t++) {
            const qs_circuit_tap *tap = &circuit->taps[t];
            const float *burst = qs_history_read(&bursts[tap->burst], tap->delay + frames) + n;
            for (int v = 0; v < 4; v++)
                sums[v] += tap->gain * qs_vf_load(burst + v * LANES);
        }
        for (int v = 0; v < 4; v++)
            qs_vf_store(signal + n + v * LANES, sums[v]);
    }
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

void QS_SIMD(qs_circuit_run)(qs_circuit *circuit, const qs_history *lines, const qs_history *bursts,
                             qs_circuit_chunk *chunk, int frames)
{
    static const float silence[QS_CHUNK];
    const float *sources[QS_MAX_LINES];
    for (int line = 0; line < (circuit->lines + GROUP - 1) / GROUP * GROUP; line++)
        sources[line] =
            line < circuit->lines ? qs_history_read(&lines[line], circuit->delays[line]) : silence;
    for (int first = 0; first < circuit->lines && circuit->shelf_count; first += GROUP)
        filter_group(circuit, first, sources, chunk, frames);
    for (int line = 0; line < circuit->lines; line++)
        feed_line(circuit, line, sources[line], bursts, chunk->signals[line], frames);
    for (int n = 0; n < frames; n += TIME_BLOCK)
        for (int row = 0; row < circuit->lines + circuit->channels; row += ROW_BLOCK)
            weigh(circuit, row, n, chunk);
}
