/* Finds the paths with one edge in their chain, by joining beams from the source and beams from
 * the receiver that light the same edge. */
#ifndef QS_EARLY_DIFFRACTION_H
#define QS_EARLY_DIFFRACTION_H

#include "early/bend.h"

#define QS_MAX_BEAM_PAIRS 1e9

/* The highest order, up to the bender's, that its trees serve within QS_MAX_BEAM_PAIRS. */
int qs_diffraction_reach(const qs_bender *bender);

/* Adds the paths over the chosen edges whose chains are no longer than the order. With `fringe`,
 * also those one longer that pass close to a shadow boundary of a path of the top order. Both trees
 * are `with_edges`, and of the bender's order, or 1 if that is 0. */
bool qs_diffraction_search(const qs_bender *bender, const bool *chosen, bool fringe, qs_task *task,
                           qs_error *error);

#endif
