/* What diffraction needs to know of a room's edges, worked out once. */
#ifndef QS_EARLY_DIFFRACTION_EDGE_TABLE_H
#define QS_EARLY_DIFFRACTION_EDGE_TABLE_H

#include "base/numbers.h"
#include "scene/rays/rays.h"

/* How far an edge goes on, measured along it from its start: into the edges that continue it, and
 * without end where it meets a wall, in which it is mirrored. */
typedef struct {
    double from_m, to_m;
} qs_edge_span;

/* An edge that casts a shadow. Across it, x points along the middle of its wedge of air. */
typedef struct {
    qs_vec3 start, axis, x, y;
    double length_m;
    double face_cosine; /* of the angle from x to either face */
    double margin_m;    /* sight lines pass this far from the edge */
    int edge;
} qs_convex_edge;

/* A zeroed table is empty. */
typedef struct {
    qs_edge_span *spans; /* by edge */
    qs_convex_edge *convex;
    int convex_count, convex_in_room; /* those that face the room come first */
} qs_edge_table;

static inline bool qs_edge_casts_shadows(const qs_edge *edge)
{
    return edge->angle_rad > QS_PI + 1e-3;
}

/* Fills the table, unless it is filled. */
bool qs_edge_table_fill(qs_edge_table *table, const qs_rays *rays, qs_error *error);
void qs_edge_table_free(qs_edge_table *table);

#endif
