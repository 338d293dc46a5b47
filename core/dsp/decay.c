#include "dsp/decay.h"

#include "base/numbers.h"

void qs_decay_integrate(double *energy, int count, double beyond)
{
    for (int i = count - 1; i >= 0; i--)
        beyond = energy[i] += beyond;
}

int qs_decay_falls_by(const double *remaining, int count, double db)
{
    double share = pow(10, -db / 10);
    int bin = 0;
    while (bin < count && remaining[bin] > share * remaining[0])
        bin++;
    return bin;
}

double qs_decay_fit(const double *remaining, int first, int end)
{
    double points = end - first;
    if (points < 2)
        return NAN;
    double slope = 0;
    for (int i = 0; i < end - first; i++)
        slope += (i - (points - 1) / 2) * log(remaining[first + i] / remaining[first]);
    slope *= 12 / (points * (points * points - 1));
    return slope < 0 ? -2 * QS_LN_1000 / slope : HUGE_VAL;
}

double qs_decay_time(const double *remaining, int count, double from_db, double to_db)
{
    int end = qs_decay_falls_by(remaining, count, to_db);
    return end < count ? qs_decay_fit(remaining, qs_decay_falls_by(remaining, count, from_db), end)
                       : NAN;
}
