/* Which parts of a lattice hold the room's air. */
#ifndef QS_MODAL_AIR_H
#define QS_MODAL_AIR_H

#include "modal/lattice.h"

/* Numbers those parts from 0 in `cell_of_part`, and writes -1 for the others: what lies outside,
 * even behind a hole, and sealed pockets under a fiftieth of the largest space. `space_count` is
 * the number of unconnected spaces left. */
bool qs_air_find(const qs_lattice *lattice, const qs_geometry *geometry, int *cell_of_part,
                 int *cell_count, int *space_count, qs_task *task, qs_error *error);

#endif
