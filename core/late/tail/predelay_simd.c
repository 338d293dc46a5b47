/* One signal through a cascade has no use for vectors, but fused multiply-adds halve its cost. */
#include "late/tail/predelay.h"

/* As many as hide each other's latency and still keep their states in registers. */
enum { TOGETHER = 3 };

static void run_shelves(const qs_shelf *restrict shelves, float (*states)[2],
                        float *restrict signal, int frames)
{
    float band[TOGETHER];
    float low[TOGETHER];
    for (int k = 0; k < TOGETHER; k++) {
        band[k] = states[k][0];
        low[k] = states[k][1];
    }
    for (int n = 0; n < frames; n++) {
        float x = signal[n];
        for (int k = 0; k < TOGETHER; k++) {
            const qs_shelf *shelf = &shelves[k];
            float rest = x - low[k];
            x = x + shelf->from_band * band[k] + shelf->from_low * low[k];
            low[k] = low[k] + shelf->feed * band[k];
            band[k] = rest + shelf->keep * band[k];
        }
        signal[n] = x;
    }
    for (int k = 0; k < TOGETHER; k++) {
        states[k][0] = band[k];
        states[k][1] = low[k];
    }
}

void QS_SIMD(qs_predelay_run)(qs_predelay_slot *restrict slot, const qs_delay_line *input,
                              float *restrict output, int frames)
{
    const float *delayed = qs_delay_line_read(input, slot->onset_samples + frames);
    for (int n = 0; n < frames; n++)
        output[n] = slot->gain * delayed[n];
    for (int k = 0; k < slot->count; k += TOGETHER)
        run_shelves(slot->shelves + k, slot->states + k, output, frames);
}
