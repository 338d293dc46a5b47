/* A quantity given at band centres: straight between them over log frequency, level beyond. */
#ifndef QS_DSP_CURVE_H
#define QS_DSP_CURVE_H

#include "base/numbers.h"

#include <stdbool.h>

/* With a count of 1 the value holds everywhere, and hz[0] means nothing. 0 means not set. */
typedef struct {
    int count;
    double hz[QS_MAX_BANDS]; /* rising */
    double values[QS_MAX_BANDS];
} qs_curve;

double qs_bands_interpolate(const double *band_hz, const double *values, int count, double hz);

static inline double qs_curve_at(const qs_curve *curve, double hz)
{
    return qs_bands_interpolate(curve->hz, curve->values, curve->count, hz);
}

double qs_curve_max(const qs_curve *curve);
double qs_curve_min(const qs_curve *curve);

static inline bool qs_curve_is_flat(const qs_curve *curve)
{
    return qs_curve_min(curve) == qs_curve_max(curve);
}

/* The frequency at `position` in a band, from -0.5 at its lower edge to 0.5 at its upper one.
 * Edges lie halfway to the neighbours; a lone band is an octave wide. */
double qs_curve_band_hz(const qs_curve *curve, int band, double position);

#endif
