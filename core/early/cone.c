#include "early/cone.h"

#include "base/numbers.h"

#include <stdlib.h>

/* An edge shorter than this many hairlines may point anywhere. */
#define SHORT_EDGE 1e5

double qs_hairline_m(const qs_geometry *geometry)
{
    return 1e-11 * (geometry->size_m + 0.01 * qs_vec3_length(geometry->bounds.low));
}

qs_half_space qs_beyond_wall(const qs_wall *wall, qs_vec3 point)
{
    double sign = qs_wall_height(wall, point) > 0 ? -1 : 1;
    return (qs_half_space){qs_vec3_scale(wall->normal, sign), wall->offset * sign};
}

void qs_cone_through(qs_cone *cone, qs_vec3 apex, const qs_wall *wall, const qs_vec3 *window,
                     int corner_count, double hairline_m)
{
    cone->apex = apex;
    cone->plane = wall->plane;
    cone->sides[0] = qs_beyond_wall(wall, apex);
    cone->side_count = 1;
    double sign = qs_wall_height(wall, apex) > 0 ? -1 : 1;
    double short_m = SHORT_EDGE * hairline_m;
    for (int i = 0, before = corner_count - 1; i < corner_count; before = i++) {
        qs_vec3 edge = qs_vec3_sub(window[i], window[before]);
        qs_vec3 normal = qs_vec3_cross(qs_vec3_sub(window[i], apex), edge);
        double length = qs_vec3_length(normal);
        if (!(length > 0))
            continue;
        normal = qs_vec3_scale(normal, sign / length);
        qs_half_space side = {normal, qs_vec3_dot(normal, apex)};
        double heights[QS_WINDOW_MAX_CORNERS];
        if (qs_vec3_dot(edge, edge) > short_m * short_m ||
            !(qs_polygon_sides(window, corner_count, &side, hairline_m, heights) & QS_BELOW))
            cone->sides[cone->side_count++] = side;
    }
}

bool qs_cone_clip_line(const qs_cone *cone, qs_vec3 from, qs_vec3 to, double range[2])
{
    for (int i = 0; i < cone->side_count; i++) {
        double start = qs_height(&cone->sides[i], from);
        double end = qs_height(&cone->sides[i], to);
        if (start < 0 && end < 0)
            return false;
        if (start < 0)
            range[0] = QS_MAX(range[0], start / (start - end));
        else if (end < 0)
            range[1] = QS_MIN(range[1], start / (start - end));
    }
    return range[0] <= range[1];
}

int qs_polygon_part(const qs_vec3 *corners, int count, const double *heights, double sign,
                    qs_vec3 *part)
{
    int kept = 0;
    for (int i = 0, before = count - 1; i < count; before = i++) {
        if (heights[before] * heights[i] < 0 && kept <= count)
            part[kept++] = qs_vec3_mix(corners[before], corners[i],
                                       heights[before] / (heights[before] - heights[i]));
        if (heights[i] * sign >= 0 && kept <= count)
            part[kept++] = corners[i];
    }
    return kept;
}

static int left_to_right(const void *left, const void *right)
{
    const qs_flat_point *a = left;
    const qs_flat_point *b = right;
    return a->u != b->u ? (a->u > b->u) - (a->u < b->u) : (a->v > b->v) - (a->v < b->v);
}

static bool turns_left(qs_flat_point a, qs_flat_point b, qs_flat_point c)
{
    return (b.u - a.u) * (c.v - b.v) > (b.v - a.v) * (c.u - b.u);
}

/* Andrew's monotone chain. `hull` has room for count + 1 points. */
static int convex_hull(qs_flat_point *points, int count, qs_flat_point *hull)
{
    qsort(points, (size_t)count, sizeof *points, left_to_right);
    int size = 0;
    for (int i = 0; i < count; i++) {
        while (size >= 2 && !turns_left(hull[size - 2], hull[size - 1], points[i]))
            size--;
        hull[size++] = points[i];
    }
    for (int i = count - 2, lower = size; i >= 0; i--) {
        while (size > lower && !turns_left(hull[size - 2], hull[size - 1], points[i]))
            size--;
        if (size <= count)
            hull[size++] = points[i];
    }
    return size - 1;
}

static int enclosing_rectangle(qs_flat_point *hull, int count)
{
    qs_flat_point low = hull[0];
    qs_flat_point high = hull[0];
    for (int i = 1; i < count; i++) {
        low = (qs_flat_point){QS_MIN(low.u, hull[i].u), QS_MIN(low.v, hull[i].v)};
        high = (qs_flat_point){QS_MAX(high.u, hull[i].u), QS_MAX(high.v, hull[i].v)};
    }
    hull[0] = low;
    hull[1] = (qs_flat_point){high.u, low.v};
    hull[2] = high;
    hull[3] = (qs_flat_point){low.u, high.v};
    return 4;
}

int qs_window_around(const qs_wall *wall, const qs_vec3 *points, int count, qs_flat_point *scratch,
                     qs_vec3 window[QS_WINDOW_MAX_CORNERS])
{
    qs_vec3 other = qs_wall_is_level(wall) ? (qs_vec3){1, 0, 0} : (qs_vec3){0, 0, 1};
    qs_vec3 u = qs_vec3_unit(qs_vec3_cross(other, wall->normal));
    qs_vec3 v = qs_vec3_cross(wall->normal, u);
    for (int i = 0; i < count; i++) {
        qs_vec3 offset = qs_vec3_sub(points[i], points[0]);
        scratch[i] = (qs_flat_point){qs_vec3_dot(offset, u), qs_vec3_dot(offset, v)};
    }
    qs_flat_point *hull = scratch + count;
    int size = convex_hull(scratch, count, hull);
    if (size > QS_WINDOW_MAX_CORNERS)
        size = enclosing_rectangle(hull, size);
    for (int i = 0; i < size; i++)
        window[i] = qs_vec3_step(qs_vec3_step(points[0], u, hull[i].u), v, hull[i].v);
    return size;
}
