/* Tells a scan from a drawn model, measures its noise, and has planes fitted to it. */
#include "base/memory.h"
#include "scene/fit/scan.h"

#include <string.h>

/* Of the area. Any drawn room has a flat floor, and a vault bends one way only. */
#define MOST_FLAT_SHARE 0.15
#define LEAST_ROUGH_SHARE 0.4
#define GENTLE_COSINE 0.7
#define WIDEST_SHARE 0.004 /* of the model's size */
#define WIDEST_GIVEN_SHARE 0.05

/* Noise of deviation s on four corners gives a median bend of about 1.3 s. */
#define TOLERANCE_PER_BEND 3.0

/* Of the area: a wall has the first at least, and a room's walls together the second. */
#define WALL_SHARE 0.02
#define WALLS_SHARE 0.3
enum { LEAST_TRIANGLES = 200, MANY_TRIANGLES = 30000 };

/* Whether a neighbour runs along the shared side in the same direction, and so is wound the other
 * way. */
static bool link_side(qs_scan *scan, int segment, int *slot)
{
    const qs_segment *own = &scan->repair->segments[segment];
    const qs_segment *other = &scan->repair->segments[own->next_in_ring];
    *slot = other != own && other->next_in_ring == segment ? other->triangle : -1;
    return other->from == own->from;
}

static void turn_over(qs_triangle *triangle)
{
    int kept = triangle->points[1];
    triangle->points[1] = triangle->points[2];
    triangle->points[2] = kept;
}

/* Finds the neighbours, and winds them alike. */
static bool wind_alike(qs_scan *scan)
{
    qs_repair *repair = scan->repair;
    int count = repair->triangle_count;
    int *queue = qs_alloc(count, sizeof *queue, repair->error);
    signed char *signs = qs_alloc(count, 1, repair->error);
    scan->neighbours = qs_alloc(3 * (size_t)count, sizeof(int), repair->error);
    bool ok = queue && signs && scan->neighbours;
    for (int seed = 0, head = 0, tail = 0; ok && seed < count; seed++) {
        if (!signs[seed])
            signs[queue[tail++] = seed] = 1;
        for (; head < tail; head++) {
            const qs_triangle *triangle = &repair->triangles[queue[head]];
            for (int k = 0; k < 3; k++) {
                int *slot = &scan->neighbours[3 * queue[head] + k];
                bool is_opposed = link_side(scan, triangle->first_segment + k, slot);
                if (*slot >= 0 && !signs[*slot])
                    signs[queue[tail++] = *slot] = (signs[queue[head]] > 0) != is_opposed ? 1 : -1;
            }
        }
    }
    for (int i = 0; ok && i < count; i++)
        if (signs[i] < 0)
            turn_over(&repair->triangles[i]);
    qs_free(queue);
    qs_free(signs);
    return ok;
}

/* How far the smaller triangle's tip stands above the larger one's plane; NAN at a crease. */
static double bend_m(const qs_repair *repair, int first, int second)
{
    qs_vec3 a = qs_repair_area_vector(repair, first), b = qs_repair_area_vector(repair, second);
    double a_m2 = qs_vec3_length(a), b_m2 = qs_vec3_length(b), height_m = 0;
    if (qs_vec3_dot(a, b) < GENTLE_COSINE * a_m2 * b_m2)
        return NAN;
    int base = a_m2 > b_m2 ? first : second, tip = first + second - base;
    for (int k = 0; k < 3; k++)
        height_m +=
            qs_vec3_dot(a_m2 > b_m2 ? a : b, qs_vec3_sub(qs_repair_corner(repair, tip, k),
                                                         qs_repair_corner(repair, base, 0)));
    return height_m / fmax(a_m2, b_m2);
}

/* A rough triangle bends up to one neighbour and down to another. Leaves the tolerance at 0 for a
 * model that was drawn. */
static bool measure_noise(qs_scan *scan)
{
    const qs_repair *repair = scan->repair;
    qs_ranked *bends = qs_alloc(repair->triangle_count, sizeof *bends, repair->error);
    if (!bends)
        return false;
    double all_m2 = 0, flat_m2 = 0, rough_m2 = 0, rounding_m = repair->geometry->tolerance_m / 16;
    int count = 0;
    for (int i = 0; i < repair->triangle_count; i++) {
        double area_m2 = qs_vec3_length(qs_repair_area_vector(repair, i)), bend = 0;
        bool is_flat = false, rises = false, falls = false;
        for (int k = 0; k < 3; k++) {
            int other = scan->neighbours[3 * i + k];
            double height_m = other >= 0 ? bend_m(repair, i, other) : NAN;
            is_flat |= fabs(height_m) <= rounding_m;
            rises |= height_m > rounding_m;
            falls |= height_m < -rounding_m;
            bend = isnan(height_m) ? bend : fabs(height_m);
        }
        all_m2 += area_m2;
        flat_m2 += is_flat ? area_m2 : 0;
        rough_m2 += rises && falls ? area_m2 : 0;
        if (bend > 0)
            bends[count++] = (qs_ranked){bend, i};
    }
    if (count >= LEAST_TRIANGLES && flat_m2 < MOST_FLAT_SHARE * all_m2 &&
        rough_m2 > LEAST_ROUGH_SHARE * all_m2) {
        qs_rank(bends, count);
        scan->tolerance_m = TOLERANCE_PER_BEND * bends[count / 2].size;
    }
    qs_free(bends);
    return true;
}

/* A sculpted shape is as rough as a scan, but has no walls. */
static bool is_worth_fitting(const qs_scan *scan)
{
    double all_m2 = 0, walls_m2 = 0;
    for (int i = 0; i < scan->repair->triangle_count; i++)
        all_m2 += qs_vec3_length(qs_repair_area_vector(scan->repair, i));
    for (int i = 0; i < scan->region_count; i++)
        walls_m2 += scan->regions[i].area_m2 > WALL_SHARE * all_m2 ? scan->regions[i].area_m2 : 0;
    return walls_m2 > WALLS_SHARE * all_m2 || scan->repair->triangle_count > MANY_TRIANGLES;
}

static void report(const qs_scan *scan, qs_fit *fit)
{
    const qs_repair *repair = scan->repair;
    double all_m2 = 0, fitted_m2 = 0;
    for (int i = 0; i < scan->region_count; i++)
        scan->regions[i].count = 0;
    for (int i = 0; i < repair->triangle_count; i++) {
        int region = repair->triangles[i].plane;
        double area_m2 = qs_vec3_length(qs_repair_area_vector(repair, i));
        all_m2 += area_m2;
        fitted_m2 += region != QS_NO_REGION ? area_m2 : 0;
        fit->plane_count += region != QS_NO_REGION && scan->regions[region].count++ == 0;
    }
    fit->tolerance_m = scan->tolerance_m;
    fit->triangles_after = repair->triangle_count;
    fit->share = all_m2 > 0 ? fitted_m2 / all_m2 : 0;
}

/* The fitted triangles become the mesh, since those that were squashed leave T-junctions. */
static bool start_again(qs_repair *repair)
{
    qs_mesh *mesh = &repair->fitted;
    mesh->vertices = repair->points;
    mesh->vertex_count = repair->point_count;
    repair->points = NULL;
    for (int i = 0; i < repair->triangle_count; i++)
        if (!qs_mesh_add_face(mesh, repair->triangles[i].points, 3, repair->triangles[i].material,
                              repair->error))
            return false;
    qs_free(repair->point_of_vertex);
    qs_free(repair->triangles);
    repair->point_of_vertex = NULL;
    repair->triangles = NULL;
    repair->point_count = repair->triangle_count = repair->segment_count = 0;
    repair->mesh = mesh;
    qs_bounds bounds = qs_bounds_empty();
    for (int i = 0; i < mesh->index_count; i++)
        bounds = qs_bounds_with(bounds, mesh->vertices[mesh->indices[i]]);
    repair->geometry->bounds = bounds;
    return qs_repair_weld(repair) && qs_repair_triangulate(repair) && qs_repair_connect(repair);
}

/* Leaves the tolerance at 0 if the model is to stay as it is. */
static bool find_regions(qs_scan *scan)
{
    double fit_m = scan->repair->options.fit_m, size_m = scan->repair->geometry->size_m;
    if (fit_m > 0) {
        scan->tolerance_m = fmin(fit_m, WIDEST_GIVEN_SHARE * size_m);
        return qs_scan_find_regions(scan, scan->tolerance_m);
    }
    if (!measure_noise(scan))
        return false;
    scan->tolerance_m = fmin(scan->tolerance_m, WIDEST_SHARE * size_m);
    if (scan->tolerance_m > 0 && !qs_scan_find_regions(scan, WIDEST_SHARE * size_m))
        return false;
    scan->tolerance_m *= is_worth_fitting(scan);
    return true;
}

bool qs_repair_fit_planes(qs_repair *repair)
{
    qs_fit *fit = repair->options.fit;
    if (!fit || repair->options.fit_m == 0)
        return true;
    qs_triangle *given =
        qs_duplicate(repair->triangles, repair->triangle_count, sizeof *given, repair->error);
    qs_scan scan = {repair};
    bool ok = given && wind_alike(&scan) && find_regions(&scan);
    if (ok && scan.tolerance_m > 0) {
        fit->triangles_before = repair->triangle_count;
        ok = qs_scan_simplify(&scan);
        if (ok)
            report(&scan, fit);
        ok = ok && start_again(repair);
    } else if (ok) {
        memcpy(repair->triangles, given, repair->triangle_count * sizeof *given);
    }
    qs_free(given);
    qs_free(scan.neighbours);
    qs_free(scan.regions);
    return ok;
}
