/* Counting the poles inside a circle about the origin, by the argument principle. */
#ifndef QS_LATE_NETWORK_WINDING_H
#define QS_LATE_NETWORK_WINDING_H

#include "base/task.h"
#include "late/network/resolvent.h"

typedef enum {
    QS_WINDING_DONE,
    QS_WINDING_ON_A_POLE,
    QS_WINDING_STOPPED /* out of steps, or cancelled */
} qs_winding_end;

typedef struct {
    qs_winding_end end;
    int inside;
    double mean_log_size; /* of p on the circle */
} qs_winding;

/* Follows the phase of p with the loop's present gains, in about two steps per pole. */
qs_winding qs_wind(qs_resolvent *loop, double radius, double max_steps, const qs_task *task);

#endif
