#include "late/network/lengths.h"

static const double longest_mean_ms = 80;
static const double design_rate_hz = 48000;

/* The number of steps down from the longest lines to those of this length. */
static double steps_to(double mean_ms)
{
    return 2 * log2(longest_mean_ms / mean_ms);
}

/* Diffusion fills the lines at once, so they need not be as short as the time between reflections.
 * Longer lines have more modes, but a band's loss acts only once a trip, so the fastest decay needs
 * a few trips; that gives way where the slowest would have too few modes. */
int qs_line_size(const qs_network_settings *settings)
{
    if (settings->lines_kind != QS_LINES_DEFAULT && settings->lines_kind != QS_LINES_ROOM)
        return 0;
    double size = 0;
    double mean_free_path_m = settings->room[2]; /* 0 in an open scene */
    if (settings->lines_kind == QS_LINES_ROOM && mean_free_path_m > 0)
        size = round(steps_to(22 * sqrt(mean_free_path_m)));
    if (settings->loss_kind == QS_LOSS_T60) {
        double most_ms =
            fmax(qs_curve_min(&settings->loss) / 5, qs_curve_max(&settings->loss) / 40);
        size = fmax(size, ceil(steps_to(most_ms + 1e-6)));
    }
    return (int)qs_clamp(size, 0, QS_LINE_SIZES - 1);
}

static bool is_prime(int number)
{
    for (int divisor = 2; divisor <= number / divisor; divisor++)
        if (number % divisor == 0)
            return false;
    return number > 1;
}

void qs_spread_lengths(double mean_samples, int lines, double *lengths)
{
    const double golden_ratio = 0.6180339887498949;
    int previous = 1;
    for (int i = 0; i < lines; i++) {
        double position = (i + 0.15 + 0.7 * fmod(i * i * golden_ratio, 1)) / lines;
        int length = (int)(mean_samples * 0.956 * exp2(1.5 * (position - 0.5)));
        length = QS_MAX(length, previous + 1);
        while (!is_prime(length))
            length++;
        lengths[i] = previous = length;
    }
}

void qs_line_lengths(const qs_network_settings *settings, double rate_hz, int *delays)
{
    double spread[QS_MAX_LINES];
    const double *lengths = settings->lengths;
    double units_per_second = 1000;
    if (settings->lines_kind == QS_LINES_SAMPLES) {
        units_per_second = settings->rate_hz > 0 ? settings->rate_hz : rate_hz;
    } else if (settings->lines_kind != QS_LINES_MS) {
        double mean_ms = longest_mean_ms * exp2(-qs_line_size(settings) / 2.0);
        qs_spread_lengths(mean_ms * design_rate_hz / 1000, settings->lines, spread);
        lengths = spread;
        units_per_second = design_rate_hz;
    }
    for (int i = 0; i < settings->lines; i++)
        delays[i] = (int)qs_clamp(round(lengths[i] * rate_hz / units_per_second), 1, 1e9);
}
