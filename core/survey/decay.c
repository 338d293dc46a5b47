#include "survey/decay.h"

#include "base/numbers.h"

/* 120 dB below the direct sound at 1 m. */
#define NEGLIGIBLE 1e-12

double qs_decay_beyond(const double *energy, int count, double constant)
{
    int quarter = (count + 3) / 4;
    double last = 0;
    for (int i = count - quarter; i < count; i++)
        last += energy[i];
    return constant > 0 ? last / expm1(quarter / constant) : 0;
}

void qs_decay_integrate(double *energy, int count, double beyond)
{
    for (int i = count - 1; i >= 0; i--)
        beyond = energy[i] += beyond;
}

/* The first bin at which the integral has fallen to `share` of the whole, or `count`. */
static int falls_to(const double *remaining, int count, double share)
{
    int bin = 0;
    while (bin < count && remaining[bin] > share * remaining[0])
        bin++;
    return bin;
}

double qs_decay_constant(const double *remaining, int count)
{
    if (!(remaining[0] > NEGLIGIBLE))
        return 0;
    int end = falls_to(remaining, count, pow(10, -3.5));
    int arrival = falls_to(remaining, count, 1 - 1e-9);
    int first = QS_MIN(falls_to(remaining, count, pow(10, -0.5)), (arrival + end) / 2);
    int points = end - first;
    if (points < 2)
        return 0.1;
    double slope = 0;
    for (int i = 0; i < points; i++)
        slope += (i - (points - 1) / 2.0) * log(remaining[first + i]);
    slope *= 12 / ((double)points * ((double)points * points - 1));
    double fitted = slope < 0 ? -1 / slope : HUGE_VAL;
    /* A few lone echoes make a staircase, whose level steps are no slow decay. */
    return end < count ? QS_MIN(fitted, points / 2.0) : fitted;
}

double qs_decay_onset(const double *remaining, int count, double constant, double split)
{
    int latest = falls_to(remaining, count, 0.1) - 1;
    int earliest = QS_MIN(falls_to(remaining, count, 0.9), latest);
    double at = qs_clamp(split, earliest, latest);
    int bin = (int)at;
    double after = remaining[bin];
    if (bin < latest)
        after += (at - bin) * (remaining[bin + 1] - after);
    return at - constant * log(remaining[0] / after);
}
