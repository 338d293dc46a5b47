/* The filters that give each line its loss per band in the time domain. */
#ifndef QS_LATE_TAIL_LOSS_FILTERS_H
#define QS_LATE_TAIL_LOSS_FILTERS_H

#include "late/network/network.h"
#include "late/tail/shelves.h"

/* The outline of a placement's spectrum, in steps so coarse that a moving listener seldom changes
 * it. Level where the loss is, since it then does not matter. */
qs_curve qs_loss_tilt(const qs_network *network, const qs_placement *placement);

/* A band's measured decay leans towards that of a slower or louder neighbour. Writes, per band, the
 * factor on the loss in dB that makes the T30 of the whole band the one asked for. */
void qs_loss_corrections(const qs_network *network, const qs_curve *tilt_db, double *factors);

/* Never makes a passive network unstable. */
void qs_loss_filter(const qs_network *network, int line, const double *factors, qs_shelves *filter);

#endif
