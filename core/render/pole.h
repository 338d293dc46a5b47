/* The pole of a decaying sine, kept as its logarithm so that any power of it is accurate. */
#ifndef QS_RENDER_POLE_H
#define QS_RENDER_POLE_H

#include "base/numbers.h"

#include <complex.h>

/* Both per sample. */
typedef struct {
    double angle, decay;
} qs_log_pole;

static inline qs_log_pole qs_log_pole_of(double frequency_hz, double t60_ms, double rate_hz)
{
    return (qs_log_pole){QS_TWO_PI * frequency_hz / rate_hz,
                         fmin(QS_LN_1000 * 1000 / (t60_ms * rate_hz), 1000)};
}

static inline double complex qs_log_pole_power(qs_log_pole pole, double n)
{
    return cexp(-pole.decay * n + I * (pole.angle * n));
}

/* Anything this small is silence, and might be a denormal float. */
static inline float qs_audible_float(double value)
{
    return fabs(value) < 1e-30 ? 0 : (float)value;
}

#endif
