/* All roots of a network's characteristic polynomial at once, by the Ehrlich-Aberth iteration:
 * Schlecht and Habets, "Modal decomposition of feedback delay networks" (2019).
 *
 * Every estimate takes Newton steps on p divided by the factors of all the other estimates, so no
 * two can settle on one simple root. Estimates move as conjugate pairs, and split up where that
 * does not get them home. With loss that depends on frequency, each root has the gains of its own.
 */
#ifndef QS_LATE_POLES_ROOTS_H
#define QS_LATE_POLES_ROOTS_H

#include "base/task.h"
#include "late/network/resolvent.h"

typedef struct {
    int count;   /* the order, less the roots at zero */
    int at_zero; /* which a singular matrix has */
    double complex *points;
    /* Points k and count - 1 - k are conjugates where this is set for both. */
    bool *paired;
} qs_roots;

/* Each `attempt` starts from different estimates. Call qs_roots_free whatever the result. */
bool qs_roots_find(qs_roots *roots, qs_resolvent *loop, int attempt, qs_task *task,
                   qs_error *error);

void qs_roots_free(qs_roots *roots);

#endif
