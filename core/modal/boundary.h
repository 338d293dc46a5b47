/* Walls that let the pressure go, and so change the shapes of the modes.
 *
 * Each holds the Robin condition p + end * dp/dn = 0: continued in a straight line, the pressure
 * would vanish at the distance `end` behind the wall. That keeps the operator real and symmetric.
 * What such a wall absorbs is for modal/walls.h. */
#ifndef QS_MODAL_BOUNDARY_H
#define QS_MODAL_BOUNDARY_H

#include "modal/grid.h"

typedef enum {
    QS_BOUNDARY_HARD, /* no flow */
    QS_BOUNDARY_SOFT, /* no pressure */
    QS_BOUNDARY_OPEN  /* a hole, loaded by the mass of the air outside */
} qs_boundary;

/* A qs_boundary for each of a geometry's materials. Zeroed, all are hard. */
typedef struct {
    unsigned char kinds[QS_MAX_MATERIALS];
} qs_boundaries;

/* Applies them to a grid that has just been built. */
bool qs_boundaries_apply(const qs_boundaries *boundaries, qs_grid *grid, qs_task *task,
                         qs_error *error);

/* The pressure some steps beyond a closed side of a cell, as a multiple of that at its mirror
 * image: 1 behind a hard wall, -1 behind a soft one. */
double qs_boundary_mirror(const qs_grid *grid, int cell, int side, int steps);

#endif
