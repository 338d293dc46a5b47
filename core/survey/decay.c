#include "survey/decay.h"

#include "base/numbers.h"
#include "dsp/decay.h"

#include <string.h>

enum { FIT_POINTS = 24 };

/* 120 dB below the direct sound at 1 m. */
static const double negligible = 1e-12;
static const double widening = 1.17;

void qs_survey_bin_edges(double free_path_m, double *edges_m)
{
    edges_m[0] = 0;
    for (int bin = 0; bin < QS_SURVEY_BINS; bin++)
        edges_m[bin + 1] = widening * edges_m[bin] + free_path_m / 6;
}

double qs_decay_beyond(const double *edges_m, const double *energy, double loss_per_m)
{
    double width_m = edges_m[QS_SURVEY_BINS] - edges_m[QS_SURVEY_BINS - 1];
    return energy[QS_SURVEY_BINS - 1] / expm1(QS_MIN(loss_per_m * width_m, 500));
}

void qs_decay_curve_make(qs_decay_curve *curve, const double *edges_m, const double *energy,
                         double last_loss_per_m)
{
    curve->edges_m = edges_m;
    curve->last_loss_per_m = last_loss_per_m;
    memcpy(curve->remaining, energy, QS_SURVEY_BINS * sizeof *energy);
    curve->remaining[QS_SURVEY_BINS] = qs_decay_beyond(edges_m, energy, last_loss_per_m);
    qs_decay_integrate(curve->remaining, QS_SURVEY_BINS + 1, 0);
}

/* Within a bin, or beyond the last. Where the energy ends, it counts as falling by 60 dB. */
static double loss_per_m(const qs_decay_curve *curve, int bin)
{
    if (bin == QS_SURVEY_BINS)
        return curve->last_loss_per_m;
    const double *left = curve->remaining + bin;
    return log(left[0] / QS_MAX(left[1], 1e-6 * left[0])) /
           (curve->edges_m[bin + 1] - curve->edges_m[bin]);
}

static double remaining_at(const qs_decay_curve *curve, double at_m)
{
    int bin = 0;
    while (bin < QS_SURVEY_BINS && curve->edges_m[bin + 1] <= at_m && curve->remaining[bin + 1] > 0)
        bin++;
    return curve->remaining[bin] * exp(-loss_per_m(curve, bin) * (at_m - curve->edges_m[bin]));
}

double qs_decay_curve_reaches(const qs_decay_curve *curve, double db)
{
    int bin = QS_MAX(qs_decay_falls_by(curve->remaining, QS_SURVEY_BINS + 1, db) - 1, 0);
    double to_fall = log(curve->remaining[bin] / curve->remaining[0]) + db * QS_LN_1000 / 30;
    return curve->edges_m[bin] + (to_fall > 0 ? to_fall / loss_per_m(curve, bin) : 0);
}

double qs_decay_curve_length(const qs_decay_curve *curve, double from_db, double to_db)
{
    if (!(curve->remaining[0] > negligible))
        return 0;
    double first_m = qs_decay_curve_reaches(curve, from_db);
    double step_m = (qs_decay_curve_reaches(curve, to_db) - first_m) / FIT_POINTS;
    double remaining[FIT_POINTS];
    for (int i = 0; i < FIT_POINTS; i++)
        remaining[i] = remaining_at(curve, first_m + (i + 0.5) * step_m);
    /* A few lone echoes make a staircase, whose level steps are no slow decay. */
    return step_m *
           fmin(qs_decay_fit(remaining, 0, FIT_POINTS), 2 * FIT_POINTS * 60 / (to_db - from_db));
}

double qs_decay_curve_onset(const qs_decay_curve *curve, double length_m, double split_m)
{
    double at_m = qs_clamp(split_m, qs_decay_curve_reaches(curve, -10 * log10(0.9)),
                           qs_decay_curve_reaches(curve, 10));
    return at_m - length_m * log10(curve->remaining[0] / remaining_at(curve, at_m)) / 6;
}
