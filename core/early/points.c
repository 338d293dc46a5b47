#include "early/points.h"

#include "early/bend.h"

/* Fills points[from + step], and so on up to `to`, with the images of points[from]. */
static void mirror_along(const qs_geometry *geometry, const int32_t *chain, int from, int to,
                         int step, qs_vec3 *points)
{
    for (int i = from + step; i != to; i += step)
        points[i] = qs_wall_mirror(&geometry->walls[chain[i - 1]], points[i - step]);
}

/* Turns those images into reflection points, going back from points[to]. A point that is on two
 * walls at once stays where the one after it is. */
static void fold_back(const qs_geometry *geometry, const int32_t *chain, int from, int to, int step,
                      qs_vec3 *points)
{
    for (int i = to - step; i != from; i -= step)
        if (!qs_wall_crossing(&geometry->walls[chain[i - 1]], points[i], points[i + step],
                              &points[i]) &&
            fabs(qs_wall_height(&geometry->walls[chain[i - 1]], points[i])) > geometry->tolerance_m)
            points[i] = points[i + step];
}

bool qs_path_points(const qs_geometry *geometry, const int32_t *chain, int order, qs_vec3 source,
                    qs_vec3 receiver, qs_vec3 *points)
{
    int last = order + 1;
    int bend = last;
    for (int i = 0; i < order; i++) {
        if (chain[i] >= geometry->wall_count || chain[i] < -geometry->edge_count ||
            (chain[i] < 0 && bend != last))
            return false;
        bend = chain[i] < 0 ? i + 1 : bend;
    }
    points[0] = source;
    points[last] = receiver;
    mirror_along(geometry, chain, 0, bend, 1, points);
    if (bend != last) {
        mirror_along(geometry, chain, last, bend, -1, points);
        const qs_edge *edge = &geometry->edges[-1 - chain[bend - 1]];
        qs_bend_end before = qs_bend_end_at(edge, points[bend - 1], 0, 0);
        qs_bend_end after = qs_bend_end_at(edge, points[bend + 1], 0, 0);
        double along_m =
            before.radius_m + after.radius_m > 0 ? qs_bend_apex_m(&before, &after) : before.along_m;
        points[bend] = qs_edge_point(edge, along_m);
        fold_back(geometry, chain, last, bend, -1, points);
    }
    fold_back(geometry, chain, 0, bend, 1, points);
    return true;
}
