/* The distinct poles of a network, from the roots of its characteristic polynomial. */
#ifndef QS_LATE_POLES_POLES_H
#define QS_LATE_POLES_POLES_H

#include "late/poles/roots.h"

/* One pole on or above the real axis, or several that are too close to be told apart. */
typedef struct {
    double complex z;
    int multiplicity; /* not counting the conjugate */
    bool real;
    double spread;    /* how far from z its roots may lie */
    double clearance; /* the distance to the nearest other pole, or less */
    bool certain;     /* a disc within half the clearance is known to hold a root */
} qs_pole;

typedef struct {
    qs_pole *items; /* by rising frequency */
    int count;
} qs_poles;

/* Checks and polishes each root, and merges those that coincide. Free the items with qs_free,
 * whatever the result. */
bool qs_poles_gather(qs_poles *poles, const qs_roots *roots, qs_resolvent *loop, qs_task *task,
                     qs_error *error);

#endif
