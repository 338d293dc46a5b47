/* The delay and equaliser in front of a network, which put its tail at a room's time and level. A
 * change costs some microseconds and is a crossfade, so it bends no pitch. */
#ifndef QS_LATE_TAIL_PREDELAY_H
#define QS_LATE_TAIL_PREDELAY_H

#include "base/simd.h"
#include "dsp/crossfader.h"
#include "dsp/delay_line.h"
#include "late/network/network.h"
#include "late/tail/shelves.h"

typedef struct {
    int onset_samples, count;
    float gain;
    qs_shelf shelves[QS_MAX_SHELVES];
    float states[QS_MAX_SHELVES][2];
} qs_predelay_slot;

typedef void qs_predelay_kernel(qs_predelay_slot *restrict slot, const qs_delay_line *input,
                                float *restrict output, int frames);
QS_SIMD_DECLARE(qs_predelay_kernel, qs_predelay_run);

typedef struct {
    qs_predelay_kernel *run;
    double rate_hz;
    qs_delay_line input;
    qs_crossfader crossfader;
    qs_predelay_slot slots[QS_CROSSFADER_SLOTS];
} qs_predelay;

/* For a zeroed predelay. Free it with qs_delay_line_free on its input. */
void qs_predelay_start(qs_predelay *predelay, double rate_hz, qs_simd_level simd);

/* On failure nothing changes. */
bool qs_predelay_set(qs_predelay *predelay, const qs_placement *placement, qs_error *error);

void qs_predelay_clear(qs_predelay *predelay);

/* Up to QS_CHUNK frames. */
void qs_predelay_process(qs_predelay *predelay, const float *input, float *output, int frames);

#endif
