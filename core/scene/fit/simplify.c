/* Points move to where their regions' planes meet. Then each point that it can goes into a
 * neighbour: exactly within a plane, and elsewhere within the tolerance, by the quadrics of Garland
 * and Heckbert, "Surface simplification using quadric error metrics" (1997). */
#include "base/memory.h"
#include "scene/fit/scan.h"

#include <string.h>

#define LEAST_SINE 0.02 /* between planes that are made to meet */
#define TURN_COSINE 0.5 /* how far a triangle of no region may turn */
enum { MAX_FAN = 48, MAX_PASSES = 40, GONE = -2 };

/* The summed squares of the distances to `count` planes. */
typedef struct {
    double sums[4][4];
    int count;
} quadric;

typedef struct {
    qs_scan *scan;
    qs_repair *repair;
    int *starts, *fans; /* the triangles at point p are fans[starts[p] .. starts[p + 1]) */
    quadric *quadrics;
    bool *is_locked;
} simplifier;

/* A point's triangles, and the other points of those with the number of triangles to each. */
typedef struct {
    int triangles[MAX_FAN], count;
    int points[2 * MAX_FAN], uses[2 * MAX_FAN], point_count;
    int first_use[2 * MAX_FAN];
    bool is_border[2 * MAX_FAN]; /* the side to it ends the surface or a material */
    int border_count;
} star;

static void list_fans(simplifier *s)
{
    qs_repair *repair = s->repair;
    int kept = 0;
    for (int i = 0; i < repair->triangle_count; i++)
        if (repair->triangles[i].plane != GONE)
            repair->triangles[kept++] = repair->triangles[i];
    repair->triangle_count = kept;
    memset(s->starts, 0, (repair->point_count + 1) * sizeof *s->starts);
    for (int i = 0; i < 3 * kept; i++)
        s->starts[repair->triangles[i / 3].points[i % 3]]++;
    for (int i = 0; i < repair->point_count; i++)
        s->starts[i + 1] += s->starts[i];
    for (int i = 0; i < 3 * kept; i++)
        s->fans[--s->starts[repair->triangles[i / 3].points[i % 3]]] = i / 3;
}

static int place_in(const star *around, int point)
{
    int at = 0;
    while (at < around->point_count && around->points[at] != point)
        at++;
    return at;
}

/* False if it has no triangles, or too many. */
static bool find_star(const simplifier *s, int point, star *around)
{
    const qs_triangle *triangles = s->repair->triangles;
    around->count = around->point_count = around->border_count = 0;
    for (int i = s->starts[point]; i < s->starts[point + 1]; i++) {
        const qs_triangle *triangle = &triangles[s->fans[i]];
        if (triangle->plane == GONE)
            continue;
        if (around->count == MAX_FAN)
            return false;
        around->triangles[around->count++] = s->fans[i];
        for (int k = 0; k < 3; k++) {
            if (triangle->points[k] == point)
                continue;
            int at = place_in(around, triangle->points[k]);
            if (at == around->point_count) {
                around->points[around->point_count++] = triangle->points[k];
                around->first_use[at] = s->fans[i];
                around->uses[at] = 0;
            }
            around->is_border[at] = ++around->uses[at] != 2 ||
                                    triangles[around->first_use[at]].material != triangle->material;
        }
    }
    for (int i = 0; i < around->point_count; i++)
        around->border_count += around->is_border[i];
    return around->count > 0;
}

/* The largest region at a point that is smaller than `after`, or the largest of all. */
static int next_region(const simplifier *s, int point, int after)
{
    const qs_region *regions = s->scan->regions;
    int best = QS_NO_REGION;
    for (int i = s->starts[point]; i < s->starts[point + 1]; i++) {
        int region = s->repair->triangles[s->fans[i]].plane;
        if (region != QS_NO_REGION &&
            (after == QS_NO_REGION || regions[region].area_m2 < regions[after].area_m2) &&
            (best == QS_NO_REGION || regions[region].area_m2 > regions[best].area_m2))
            best = region;
    }
    return best;
}

/* Onto each plane in turn without leaving the earlier ones, unless that takes it too far. */
static qs_vec3 snapped(const simplifier *s, int point)
{
    const qs_repair *repair = s->repair;
    qs_vec3 start = repair->points[point], at = start, held[3];
    double reach_m = 4 * s->scan->tolerance_m;
    for (int i = s->starts[point]; i < s->starts[point + 1]; i++)
        reach_m = fmax(reach_m, sqrt(qs_vec3_length(qs_repair_area_vector(repair, s->fans[i]))));
    int count = 0, region = QS_NO_REGION;
    for (int tried = 0; count < 3 && tried < MAX_FAN; tried++) {
        region = next_region(s, point, region);
        if (region == QS_NO_REGION)
            break;
        qs_vec3 way = s->scan->regions[region].normal;
        for (int i = 0; i < count; i++)
            way = qs_vec3_step(way, held[i], -qs_vec3_dot(way, held[i]));
        double sine = qs_vec3_length(way);
        if (sine < LEAST_SINE)
            continue;
        qs_vec3 moved = qs_vec3_step(
            at, way, -qs_region_height_m(&s->scan->regions[region], at) / (sine * sine));
        if (qs_vec3_distance(moved, start) > reach_m)
            continue;
        held[count++] = qs_vec3_scale(way, 1 / sine);
        at = moved;
    }
    return at;
}

static bool lies_in(const simplifier *s, int region, qs_vec3 point)
{
    return fabs(qs_region_height_m(&s->scan->regions[region], point)) <=
           s->repair->geometry->tolerance_m / 2;
}

static bool snap_points(simplifier *s)
{
    qs_repair *repair = s->repair;
    qs_vec3 *points = qs_alloc(repair->point_count, sizeof *points, repair->error);
    if (!points)
        return false;
    for (int i = 0; i < repair->point_count; i++)
        points[i] = snapped(s, i);
    qs_free(repair->points);
    repair->points = points;
    for (int i = 0; i < 3 * repair->triangle_count; i++) {
        int *region = &repair->triangles[i / 3].plane;
        if (*region != QS_NO_REGION && !lies_in(s, *region, qs_repair_corner(repair, i / 3, i % 3)))
            *region = QS_NO_REGION;
    }
    return true;
}

static void add_plane(simplifier *s, int point, qs_vec3 normal)
{
    double length = qs_vec3_length(normal);
    if (!(length > 0))
        return;
    qs_vec3 n = qs_vec3_scale(normal, 1 / length);
    qs_vec3 at = qs_vec3_sub(s->repair->points[point], s->repair->geometry->bounds.low);
    double plane[4] = {n.x, n.y, n.z, -qs_vec3_dot(n, at)};
    for (int i = 0; i < 16; i++)
        s->quadrics[point].sums[i / 4][i % 4] += plane[i / 4] * plane[i % 4];
    s->quadrics[point].count++;
}

/* A border is held by a plane across the surface. */
static void start_quadric(simplifier *s, int point)
{
    const qs_repair *repair = s->repair;
    star around;
    if (!find_star(s, point, &around))
        return;
    for (int i = 0; i < around.count; i++)
        if (repair->triangles[around.triangles[i]].plane == QS_NO_REGION)
            add_plane(s, point, qs_repair_area_vector(repair, around.triangles[i]));
    for (int i = 0; i < around.point_count; i++)
        if (around.is_border[i])
            add_plane(
                s, point,
                qs_vec3_cross(qs_vec3_sub(repair->points[around.points[i]], repair->points[point]),
                              qs_repair_area_vector(repair, around.first_use[i])));
}

static bool is_within_tolerance(const simplifier *s, int from, int to)
{
    const quadric *q = &s->quadrics[from];
    qs_vec3 p = qs_vec3_sub(s->repair->points[to], s->repair->geometry->bounds.low);
    double at[4] = {p.x, p.y, p.z, 1}, sum = 0, most_m = s->scan->tolerance_m / 2;
    for (int i = 0; q->count > 0 && i < 16; i++)
        sum += q->sums[i / 4][i % 4] * at[i / 4] * at[i % 4];
    return sum <= q->count * most_m * most_m;
}

/* A triangle may not turn over or become a sliver, unless it was worse before. */
static bool keeps_shape(const simplifier *s, int index, int from, int to)
{
    const qs_repair *repair = s->repair;
    const qs_triangle *triangle = &repair->triangles[index];
    if (triangle->plane != QS_NO_REGION && !lies_in(s, triangle->plane, repair->points[to]))
        return false;
    qs_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        if (triangle->points[k] == to)
            return true;
        corners[k] = repair->points[triangle->points[k] == from ? to : triangle->points[k]];
    }
    qs_vec3 before = qs_repair_area_vector(repair, index);
    qs_vec3 after = qs_area_vector(corners[0], corners[1], corners[2]);
    double longest_m = 0;
    for (int k = 0; k < 3; k++)
        longest_m = fmax(longest_m, qs_vec3_distance(corners[k], corners[(k + 1) % 3]));
    double sliver_m2 = repair->geometry->tolerance_m * longest_m;
    if (triangle->plane != QS_NO_REGION) {
        qs_vec3 normal = s->scan->regions[triangle->plane].normal;
        return qs_vec3_dot(after, normal) > fmin(sliver_m2, qs_vec3_dot(before, normal));
    }
    double before_m2 = qs_vec3_length(before), after_m2 = qs_vec3_length(after);
    return after_m2 > fmin(sliver_m2, before_m2) &&
           qs_vec3_dot(before, after) >= TURN_COSINE * before_m2 * after_m2;
}

/* The two may share no neighbour but the tips of their common triangles, or the surface would be
 * pinched. */
static bool may_collapse(const simplifier *s, int from, const star *around, int at)
{
    int to = around->points[at], shared = 0;
    if (s->is_locked[to] || around->uses[at] > 2 || around->count == around->uses[at] ||
        (around->border_count > 0 && !around->is_border[at]) || !is_within_tolerance(s, from, to))
        return false;
    for (int i = 0; i < around->count; i++)
        if (!keeps_shape(s, around->triangles[i], from, to))
            return false;
    star other;
    if (!find_star(s, to, &other))
        return false;
    for (int i = 0; i < other.point_count; i++)
        shared += place_in(around, other.points[i]) < around->point_count;
    return shared == around->uses[at] && around->point_count + other.point_count > 2 * shared + 2;
}

static void collapse(simplifier *s, int from, const star *around, int to)
{
    for (int i = 0; i < around->count; i++) {
        qs_triangle *triangle = &s->repair->triangles[around->triangles[i]];
        for (int k = 0; k < 3; k++) {
            triangle->plane = triangle->points[k] == to ? GONE : triangle->plane;
            triangle->points[k] = triangle->points[k] == from ? to : triangle->points[k];
        }
    }
    for (int i = 0; i < 16; i++)
        s->quadrics[to].sums[i / 4][i % 4] += s->quadrics[from].sums[i / 4][i % 4];
    s->quadrics[to].count += s->quadrics[from].count;
    s->is_locked[from] = s->is_locked[to] = true; /* their fans are out of date */
}

static bool remove_point(simplifier *s, int point)
{
    star around;
    if (s->is_locked[point] || !find_star(s, point, &around) || around.border_count > 2)
        return false;
    const qs_vec3 *points = s->repair->points;
    qs_ranked nearest[2 * MAX_FAN];
    for (int i = 0; i < around.point_count; i++)
        nearest[i] = (qs_ranked){-qs_vec3_distance(points[point], points[around.points[i]]), i};
    qs_rank(nearest, around.point_count);
    for (int i = 0; i < around.point_count; i++)
        if (may_collapse(s, point, &around, nearest[i].item)) {
            collapse(s, point, &around, around.points[nearest[i].item]);
            return true;
        }
    return false;
}

static bool remove_points(simplifier *s)
{
    qs_repair *repair = s->repair;
    for (int i = 0; i < repair->point_count; i++)
        start_quadric(s, i);
    for (int pass = 0; pass < MAX_PASSES; pass++) {
        int removed = 0;
        memset(s->is_locked, 0, repair->point_count * sizeof *s->is_locked);
        for (int i = 0; i < repair->point_count; i++)
            removed += remove_point(s, i);
        list_fans(s);
        if (!qs_repair_continue(repair, pass, MAX_PASSES))
            return false;
        if (removed <= repair->triangle_count / 500)
            break;
    }
    return true;
}

bool qs_scan_simplify(qs_scan *scan)
{
    qs_repair *repair = scan->repair;
    simplifier s = {scan,
                    repair,
                    qs_alloc(repair->point_count + 1, sizeof(int), repair->error),
                    qs_alloc(3 * (size_t)repair->triangle_count, sizeof(int), repair->error),
                    qs_alloc(repair->point_count, sizeof(quadric), repair->error),
                    qs_alloc(repair->point_count, sizeof(bool), repair->error)};
    bool ok = s.starts && s.fans && s.quadrics && s.is_locked;
    if (ok)
        list_fans(&s);
    ok = ok && snap_points(&s) && remove_points(&s);
    qs_free(s.starts);
    qs_free(s.fans);
    qs_free(s.quadrics);
    qs_free(s.is_locked);
    return ok;
}
