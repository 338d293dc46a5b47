/* Splits a signal into a low and a high band, for two models of one room.
 *
 * The filters are a Butterworth pair of odd order, so the bands add up to a flat response both
 * where the models agree in phase (the direct sound) and where they are unrelated (the tail). A
 * Linkwitz-Riley pair would leave a dip of 3 dB in the tail. Such a pair is the sum and the
 * difference of two all-passes that take the poles in turn (Vaidyanathan, Mitra and Neuvo, 1986).
 *
 * A plain value; nothing allocates.
 */
#ifndef QS_DSP_CROSSOVER_H
#define QS_DSP_CROSSOVER_H

#include "dsp/biquad.h"

#include <stdbool.h>

enum { QS_CROSSOVER_ORDER = 9, QS_CROSSOVER_SECTIONS = (QS_CROSSOVER_ORDER + 1) / 2 };

typedef struct {
    double frequency_hz;
    qs_biquad allpasses[QS_CROSSOVER_SECTIONS];
    qs_biquad_state states[QS_CROSSOVER_SECTIONS];
} qs_crossover_pair;

typedef struct {
    /* May be written at any time; 0 puts everything in the high band. The input then fades over to
     * new filters while the old ones ring out, and a further change waits for that. */
    double frequency_hz;

    double rate_hz;
    qs_crossover_pair present, past;
    int fade_frames, change_frames, frames_since_change;
    bool started;
} qs_crossover;

/* Empties the filters and keeps the frequency, which will apply at once. */
void qs_crossover_reset(qs_crossover *crossover, double rate_hz);

/* How long the bands ring after the input has ended, to 100 dB down. */
int qs_crossover_ring_frames(const qs_crossover *crossover);

/* Up to QS_MAX_FRAMES, in three separate buffers. */
void qs_crossover_run(qs_crossover *crossover, const float *in, float *low, float *high,
                      int frames);

#endif
