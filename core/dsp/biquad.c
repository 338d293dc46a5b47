#include "dsp/biquad.h"

#include "base/numbers.h"

/* The analogue frequency that the bilinear transform maps to `frequency_hz`. */
static double prewarp(double frequency_hz, double rate_hz)
{
    return tan(QS_PI * qs_clamp(frequency_hz / rate_hz, 1e-7, 0.4999));
}

qs_biquad qs_biquad_design(qs_filter_kind kind, double frequency_hz, double q, double rate_hz)
{
    double k = prewarp(frequency_hz, rate_hz);
    double scale = 1 / (1 + k / q + k * k);
    double a1 = 2 * (k * k - 1) * scale;
    double a2 = (1 - k / q + k * k) * scale;
    if (kind == QS_LOWPASS)
        return (qs_biquad){k * k * scale, 2 * k * k * scale, k * k * scale, a1, a2};
    if (kind == QS_HIGHPASS)
        return (qs_biquad){scale, -2 * scale, scale, a1, a2};
    return (qs_biquad){a2, a1, 1, a1, a2};
}

qs_biquad qs_biquad_first_order(qs_filter_kind kind, double frequency_hz, double rate_hz)
{
    double k = prewarp(frequency_hz, rate_hz);
    double scale = 1 / (1 + k);
    double a1 = (k - 1) * scale;
    if (kind == QS_LOWPASS)
        return (qs_biquad){.b0 = k * scale, .b1 = k * scale, .a1 = a1};
    if (kind == QS_HIGHPASS)
        return (qs_biquad){.b0 = scale, .b1 = -scale, .a1 = a1};
    return (qs_biquad){.b0 = a1, .b1 = 1, .a1 = a1};
}

double complex qs_biquad_response(const qs_biquad *section, double frequency_hz, double rate_hz)
{
    double complex delay = cexp(-I * QS_TWO_PI * frequency_hz / rate_hz);
    return (section->b0 + delay * (section->b1 + delay * section->b2)) /
           (1 + delay * (section->a1 + delay * section->a2));
}

void qs_cascade_add(qs_cascade *cascade, qs_biquad section)
{
    if (cascade->count < QS_MAX_SECTIONS)
        cascade->sections[cascade->count++] = section;
}

void qs_cascade_add_butterworth(qs_cascade *cascade, qs_filter_kind kind, int order, double edge_hz,
                                double rate_hz)
{
    if (order % 2)
        qs_cascade_add(cascade, qs_biquad_first_order(kind, edge_hz, rate_hz));
    for (int pair = order / 2; pair > 0; pair--) {
        double q = 0.5 / sin(QS_PI * (2 * pair - 1) / (2 * order));
        qs_cascade_add(cascade, qs_biquad_design(kind, edge_hz, q, rate_hz));
    }
}

void qs_cascade_add_linkwitz_riley(qs_cascade *cascade, qs_filter_kind kind, int order,
                                   double edge_hz, double rate_hz)
{
    qs_cascade_add_butterworth(cascade, kind, order / 2, edge_hz, rate_hz);
    if (kind != QS_ALLPASS)
        qs_cascade_add_butterworth(cascade, kind, order / 2, edge_hz, rate_hz);
}

double complex qs_cascade_response(const qs_cascade *cascade, double frequency_hz, double rate_hz)
{
    double complex response = 1;
    for (int i = 0; i < cascade->count; i++)
        response *= qs_biquad_response(&cascade->sections[i], frequency_hz, rate_hz);
    return response;
}

void qs_cascade_run(const qs_cascade *cascade, qs_cascade_state *state, const float *in, float *out,
                    int frames)
{
    for (int frame = 0; frame < frames; frame++) {
        double value = in[frame];
        for (int i = 0; i < cascade->count; i++)
            value = qs_biquad_step(&cascade->sections[i], &state->sections[i], value);
        out[frame] = (float)value;
    }
}
