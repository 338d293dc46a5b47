/* A rim that stops just short of another wall is taken to touch it. Its edge moves to where they
 * meet, and slivers are added to the wall so that no ray passes between them. */
#include "base/memory.h"
#include "base/numbers.h"
#include "scene/rays/crossing.h"
#include "scene/repair/repair.h"

#include <string.h>

#define PARALLEL_SINE 1e-3
#define LEAST_WIDTH 0.1 /* of a sliver, in tolerances */
enum { RECENT_SLIVERS = 8 };

static qs_vec3 corner_sum(const qs_sliver *sliver)
{
    qs_vec3 sum = {0, 0, 0};
    for (int i = 0; i < sliver->corner_count; i++)
        sum = qs_vec3_add(sum, sliver->corners[i]);
    return sum;
}

/* The wedges on the two sides of a rim ask for the same sliver, one soon after the other. */
static bool is_repeat(const qs_repair *repair, const qs_sliver *sliver)
{
    for (int i = QS_MAX(repair->sliver_count - RECENT_SLIVERS, 0); i < repair->sliver_count; i++)
        if (repair->slivers[i].wall == sliver->wall &&
            qs_vec3_distance(corner_sum(&repair->slivers[i]), corner_sum(sliver)) <
                LEAST_WIDTH * repair->geometry->tolerance_m)
            return true;
    return false;
}

/* Carries a free rim outwards by a distance at each end. */
static bool extend_rim(qs_repair *repair, const qs_rim *rim, const qs_edge *edge,
                       const double widths_m[2])
{
    const qs_wall *own = &repair->geometry->walls[rim->wall];
    qs_vec3 ends[2] = {edge->start, edge->end};
    int first =
        qs_vec3_dot(qs_vec3_cross(qs_vec3_sub(ends[1], ends[0]), rim->outward), own->normal) < 0;
    qs_sliver sliver = {rim->wall, 2, {ends[first], ends[!first]}};
    for (int i = 0; i < 2; i++) {
        int end = i ? first : !first;
        if (widths_m[end] > LEAST_WIDTH * repair->geometry->tolerance_m)
            sliver.corners[sliver.corner_count++] =
                qs_vec3_step(ends[end], rim->outward, widths_m[end]);
    }
    for (qs_vec3 *p = sliver.corners; p < sliver.corners + sliver.corner_count; p++)
        *p = qs_vec3_step(*p, own->normal, -qs_height_above(own, *p));
    if (!rim->is_free || sliver.corner_count < 3 || is_repeat(repair, &sliver))
        return true;
    if (!qs_grow(&repair->slivers, &repair->sliver_capacity, repair->sliver_count + 1,
                 sizeof sliver, repair->error))
        return false;
    repair->slivers[repair->sliver_count++] = sliver;
    return true;
}

/* How far beyond a point of the rim a parallel wall begins; 0 if there is none near. */
static double slit_width_m(const qs_geometry *geometry, const qs_rim *rim, qs_vec3 point)
{
    qs_vec3 normal = geometry->walls[rim->wall].normal;
    double gap_m = QS_GAP_TOLERANCES * geometry->tolerance_m;
    point = qs_vec3_step(point, normal, -gap_m);
    for (int i = 0; i <= QS_GAP_TOLERANCES; i++) {
        double width_m = (i + 0.1) * geometry->tolerance_m;
        qs_hit hit;
        if (qs_geometry_nearest(geometry, qs_vec3_step(point, rim->outward, width_m), normal,
                                2 * gap_m, &hit))
            return i ? width_m : 0;
    }
    return 0;
}

static bool join_parallel(qs_repair *repair, const qs_rim *rim, const qs_wall *other, qs_edge *edge)
{
    double width_m = 0;
    for (int i = 0; rim->is_free && i < 3; i++)
        width_m = fmax(width_m, slit_width_m(repair->geometry, rim,
                                             qs_vec3_mix(edge->start, edge->end, 0.02 + 0.47 * i)));
    edge->slack_m = width_m + 2 * fabs(qs_height_above(other, edge->start));
    return extend_rim(repair, rim, edge, (double[]){width_m, width_m});
}

bool qs_repair_close_gap(qs_repair *repair, const qs_rim *rim, qs_edge *edge)
{
    const qs_geometry *geometry = repair->geometry;
    const qs_wall *own = &geometry->walls[rim->wall];
    const qs_wall *other = &geometry->walls[edge->walls[edge->walls[0] == rim->wall]];
    double slope = qs_vec3_dot(other->normal, rim->outward);
    if (fabs(slope) < PARALLEL_SINE)
        return join_parallel(repair, rim, other, edge);
    double gap_m = QS_GAP_TOLERANCES * geometry->tolerance_m;
    double widths_m[2] = {-qs_height_above(other, edge->start) / slope,
                          -qs_height_above(other, edge->end) / slope};
    double widest_m = fmax(fabs(widths_m[0]), fabs(widths_m[1]));
    /* At an outer corner the other wall ends too, and nothing is known of where. */
    edge->slack_m = edge->angle_rad > QS_PI ? gap_m : fmin(widest_m, gap_m);
    if (widest_m > 4 * gap_m)
        return true;
    if (!extend_rim(repair, rim, edge, widths_m))
        return false;
    edge->start = qs_vec3_step(edge->start, rim->outward, widths_m[0]);
    edge->end = qs_vec3_step(edge->end, rim->outward, widths_m[1]);
    double sharp_rad = atan2(qs_vec3_length(qs_vec3_cross(own->normal, other->normal)),
                             fabs(qs_vec3_dot(own->normal, other->normal)));
    double straight_rad = QS_PI * round(edge->angle_rad / QS_PI);
    edge->angle_rad = straight_rad + copysign(sharp_rad, edge->angle_rad - straight_rad);
    return true;
}

/* Makes room after each wall's pieces for its slivers. */
static void spread_pieces(const qs_repair *repair, qs_polygon *pieces, int *extra)
{
    qs_geometry *geometry = repair->geometry;
    for (int i = 0; i < repair->sliver_count; i++)
        extra[repair->slivers[i].wall]++;
    for (int i = 0, first = 0; i < geometry->wall_count; i++) {
        qs_wall *wall = &geometry->walls[i];
        memcpy(pieces + first, geometry->pieces + wall->first_piece,
               (size_t)wall->piece_count * sizeof *pieces);
        wall->first_piece = first;
        first += wall->piece_count + extra[i];
    }
    qs_free(geometry->pieces);
    geometry->pieces = pieces;
    geometry->piece_count += repair->sliver_count;
}

bool qs_repair_add_slivers(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    if (!qs_grow(&geometry->corners, &repair->corner_capacity,
                 geometry->corner_count + 4 * repair->sliver_count, sizeof(qs_vec3), repair->error))
        return false;
    int *extra = qs_alloc(geometry->wall_count, sizeof *extra, repair->error);
    qs_polygon *pieces = extra ? qs_alloc(geometry->piece_count + repair->sliver_count,
                                          sizeof *pieces, repair->error)
                               : NULL;
    if (pieces)
        spread_pieces(repair, pieces, extra);
    qs_free(extra);
    for (int i = 0; pieces && i < repair->sliver_count; i++) {
        const qs_sliver *sliver = &repair->slivers[i];
        qs_wall *wall = &geometry->walls[sliver->wall];
        int piece = wall->first_piece + wall->piece_count++;
        pieces[piece] = (qs_polygon){sliver->wall, geometry->corner_count, sliver->corner_count};
        memcpy(geometry->corners + geometry->corner_count, sliver->corners, sizeof sliver->corners);
        geometry->corner_count += sliver->corner_count;
        wall->bounds = qs_bounds_join(wall->bounds, qs_piece_bounds(geometry, piece));
    }
    return pieces != NULL;
}
