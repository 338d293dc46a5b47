#include "poisson/envelope.h"

#include "base/numbers.h"

qs_envelope_shape qs_envelope_backwards(qs_envelope_shape shape)
{
    if (shape == QS_ENVELOPE_PERCUSSIVE)
        return QS_ENVELOPE_SWELL;
    return shape == QS_ENVELOPE_SWELL ? QS_ENVELOPE_PERCUSSIVE : shape;
}

/* An edge takes a tenth of the grain; a percussive one no more than 2 ms. */
static double edge_slope(qs_envelope_shape shape, double length_ms)
{
    return shape == QS_ENVELOPE_FLAT ? 10 : fmax(10, length_ms / 2);
}

static double smoothstep(double x)
{
    return x < 1 ? x * x * (3 - 2 * x) : 1;
}

double qs_envelope_value(qs_envelope_shape shape, double length_ms, double phase)
{
    if (phase < 0 || phase >= 1)
        return 0;
    if (shape == QS_ENVELOPE_HANN)
        return (1 - cos(QS_TWO_PI * phase)) / 2;
    double slope = edge_slope(shape, length_ms);
    if (shape == QS_ENVELOPE_FLAT)
        return smoothstep(slope * fmin(phase, 1 - phase));
    double left = shape == QS_ENVELOPE_SWELL ? phase : 1 - phase;
    return smoothstep(slope * (1 - left)) * left * left * left * left;
}

double qs_envelope_mean_square(qs_envelope_shape shape, double length_ms)
{
    enum { POINTS = 100 };
    if (shape == QS_ENVELOPE_HANN)
        return 3.0 / 8;
    double sum = 0;
    for (int i = 0; i < POINTS; i++) {
        double value = qs_envelope_value(shape, length_ms, (i + 0.5) / POINTS);
        sum += value * value;
    }
    return sum / POINTS;
}

qs_envelope qs_envelope_start(qs_envelope_shape shape, double amplitude, double length_ms,
                              double delay_s, double rate_hz)
{
    double length_frames = length_ms / 1000 * rate_hz;
    return (qs_envelope){.shape = shape,
                         .amplitude = (float)amplitude,
                         .edge_slope = (float)edge_slope(shape, length_ms),
                         .step = (float)(1 / length_frames),
                         .age_frames = -delay_s * rate_hz,
                         .length_frames = length_frames};
}
