/* Notes, while a beam tree grows, which stretches of which diffracting edges its beams light. */
#ifndef QS_EARLY_DIFFRACTION_LIT_EDGES_H
#define QS_EARLY_DIFFRACTION_LIT_EDGES_H

#include "early/beam.h"
#include "early/cone.h"

typedef struct qs_edge_finder qs_edge_finder;

/* Writes to the tree's list of lit edges. */
qs_edge_finder *qs_edge_finder_new(const qs_geometry *geometry, qs_beam_tree *tree,
                                   qs_error *error);
void qs_edge_finder_free(qs_edge_finder *finder);

/* Notes the edges of a wall of which the beam sees the part within `seen`. Beams come in order. */
bool qs_edge_finder_note(qs_edge_finder *finder, const qs_cone *cone, size_t beam, int order,
                         int wall, const qs_bounds *seen, qs_error *error);

/* Sorts the list by edge. */
bool qs_edge_finder_finish(qs_edge_finder *finder, qs_error *error);

#endif
