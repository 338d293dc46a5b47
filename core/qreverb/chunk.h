/* What the combs and the sustain both do to a chunk of a delay line, for *_simd.c files. */
#ifndef QS_QREVERB_CHUNK_H
#define QS_QREVERB_CHUNK_H

#include "base/numbers.h"
#include "base/vector.h"

/* Five cache lines cover a chunk at any alignment. */
QS_INLINE void qs_prefetch_chunk(const float *start)
{
    for (int i = 0; i <= QS_CHUNK; i += 16)
        __builtin_prefetch(start + i);
}

/* y[n] = (1 - pole) x[n] + pole y[n - 1]. Takes and returns the last y. `to` may be `from`.
 * The recursion is a prefix sum within each vector, so only one product waits for the vector
 * before. */
QS_INLINE float qs_lowpass_chunk(const float *from, float *to, float pole, float last)
{
    const qs_vf zero = {0}, one = qs_vf_splat(1);
    qs_vf powers = qs_vf_splat(pole), steps[3];
    for (int k = 0; 1 << k < QS_FLOAT_LANES; k++) {
        steps[k] = k ? steps[k - 1] * steps[k - 1] : powers;
        powers *= qs_vf_delay(one, powers, 1 << k);
    }
    qs_vf carried = qs_vf_splat(last);
    for (int i = 0; i < QS_CHUNK; i += QS_FLOAT_LANES) {
        qs_vf sums = (1 - pole) * qs_vf_load(from + i);
        for (int k = 0; 1 << k < QS_FLOAT_LANES; k++)
            sums += steps[k] * qs_vf_delay(zero, sums, 1 << k);
        qs_vf_store(to + i, sums + powers * carried);
        carried = sums[QS_FLOAT_LANES - 1] + powers[QS_FLOAT_LANES - 1] * carried;
    }
    return carried[0];
}

#endif
