/* Reading between the samples of a signal. */
#ifndef QS_RENDER_INTERPOLATION_H
#define QS_RENDER_INTERPOLATION_H

enum { QS_SINC_TAPS = 32 };

/* The Kaiser-windowed sinc that delays by QS_SINC_TAPS / 2 - 1 + `fraction` samples, oldest sample
 * first. The weights add up to 1. */
void qs_sinc_weights(double fraction, double weights[QS_SINC_TAPS]);

/* The signal `delay` samples before `now`, for delays too short for the sinc: Lagrange
 * interpolation over as many samples on either side as the delay leaves on the newer one. */
float qs_read_near(const float *now, double delay);

#endif
