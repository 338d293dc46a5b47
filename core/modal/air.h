/* Which parts of a lattice hold the room's air. */
#ifndef QS_MODAL_AIR_H
#define QS_MODAL_AIR_H

#include "modal/lattice.h"

/* Numbers the unconnected spaces of air from 0, and writes each part's. It is -1 for what lies
 * outside, even behind a hole, and for sealed pockets under a fiftieth of the largest space. */
bool qs_air_find(const qs_lattice *lattice, const qs_geometry *geometry, int *space_of_part,
                 int *space_count, qs_task *task, qs_error *error);

#endif
