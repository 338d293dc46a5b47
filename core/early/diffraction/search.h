/* Finds diffracted paths, by joining beams from the source and beams from the receiver that light
 * the same edge, or two edges of one face. */
#ifndef QS_EARLY_DIFFRACTION_SEARCH_H
#define QS_EARLY_DIFFRACTION_SEARCH_H

#include "early/beam.h"
#include "early/diffraction/edge_path.h"

/* Adds the paths over the chosen edges. The trees, from the source and from the receiver, are
 * `with_edges`, and of the diffraction's order, or 1 if that is 0. The order is lowered to what
 * they serve within so many pairs of beams. */
bool qs_diffraction_find(qs_diffraction_search *diffraction, const qs_beam_tree *const trees[2],
                         double max_pairs, qs_task *task, qs_error *error);

#endif
