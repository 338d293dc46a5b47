/* Finds diffracted paths, by joining beams from the source and beams from the receiver that light
 * the same edge, or two edges of one face. */
#ifndef QS_EARLY_DIFFRACTION_SEARCH_H
#define QS_EARLY_DIFFRACTION_SEARCH_H

#include "early/diffraction/edge_path.h"

/* Adds the paths over the chosen edges whose chains are no longer than the order. With `fringe`,
 * also those one longer that soften the shadows of paths of the top order. Both trees are
 * `with_edges`, and of the diffraction's order, or 1 if that is 0. The order is lowered to what the
 * trees serve within its pairs. */
bool qs_diffraction_find(qs_diffraction_search *diffraction, const bool *chosen, bool fringe,
                         qs_task *task, qs_error *error);

#endif
