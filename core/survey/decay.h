/* Energy in bins that widen with time, read as a measurement would be (ISO 3382). Time is counted
 * in the metres that sound travels after a straight flight between the two ends. */
#ifndef QS_SURVEY_DECAY_H
#define QS_SURVEY_DECAY_H

#include "dsp/echogram.h"

/* An echogram has one more, for all that follows these. */
enum { QS_SURVEY_BINS = QS_ECHOGRAM_BINS - 1 };

/* From a sixth of the mean free path in width, to over 400 of them in all. */
void qs_survey_bin_edges(double free_path_m, double *edges_m);

/* Schroeder's integral at the bins' edges. Between and beyond them it falls exponentially. */
typedef struct {
    const double *edges_m;
    double remaining[QS_SURVEY_BINS + 1];
    double last_loss_per_m;
} qs_decay_curve;

/* The energy after the last bin, if it goes on falling by that natural logarithm. */
double qs_decay_beyond(const double *edges_m, const double *energy, double loss_per_m);

void qs_decay_curve_make(qs_decay_curve *curve, const double *edges_m, const double *energy,
                         double last_loss_per_m);

/* Where the curve has fallen by `db`. */
double qs_decay_curve_reaches(const qs_decay_curve *curve, double db);

/* The distance for 60 dB of a line fitted between two levels; 0 if there is no energy. */
double qs_decay_curve_length(const qs_decay_curve *curve, double from_db, double to_db);

/* Where an exponential that falls 60 dB in `length_m` must start, to carry all of the curve's
 * energy and leave the right amount after `split_m`. If nearly all or none of the energy comes
 * after that, the nearest place where that is not so stands in for it. */
double qs_decay_curve_onset(const qs_decay_curve *curve, double length_m, double split_m);

#endif
