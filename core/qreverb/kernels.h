/* The reverb's inner loops. Every buffer is one chunk long, and a call covers frames `from` to
 * `to` - 1 of it. The result does not depend on how a chunk is divided among calls.
 */
#ifndef QS_QREVERB_KERNELS_H
#define QS_QREVERB_KERNELS_H

#include "base/simd.h"
#include "qreverb/comb.h"

typedef struct {
    int from, to;
} qs_span;

/* The gains of the input of combs that are starting and of those that are closing. */
typedef struct {
    float in[QS_CHUNK], out[QS_CHUNK];
} qs_crossfade;

typedef struct {
    qs_span span;
    const float *input; /* what entered the cascade */
    float *signal;      /* passes through the combs, in place */
    const qs_crossfade *fade;
    qs_pages *spare;
    const qs_comb *all; /* the whole cascade, whose memory is fetched ahead of need */
    int all_count;
} qs_comb_pass;

/* Runs combs in series, and advances them if the span ends the chunk. */
typedef void qs_combs_kernel(qs_comb *combs, int count, const qs_comb_pass *pass);
QS_SIMD_DECLARE(qs_combs_kernel, qs_combs_run);

/* A one-pole high-pass. Its pole is written as eight interleaved ones, with a moving sum of eight
 * that cancels the seven it does not want, so that eight frames can be computed at once. */
enum { QS_BLOCKER_STRIDE = 8 };

typedef struct {
    _Alignas(32) float seen[QS_BLOCKER_STRIDE + QS_CHUNK], offset[QS_BLOCKER_STRIDE + QS_CHUNK];
} qs_blocker;

/* Takes from `signal` the offset of weight * (signal - except). `except` may be NULL. `leak` is
 * 1 - exp(-2 pi QS_BLOCKER_STRIDE cutoff / rate). */
typedef void qs_blocker_kernel(qs_blocker *blocker, float leak, float weight, const float *except,
                               float *signal, qs_span span);
QS_SIMD_DECLARE(qs_blocker_kernel, qs_blocker_run);

#endif
