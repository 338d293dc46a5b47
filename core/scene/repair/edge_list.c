/* The geometry's list of edges: those that face the room come first, then by their walls. */
#include "base/memory.h"
#include "scene/repair/repair.h"

#define SAME_COSINE 0.995
#define SAME_RAD 0.1
enum { MAX_RIVALS = 256 }; /* edges of the same two walls that each is compared with */

static bool faces_room(const qs_geometry *geometry, const qs_edge *edge)
{
    qs_vec3 within = qs_vec3_step(qs_vec3_mix(edge->start, edge->end, QS_PROBE_SHARE),
                                  qs_edge_bisector(edge), 4 * geometry->tolerance_m);
    return !geometry->closed || qs_space_at(geometry, within) != QS_NO_SPACE;
}

bool qs_repair_add_edge(qs_repair *repair, qs_edge edge)
{
    qs_geometry *geometry = repair->geometry;
    if (!qs_grow(&geometry->edges, &repair->edge_capacity, geometry->edge_count + 1, sizeof edge,
                 repair->error))
        return false;
    geometry->edges[geometry->edge_count++] = edge;
    return true;
}

static bool sort_edges(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    int count = geometry->edge_count;
    qs_ranked *order = qs_alloc(count, sizeof *order, repair->error);
    qs_edge *sorted = order ? qs_alloc(count, sizeof *sorted, repair->error) : NULL;
    if (sorted) {
        for (int i = 0; i < count; i++) {
            const qs_edge *edge = &geometry->edges[i];
            double place = (double)edge->walls[0] * geometry->wall_count + edge->walls[1];
            order[i] = (qs_ranked){(edge->in_room ? 1e13 : 0) - place, i};
        }
        qs_rank(order, count);
        for (int i = 0; i < count; i++)
            sorted[i] = geometry->edges[order[i].item];
        qs_free(geometry->edges);
        geometry->edges = sorted;
    }
    qs_free(order);
    return sorted != NULL;
}

static double length_of(const qs_edge *edge)
{
    return qs_vec3_distance(edge->start, edge->end);
}

static bool same_wedge(const qs_edge *a, const qs_edge *b)
{
    return qs_vec3_dot(a->normal, b->normal) > SAME_COSINE &&
           qs_vec3_dot(a->tangent, b->tangent) > SAME_COSINE &&
           fabs(a->angle_rad - b->angle_rad) < SAME_RAD;
}

/* Takes from an edge the stretch that a longer one has too. */
static void trim(const qs_geometry *geometry, qs_edge *edge, qs_edge *longer)
{
    qs_vec3 axis = qs_vec3_cross(edge->tangent, edge->normal);
    double length_m = length_of(edge);
    double from_m = fmax(qs_vec3_dot(qs_vec3_sub(longer->start, edge->start), axis), 0);
    double to_m = fmin(qs_vec3_dot(qs_vec3_sub(longer->end, edge->start), axis), length_m);
    qs_vec3 middle = qs_vec3_step(edge->start, axis, (from_m + to_m) / 2);
    double apart_m = qs_vec3_length(qs_vec3_cross(qs_vec3_sub(middle, longer->start),
                                                  qs_vec3_cross(longer->tangent, longer->normal)));
    if (to_m - from_m < geometry->tolerance_m ||
        apart_m > geometry->tolerance_m + edge->slack_m + longer->slack_m)
        return;
    longer->slack_m = fmax(longer->slack_m, apart_m);
    if (from_m > length_m - to_m)
        edge->end = qs_vec3_step(edge->start, axis, from_m);
    else
        edge->start = qs_vec3_step(edge->start, axis, to_m);
}

/* Two rims that meet across a gap have each given the wedge between them. */
static bool trim_repeats(qs_repair *repair)
{
    const qs_geometry *geometry = repair->geometry;
    for (int i = 0; i < geometry->edge_count; i++) {
        qs_edge *a = &geometry->edges[i];
        for (int k = i + 1; k < geometry->edge_count && k <= i + MAX_RIVALS; k++) {
            qs_edge *b = &geometry->edges[k];
            if (b->walls[0] != a->walls[0] || b->walls[1] != a->walls[1] ||
                a->walls[0] == a->walls[1])
                break;
            bool first_stays = length_of(a) >= length_of(b);
            if (same_wedge(a, b))
                trim(geometry, first_stays ? b : a, first_stays ? a : b);
        }
        if (!qs_repair_continue(repair, i, geometry->edge_count))
            return false;
    }
    return true;
}

bool qs_repair_finish_edges(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    if (!geometry->watertight && !(sort_edges(repair) && trim_repeats(repair)))
        return false;
    int kept = 0;
    for (int i = 0; i < geometry->edge_count; i++) {
        qs_edge edge = geometry->edges[i];
        edge.in_room = faces_room(geometry, &edge);
        if (geometry->watertight || length_of(&edge) > geometry->tolerance_m)
            geometry->edges[kept++] = edge;
        if (!qs_repair_continue(repair, 1, 1))
            return false;
    }
    geometry->edge_count = kept;
    return sort_edges(repair);
}
