#include "early/partials.h"

#include "scene/acoustics.h"

qs_phasor qs_sine_arrival(const qs_path_set *set, const qs_path *path, const qs_sine *sine)
{
    double gain =
        qs_bands_interpolate(set->bands_hz, qs_path_gains(set, path), set->band_count, sine->hz);
    double phase = sine->phase_rad - QS_TWO_PI * sine->hz * path->delay_ms / 1000;
    return (qs_phasor){sine->amplitude * gain * cos(phase), sine->amplitude * gain * sin(phase)};
}

void qs_sine_sum(const qs_path_set *set, const qs_layout *layout, const qs_sine *sine,
                 qs_phasor *channels)
{
    for (int channel = 0; channel < layout->channel_count; channel++)
        channels[channel] = (qs_phasor){0, 0};
    for (size_t i = 0; i < set->count; i++) {
        qs_phasor arrival = qs_sine_arrival(set, &set->paths[i], sine);
        float pan[QS_LAYOUT_MAX_CHANNELS];
        qs_layout_gains(layout, set->paths[i].direction, pan);
        for (int channel = 0; channel < layout->channel_count; channel++) {
            channels[channel].re += pan[channel] * arrival.re;
            channels[channel].im += pan[channel] * arrival.im;
        }
    }
}

int qs_noise_split(const qs_path_set *set, double low_hz, double high_hz,
                   qs_noise_part parts[QS_MAX_BANDS])
{
    int count = 0;
    for (int band = 0; band < set->band_count; band++) {
        double top_hz = band + 1 < set->band_count
                            ? sqrt(set->bands_hz[band] * set->bands_hz[band + 1])
                            : HUGE_VAL;
        if (top_hz <= low_hz)
            continue;
        parts[count++] = (qs_noise_part){band, low_hz, QS_MIN(top_hz, high_hz)};
        if (top_hz >= high_hz)
            break;
        low_hz = top_hz;
    }
    return count;
}
