/* Second-order filter sections, and Butterworth and Linkwitz-Riley filters made of them.
 *
 * Designs use the bilinear transform, exact at the named frequency, which is kept just inside 0 and
 * half the sample rate. Everything is a plain value in double precision; nothing allocates.
 *
 *     qs_cascade band = {0};
 *     qs_cascade_add_butterworth(&band, QS_HIGHPASS, 4, 200, rate_hz);
 *     qs_cascade_add_butterworth(&band, QS_LOWPASS, 4, 6000, rate_hz);
 *     qs_cascade_state state = {0};
 *     qs_cascade_run(&band, &state, in, out, frames);
 */
#ifndef QS_DSP_BIQUAD_H
#define QS_DSP_BIQUAD_H

#include <complex.h>

typedef enum { QS_LOWPASS, QS_HIGHPASS, QS_ALLPASS } qs_filter_kind;

/* (b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2) */
typedef struct {
    double b0, b1, b2, a1, a2;
} qs_biquad;

/* Starts zeroed. */
typedef struct {
    double s1, s2;
} qs_biquad_state;

qs_biquad qs_biquad_design(qs_filter_kind kind, double frequency_hz, double q, double rate_hz);

/* The same with one pole. */
qs_biquad qs_biquad_first_order(qs_filter_kind kind, double frequency_hz, double rate_hz);

double complex qs_biquad_response(const qs_biquad *section, double frequency_hz, double rate_hz);

/* One sample, in transposed direct form II. */
static inline double qs_biquad_step(const qs_biquad *section, qs_biquad_state *state, double in)
{
    double out = section->b0 * in + state->s1;
    state->s1 = section->b1 * in + state->s2 - section->a1 * out;
    state->s2 = section->b2 * in - section->a2 * out;
    return out;
}

enum { QS_MAX_SECTIONS = 16 };

/* Sections in series. A zeroed cascade passes its input unchanged. */
typedef struct {
    int count;
    qs_biquad sections[QS_MAX_SECTIONS];
} qs_cascade;

typedef struct {
    qs_biquad_state sections[QS_MAX_SECTIONS];
} qs_cascade_state;

/* The caller keeps the total within QS_MAX_SECTIONS; sections past it are left out. */
void qs_cascade_add(qs_cascade *cascade, qs_biquad section);

/* Adds (order + 1) / 2 sections: -3 dB at the edge, then 6 dB per octave and order. QS_ALLPASS has
 * the same poles. */
void qs_cascade_add_butterworth(qs_cascade *cascade, qs_filter_kind kind, int order, double edge_hz,
                                double rate_hz);

/* For an order that is a multiple of 4: -6 dB at the edge. The three kinds have the same phase, and
 * lowpass plus highpass equals allpass. Adds order / 2 sections, or order / 4 for QS_ALLPASS. */
void qs_cascade_add_linkwitz_riley(qs_cascade *cascade, qs_filter_kind kind, int order,
                                   double edge_hz, double rate_hz);

double complex qs_cascade_response(const qs_cascade *cascade, double frequency_hz, double rate_hz);

/* `in` may be `out`. The caller flushes denormals (base/denormal.h). */
void qs_cascade_run(const qs_cascade *cascade, qs_cascade_state *state, const float *in, float *out,
                    int frames);

#endif
