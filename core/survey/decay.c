#include "survey/decay.h"

#include "base/numbers.h"

static double sum(const double *values, int first, int end)
{
    double total = 0;
    for (int i = first; i < end; i++)
        total += values[i];
    return total;
}

double qs_decay_beyond(const double *energy, int count, double longest)
{
    int quarter = count / 4;
    double before = sum(energy, count - 2 * quarter, count - quarter);
    double last = sum(energy, count - quarter, count);
    if (before <= 0 || last <= 0)
        return 0;
    double ratio = QS_MIN(last / before, exp(-quarter / longest));
    return last * ratio / (1 - ratio);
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
    if (!(remaining[0] > 0))
        return 0;
    int end = falls_to(remaining, count, pow(10, -3.5));
    int first = QS_MIN(falls_to(remaining, count, pow(10, -0.5)), end / 2);
    int points = end - first;
    if (points < 2)
        return 0.1;
    double slope = 0;
    for (int i = 0; i < points; i++)
        slope += (i - (points - 1) / 2.0) * log(remaining[first + i]);
    slope *= 12 / ((double)points * ((double)points * points - 1));
    return slope < 0 ? -1 / slope : HUGE_VAL;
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
