/* The sum of 1 / (z - z_j) over many points, in time proportional to the logarithm of their number.
 *
 * The points are binned by angle into a binary tree, and a distant branch counts by its first few
 * moments. That suits points that lie near a ring about the origin, as a network's poles do.
 */
#ifndef QS_LATE_POLES_REPULSION_H
#define QS_LATE_POLES_REPULSION_H

#include "base/error.h"

#include <complex.h>

typedef struct qs_repulsion qs_repulsion;

typedef struct {
    double complex sum;
    double nearest_squared; /* the distance to the nearest other point, or less */
    int crowd;              /* other points within the reach asked for, if that is short */
} qs_repulsion_sum;

qs_repulsion *qs_repulsion_new(int count, qs_error *error);
void qs_repulsion_free(qs_repulsion *repulsion);

/* Takes all the points and sorts them into the tree. */
void qs_repulsion_build(qs_repulsion *repulsion, const double complex *points);

/* From afar, the point seems to stay where it was until the next build. */
void qs_repulsion_move(qs_repulsion *repulsion, int index, double complex to);

/* The field of the other points at point `index`, which must not have moved since the build unless
 * `opening` is 0. A branch is distant if its radius is below `opening` times its distance; the
 * relative error goes with the sixth power of that, and 0 gives the exact sum. */
qs_repulsion_sum qs_repulsion_at(const qs_repulsion *repulsion, int index, double opening,
                                 double reach);

#endif
