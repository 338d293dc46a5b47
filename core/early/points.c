#include "early/points.h"

#include "base/numbers.h"
#include "early/chain.h"
#include "early/diffraction/taut.h"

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

/* Puts points[first .. last] on their edges, between the images beside them. */
static void place_on_edges(const qs_geometry *geometry, const int32_t *chain, int first, int last,
                           qs_vec3 *points)
{
    int edges[QS_TAUT_MAX_EDGES] = {0};
    for (int i = first; i <= last; i++)
        edges[i - first] = -1 - chain[i - 1];
    qs_pull_taut(geometry, edges, last - first + 1, points + first - 1);
}

bool qs_path_points(const qs_geometry *geometry, const int32_t *chain, int order, qs_vec3 source,
                    qs_vec3 receiver, qs_vec3 *points)
{
    int end = order + 1;
    int first_edge = end;
    int last_edge = end;
    for (int i = 1; i < end; i++) {
        int entry = chain[i - 1];
        if (entry >= geometry->wall_count || entry < -geometry->edge_count ||
            (entry < 0 && (i > last_edge + 1 || i >= first_edge + QS_TAUT_MAX_EDGES)))
            return false;
        if (entry < 0) {
            first_edge = QS_MIN(first_edge, i);
            last_edge = i;
        }
    }
    points[0] = source;
    points[end] = receiver;
    mirror_along(geometry, chain, 0, first_edge, 1, points);
    if (first_edge != end) {
        mirror_along(geometry, chain, end, last_edge, -1, points);
        place_on_edges(geometry, chain, first_edge, last_edge, points);
        fold_back(geometry, chain, end, last_edge, -1, points);
    }
    fold_back(geometry, chain, 0, first_edge, 1, points);
    return true;
}
