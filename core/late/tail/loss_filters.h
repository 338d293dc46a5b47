/* The filters that give a line its loss per band in the time domain. `trip_db` is its gain for one
 * trip. */
#ifndef QS_LATE_TAIL_LOSS_FILTERS_H
#define QS_LATE_TAIL_LOSS_FILTERS_H

#include "late/tail/shelves.h"

/* A band's measured decay leans towards that of a slower neighbour. Writes, per band, the factor on
 * the loss in dB that makes the T30 of the whole band the one asked for. Those of a typical line
 * serve a whole network. */
void qs_loss_corrections(const qs_curve *trip_db, bool has_margin, double rate_hz, double *factors);

/* Nowhere has less loss than the least damped band, or with `has_margin` than half of that.
 * `factors` may be NULL. */
void qs_loss_filter(const qs_curve *trip_db, const double *factors, bool has_margin, double rate_hz,
                    qs_shelves *filter);

#endif
