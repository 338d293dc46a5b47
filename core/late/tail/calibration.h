/* Trimming a short tail's loss by listening to it.
 *
 * A low band that dies quickly holds so few cycles that its T30 scatters by several per cent with
 * the details of the network. One or two channels can be corrected for that; many average it out.
 */
#ifndef QS_LATE_TAIL_CALIBRATION_H
#define QS_LATE_TAIL_CALIBRATION_H

#include "late/network/network.h"

/* Sets the trims of a stable, diffused network with t60 per band, from a trial run of at most a few
 * milliseconds. Leaves any other network as it is. */
bool qs_tail_calibrate(qs_network *network, qs_error *error);

#endif
