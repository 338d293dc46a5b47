/* A one-pole high-pass that takes the offset out of a signal, a vector of frames at a time.
 *
 * Its pole is written as eight interleaved ones, with a moving sum of eight that cancels the seven
 * it does not want. Time passes in chunks, and every buffer is one chunk long. The result does not
 * depend on how a chunk is divided among calls.
 */
#ifndef QS_DSP_BLOCKER_H
#define QS_DSP_BLOCKER_H

#include "base/numbers.h"
#include "base/simd.h"

enum { QS_BLOCKER_STRIDE = 8 };

/* Frames `from` to `to` - 1 of a chunk. */
typedef struct {
    int from, to;
} qs_frame_span;

/* Starts zeroed. Both arrays begin with the end of the chunk before. */
typedef struct {
    _Alignas(32) float seen[QS_BLOCKER_STRIDE + QS_CHUNK];
    _Alignas(32) float offset[QS_BLOCKER_STRIDE + QS_CHUNK];
} qs_blocker;

static inline float qs_blocker_leak(double cutoff_hz, double rate_hz)
{
    return (float)-expm1(-QS_TWO_PI * QS_BLOCKER_STRIDE * cutoff_hz / rate_hz);
}

/* Takes from `signal` the offset of weight * (signal - except). `except` may be NULL. */
typedef void qs_blocker_kernel(qs_blocker *blocker, float leak, float weight, const float *except,
                               float *signal, qs_frame_span span);
QS_SIMD_DECLARE(qs_blocker_kernel, qs_blocker_run);

#endif
