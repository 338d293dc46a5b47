/* The reverb's inner loops. Every buffer is one chunk long, and a call covers frames `from` to
 * `to` - 1 of it. The result does not depend on how a chunk is divided among calls.
 */
#ifndef QS_QREVERB_KERNELS_H
#define QS_QREVERB_KERNELS_H

#include "dsp/blocker.h"
#include "qreverb/comb.h"

/* The gains of the input of combs that are starting and of those that are closing. */
typedef struct {
    float in[QS_CHUNK], out[QS_CHUNK];
} qs_crossfade;

typedef struct {
    qs_frame_span span;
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

#endif
