/* A low bank's tables for one sample rate; render/low_kernel.h says what they mean. */
#ifndef QS_RENDER_LOW_POLES_H
#define QS_RENDER_LOW_POLES_H

#include "render/low_kernel.h"

/* The longest hop that suits these modes: a power of two from QS_LOW_TERMS to QS_CHUNK. */
int qs_low_hop_frames(const qs_resonance *modes, int count, double rate_hz);

/* Fills zeroed groups. Modes above half the rate stay zero. */
void qs_low_poles_fill(qs_low_poles *poles, const qs_resonance *modes, int count, int hop,
                       double rate_hz);

/* Writes C(hop - 1 - n, k) for each frame n of a hop. */
void qs_low_binomials_fill(float (*binomials)[QS_LOW_TERMS], int hop);

#endif
