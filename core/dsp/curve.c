#include "dsp/curve.h"

double qs_bands_interpolate(const double *band_hz, const double *values, int count, double hz)
{
    int above = 0;
    while (above < count && band_hz[above] <= hz)
        above++;
    if (above == 0 || above == count)
        return values[above ? count - 1 : 0];
    double share = log(hz / band_hz[above - 1]) / log(band_hz[above] / band_hz[above - 1]);
    return values[above - 1] + share * (values[above] - values[above - 1]);
}

double qs_curve_max(const qs_curve *curve)
{
    double most = curve->values[0];
    for (int band = 1; band < curve->count; band++)
        most = QS_MAX(most, curve->values[band]);
    return most;
}

double qs_curve_min(const qs_curve *curve)
{
    double least = curve->values[0];
    for (int band = 1; band < curve->count; band++)
        least = QS_MIN(least, curve->values[band]);
    return least;
}

double qs_curve_band_hz(const qs_curve *curve, int band, double position)
{
    if (curve->count == 1)
        return curve->hz[0] * exp2(position);
    int below = position < 0 ? band - 1 : band;
    below = QS_MAX(0, QS_MIN(below, curve->count - 2));
    return curve->hz[band] * pow(curve->hz[below + 1] / curve->hz[below], position);
}
