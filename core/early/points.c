#include "early/points.h"

#include "early/diffraction/double_edge.h"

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

/* Puts points[first] and points[last] on their edges, between the images beside them. */
static bool place_on_edges(const qs_geometry *geometry, const int32_t *chain, int first, int last,
                           qs_vec3 *points)
{
    int indices[2] = {-1 - chain[first - 1], -1 - chain[last - 1]};
    const qs_edge *edges[2] = {&geometry->edges[indices[0]], &geometry->edges[indices[1]]};
    qs_edge_image ends[2] = {qs_edge_image_at(edges[0], points[first - 1], 0, 0),
                             qs_edge_image_at(edges[1], points[last + 1], 0, 0)};
    if (first == last) {
        bool on_line = ends[0].radius_m + ends[1].radius_m == 0;
        points[first] =
            qs_edge_point(edges[0], on_line ? ends[0].along_m : qs_edge_apex_m(&ends[0], &ends[1]));
        return true;
    }
    for (int sides = 0; sides < 4; sides++) {
        qs_face_edge from = qs_face_edge_of(geometry, indices[0], sides / 2);
        qs_face_edge to = qs_face_edge_of(geometry, indices[1], sides % 2);
        qs_double_edge way;
        if (from.wall == to.wall &&
            qs_double_edge_between(geometry, (const qs_face_edge *[]){&from, &to}, ends, &way)) {
            points[first] = qs_edge_point(edges[0], way.along_m[0]);
            points[last] = qs_edge_point(edges[1], way.along_m[1]);
            return true;
        }
    }
    return false;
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
            (entry < 0 && i > first_edge + 1))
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
        if (!place_on_edges(geometry, chain, first_edge, last_edge, points))
            return false;
        fold_back(geometry, chain, end, last_edge, -1, points);
    }
    fold_back(geometry, chain, 0, first_edge, 1, points);
    return true;
}
