#include "late/tail/circuit.h"

#include "late/tail/kernels.h"

enum { SHORT_BLOCK = 4 * LANES, LONG_BLOCK = 8 * LANES, ROW_BLOCK = 2 };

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
    for (int first = 0; first < circuit->lines && circuit->shelf_count; first += QS_SHELF_GROUP)
        qs_shelves_run(circuit->shelves, circuit->shelf_count, first, sources, chunk->signals,
                       frames);
    for (int n = 0; n < frames; n += LONG_BLOCK)
        feed_lines(circuit, sources, bursts, n, chunk, frames);
    int first_row = circuit->fast_hadamard ? circuit->lines : 0;
    if (circuit->fast_hadamard)
        qs_hadamard_run(circuit->lines, chunk->signals, chunk->results, frames);
    for (int n = 0; n < frames; n += SHORT_BLOCK)
        for (int row = first_row; row < circuit->lines + circuit->channels; row += ROW_BLOCK)
            weigh(circuit, row, n, chunk);
}
