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

double qs_decay_constant(const double *remaining, int count)
{
    if (!(remaining[0] > NEGLIGIBLE))
        return 0;
    int end = qs_decay_falls_by(remaining, count, 35);
    int arrival = qs_decay_falls_by(remaining, count, 4e-9);
    int first = QS_MIN(qs_decay_falls_by(remaining, count, 5), (arrival + end) / 2);
    int points = end - first;
    if (points < 2)
        return 0.1;
    double fitted = qs_decay_fit(remaining, first, end) / (2 * QS_LN_1000);
    /* A few lone echoes make a staircase, whose level steps are no slow decay. */
    return end < count ? QS_MIN(fitted, points / 2.0) : fitted;
}

double qs_decay_onset(const double *remaining, int count, double constant, double split)
{
    int latest = qs_decay_falls_by(remaining, count, 10) - 1;
    int earliest = QS_MIN(qs_decay_falls_by(remaining, count, -10 * log10(0.9)), latest);
    double at = qs_clamp(split, earliest, latest);
    int bin = (int)at;
    double after = remaining[bin];
    if (bin < latest)
        after += (at - bin) * (remaining[bin + 1] - after);
    return at - constant * log(remaining[0] / after);
}
