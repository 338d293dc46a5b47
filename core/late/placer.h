/* The delay and equaliser in front of a network, which put its tail at a room's time and level. A
 * change costs some microseconds and is a crossfade, so it bends no pitch. */
#ifndef QS_LATE_PLACER_H
#define QS_LATE_PLACER_H

#include "base/simd.h"
#include "late/handover.h"
#include "late/history.h"
#include "late/network.h"
#include "late/shelves.h"

typedef struct {
    int onset_samples, count;
    float gain;
    qs_shelf shelves[QS_MAX_SHELVES];
    float states[QS_MAX_SHELVES][2];
} qs_placer_slot;

typedef void qs_placer_kernel(qs_placer_slot *restrict slot, const qs_history *input,
                              float *restrict output, int frames);
QS_SIMD_DECLARE(qs_placer_kernel, qs_placer_run);

typedef struct {
    qs_placer_kernel *run;
    double rate_hz;
    qs_history input;
    qs_handover handover;
    qs_placer_slot slots[3];
} qs_placer;

/* For a zeroed placer. Free it with qs_history_clear on its input. */
void qs_placer_start(qs_placer *placer, double rate_hz, qs_simd_level simd);

/* On failure nothing changes. */
bool qs_placer_set(qs_placer *placer, const qs_placement *placement, qs_error *error);

void qs_placer_silence(qs_placer *placer);

/* Up to QS_CHUNK frames. */
void qs_placer_process(qs_placer *placer, const float *input, float *output, int frames);

#endif
