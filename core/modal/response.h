/* What a receiver hears of a room's modes, on the scale of path gains. */
#ifndef QS_MODAL_RESPONSE_H
#define QS_MODAL_RESPONSE_H

#include "dsp/layout.h"
#include "dsp/mode_set.h"
#include "modal/walls.h"

/* Adds the first `count` modes, sorted, to an empty set whose rate is filled in, with one channel
 * for each of the layout's. A point outside the room makes every amplitude 0. */
bool qs_modal_response(const qs_modal_solution *solution, int count, const qs_walls *walls,
                       const qs_layout *layout, qs_mode_set *set, qs_error *error);

#endif
