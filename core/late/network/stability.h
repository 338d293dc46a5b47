/* Whether a network's response dies away. */
#ifndef QS_LATE_NETWORK_STABILITY_H
#define QS_LATE_NETWORK_STABILITY_H

#include "base/task.h"
#include "late/network/network.h"

/* True if every pole lies inside the unit circle, at the gains of the least damped band. It is the
 * next two functions in turn. */
bool qs_network_check_stable(qs_network *network, qs_error *error);

/* Sets `passive` and `has_margin`, within a few milliseconds. A passive network shrinks every
 * vector, as it is or after weighting the lines, and is stable whatever its delays. Fails for one
 * that is plainly unstable. */
bool qs_network_find_passive(qs_network *network, qs_error *error);

/* For any other network the poles are counted. A count that would take more than about a second is
 * given up, and the network refused. */
bool qs_network_poles_are_inside(const qs_network *network, const qs_task *task, qs_error *error);

/* Whether the count takes about a millisecond or less. */
bool qs_network_count_is_quick(const qs_network *network);

/* Whether they have the same delays, matrix and largest gains, so that one count serves both. */
bool qs_network_same_poles(const qs_network *a, const qs_network *b);

#endif
