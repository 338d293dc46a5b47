#include "poisson/grain.h"

#include "base/numbers.h"

static const double total_amplitudes[] = {[QS_POISSON_STANDARD] = 1.5,
                                          [QS_POISSON_DENSE] = 1.2,
                                          [QS_POISSON_SPARSE] = 2.0,
                                          [QS_POISSON_RHYTHMIC] = 1.8,
                                          [QS_POISSON_CHAOTIC] = 1.5};

static double between(double from, double to, double fraction)
{
    return from + (to - from) * fraction;
}

/* Between the ends of a list of one or two numbers, or of the given range if it is empty. */
static double between_ends(const qs_list *ends, double from, double to, double fraction)
{
    if (ends->count == 0)
        return between(from, to, fraction);
    return between(ends->values[0], ends->values[ends->count - 1], fraction);
}

double qs_grain_value(const qs_grain *grain, double time_s)
{
    double window =
        qs_envelope_value(grain->envelope, grain->length_ms, 1000 * time_s / grain->length_ms);
    return grain->amplitude * sin(QS_TWO_PI * grain->frequency_hz * time_s) * window;
}

bool qs_grain_fits_rate(const qs_grain *grain, double rate_hz)
{
    return grain->frequency_hz + 1000 / grain->length_ms < rate_hz / 2;
}

double qs_poisson_layer_rate(const qs_poisson_settings *settings, int layer, const double chance[2])
{
    double low = settings->low_per_s;
    double high = settings->high_per_s;
    /* Every random factor is 1 at the middle of its range. */
    double r = settings->randomize ? chance[0] : 0.5;
    double place = (layer - 1.0) / QS_MAX(settings->layers - 1, 1);
    switch (settings->mode) {
    case QS_POISSON_DENSE:
        return high * 1.5 * (0.7 + 0.6 * r);
    case QS_POISSON_SPARSE:
        return low * 0.5 * (0.6 + 0.8 * r);
    case QS_POISSON_RHYTHMIC:
        return (low + high) / 2 * (0.9 + 0.2 * r);
    case QS_POISSON_CHAOTIC:
        return between(low, high, chance[1]) * (0.5 + r);
    default: /* falls below 0 only if `high` is far under `low` */
        return fmax(between(low, high, place * (0.8 + 0.4 * r)), 0);
    }
}

double qs_grain_frequency_hz(const qs_poisson_settings *settings, int layer, const double chance[2])
{
    double base = settings->base_hz;
    double offset = settings->range_hz * chance[0];
    switch (settings->mode) {
    case QS_POISSON_DENSE:
        return base * (0.5 + layer * 0.3) + offset;
    case QS_POISSON_SPARSE:
        return base * (0.3 + layer * 0.4) + offset * 0.5;
    case QS_POISSON_RHYTHMIC:
        return base * layer + offset * 0.3;
    case QS_POISSON_CHAOTIC:
        return base * (0.5 + 2 * chance[1]) + offset;
    default:
        return base + offset;
    }
}

double qs_grain_length_ms(const qs_poisson_settings *settings, double chance)
{
    return between_ends(&settings->length_ms, settings->usual_length_ms[0],
                        settings->usual_length_ms[1], chance);
}

double qs_grain_amplitude(const qs_poisson_settings *settings)
{
    return total_amplitudes[settings->mode] / settings->layers;
}

double qs_grain_position(const qs_poisson_settings *settings, double chance)
{
    return between_ends(&settings->position, 0, 1, chance);
}

/* The nearest frequency in equal temperament (A is 440 Hz) whose pitch class is in `scale`. */
static double snap_to_scale(double frequency_hz, const qs_list *scale)
{
    if (scale->count == 0)
        return frequency_hz;
    double pitch = 69 + 12 * log2(frequency_hz / 440);
    double nearest = 12;
    for (int i = 0; i < scale->count; i++) {
        double semitones = scale->values[i] - pitch;
        semitones -= 12 * floor(semitones / 12 + 0.5);
        if (fabs(semitones) < fabs(nearest))
            nearest = semitones;
    }
    return frequency_hz * exp2(nearest / 12);
}

double qs_grain_pitch_hz(const qs_poisson_settings *settings, double frequency_hz, double chance)
{
    double shift = settings->transpose.values[0], spread = settings->transpose.values[1];
    if (spread != 0)
        frequency_hz *= exp2(spread * (2 * chance - 1) / 12);
    frequency_hz = snap_to_scale(frequency_hz, &settings->scale);
    return shift != 0 ? frequency_hz * exp2(shift / 12) : frequency_hz;
}

/* Campbell's theorem: the power of a Poisson stream is its rate times the energy of one event. */
static double power_gain(const qs_poisson_settings *settings, double events_per_s)
{
    double length_ms = qs_grain_length_ms(settings, 0.5);
    double overlap = fmin(events_per_s * length_ms / 1000, settings->voices);
    return overlap * qs_envelope_mean_square(settings->envelope, length_ms);
}

double qs_grain_normal_amplitude(const qs_poisson_settings *settings, double events_per_s)
{
    const double standard_rms = 0.08;
    const double highest_peak = 0.35;
    double rms = sqrt(power_gain(settings, events_per_s) / 2);
    return rms * highest_peak > standard_rms ? standard_rms / rms : highest_peak;
}

double qs_grain_unity_amplitude(const qs_poisson_settings *settings, double events_per_s)
{
    return 1 / sqrt(fmax(power_gain(settings, events_per_s), 1));
}
