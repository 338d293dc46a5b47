/* Detours: the shortest routes through the air between two points that cannot see each other. They
 * are diffracted by any edges in turn, and are not reflected. */
#ifndef QS_EARLY_DIFFRACTION_DETOUR_H
#define QS_EARLY_DIFFRACTION_DETOUR_H

#include "early/collector.h"
#include "early/diffraction/edge_table.h"
#include "early/diffraction/taut.h"

enum { QS_MAX_DETOURS = 8 };

typedef struct {
    int count;
    int edges[QS_TAUT_MAX_EDGES];
    qs_vec3 points[QS_TAUT_MAX_EDGES + 2]; /* from the source to the receiver */
    double length_m;
} qs_detour;

typedef struct {
    int count;
    qs_detour routes[QS_MAX_DETOURS]; /* the shortest first */
} qs_detours;

/* A route counts until it is this much longer than the shortest. */
static inline double qs_detour_range_m(double shortest_m, double straight_m)
{
    return qs_clamp(shortest_m - straight_m, 1e-9 * straight_m, 2);
}

/* Finds none where there is no way, or none within a fixed effort. With `in_room`, edges outside
 * the room are left alone. */
bool qs_detours_find(const qs_rays *rays, const qs_edge_table *table, bool in_room, qs_vec3 source,
                     qs_vec3 receiver, qs_detours *found, qs_error *error);

/* Adds the routes as paths that carry on the direct sound, without a step where it is hidden. */
bool qs_detours_add(const qs_detours *detours, qs_collector *collector, qs_error *error);

/* Adds only those of up to `most_edges` that a search for single edges and faces cannot find. Each
 * carries on the path that its last edge has hidden. */
bool qs_detours_add_missing(const qs_detours *detours, int most_edges, qs_collector *collector,
                            qs_error *error);

#endif
