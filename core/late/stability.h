/* Whether a network's response dies away. */
#ifndef QS_LATE_STABILITY_H
#define QS_LATE_STABILITY_H

#include "late/network.h"

/* True if every pole lies inside the unit circle, at the gains of the least damped band.
 *
 * A matrix that shrinks every vector, as it is or after weighting the lines, passes within a few
 * milliseconds. For any other the answer depends on the delays, and the poles are counted; a count
 * that would take more than about a second is given up, and the network refused. */
bool qs_network_check_stable(qs_network *network, qs_error *error);

#endif
