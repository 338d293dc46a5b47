/* Gives every triangle a plane. A flat region grows from the largest triangle left, whose normal is
 * the most trustworthy, and then joins an earlier plane if it lies in one. */
#include "scene/buckets.h"
#include "scene/repair/repair.h"

#include <string.h>

#define PARALLEL_COSINE 0.99
#define CELLS_PER_UNIT 256.0 /* of the table of planes, over normal and offset / size */
#define CELL_MARGIN 0.2
enum { NO_PLANE = -1, IN_REGION = -2, MAX_CANDIDATES = 256, SNAP_ROUNDS = 8 };

typedef struct {
    int *triangles;
    int count;
    qs_vec3 origin;
    qs_vec3 area_vector, moment; /* sums over the triangles, about the origin */
    double area_m2;
    qs_plane plane;
} region;

static bool lies_in(const qs_repair *repair, int triangle, const qs_plane *plane)
{
    for (int i = 0; i < 3; i++)
        if (fabs(qs_vec3_dot(plane->normal, qs_repair_corner(repair, triangle, i)) -
                 plane->offset) > repair->geometry->tolerance_m)
            return false;
    qs_vec3 normal = qs_vec3_unit(qs_repair_area_vector(repair, triangle));
    return fabs(qs_vec3_dot(normal, plane->normal)) > PARALLEL_COSINE;
}

/* The region's plane is always the area-weighted mean of its triangles'. */
static void add_to_region(qs_repair *repair, region *r, int triangle)
{
    qs_vec3 area = qs_repair_area_vector(repair, triangle);
    double area_m2 = qs_vec3_length(area);
    r->area_vector =
        qs_vec3_step(r->area_vector, area, qs_vec3_dot(area, r->area_vector) < 0 ? -1 : 1);
    for (int i = 0; i < 3; i++)
        r->moment = qs_vec3_step(
            r->moment, qs_vec3_sub(qs_repair_corner(repair, triangle, i), r->origin), area_m2 / 3);
    r->area_m2 += area_m2;
    r->plane.normal = qs_vec3_unit(r->area_vector);
    r->plane.offset = qs_vec3_dot(r->plane.normal, r->origin) +
                      qs_vec3_dot(r->plane.normal, r->moment) / r->area_m2;
    r->triangles[r->count++] = triangle;
    repair->triangles[triangle].plane = IN_REGION;
}

static void grow_region(qs_repair *repair, region *r, int seed)
{
    *r = (region){.triangles = r->triangles, .origin = qs_repair_corner(repair, seed, 0)};
    add_to_region(repair, r, seed);
    for (int i = 0; i < r->count; i++) {
        const qs_triangle *member = &repair->triangles[r->triangles[i]];
        for (int s = member->first_segment; s < member->first_segment + member->segment_count; s++)
            for (int other = repair->segments[s].next_in_ring; other != s;
                 other = repair->segments[other].next_in_ring) {
                int neighbour = repair->segments[other].triangle;
                if (repair->triangles[neighbour].plane == NO_PLANE &&
                    lies_in(repair, neighbour, &r->plane))
                    add_to_region(repair, r, neighbour);
            }
    }
}

/* The cell of the plane with its normal times `sign`. Each bit of `steps` moves one of the four
 * coordinates into the next cell; false if the plane is nowhere near that border. */
static bool plane_key(const qs_geometry *geometry, const qs_plane *plane, double sign, int steps,
                      uint64_t *key)
{
    qs_vec3 centre = qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5);
    double place[4] = {plane->normal.x, plane->normal.y, plane->normal.z,
                       (plane->offset - qs_vec3_dot(plane->normal, centre)) / geometry->size_m};
    *key = 0;
    for (int i = 0; i < 4; i++) {
        double exact = sign * place[i] * CELLS_PER_UNIT, cell = round(exact);
        if (steps >> i & 1) {
            if (fabs(exact - cell) < 0.5 - CELL_MARGIN)
                return false;
            cell += copysign(1, exact - cell);
        }
        *key = qs_key_with(*key, (int64_t)cell);
    }
    return true;
}

static bool region_lies_in(const qs_repair *repair, const region *r, const qs_plane *plane)
{
    for (int i = 0; i < r->count; i++)
        if (!lies_in(repair, r->triangles[i], plane))
            return false;
    return true;
}

static int plane_for(qs_repair *repair, qs_buckets *table, const region *r)
{
    qs_geometry *geometry = repair->geometry;
    uint64_t key;
    for (int variant = 0; variant < 32; variant++) {
        if (!plane_key(geometry, &r->plane, variant % 2 ? -1 : 1, variant / 2, &key))
            continue;
        int plane = qs_buckets_first(table, key);
        for (int tried = 0; plane >= 0 && tried < MAX_CANDIDATES; tried++) {
            if (region_lies_in(repair, r, &geometry->planes[plane]))
                return plane;
            plane = table->next[plane];
        }
    }
    plane_key(geometry, &r->plane, 1, 0, &key);
    qs_buckets_add(table, key, geometry->plane_count);
    geometry->planes[geometry->plane_count] = r->plane;
    return geometry->plane_count++;
}

/* Moves each point towards where its planes meet, so that flattened walls still touch. */
static void snap_points(qs_repair *repair)
{
    for (int pass = 0; pass < SNAP_ROUNDS; pass++)
        for (int i = 0; i < 3 * repair->triangle_count; i++) {
            const qs_triangle *triangle = &repair->triangles[i / 3];
            const qs_plane *plane = &repair->geometry->planes[triangle->plane];
            qs_vec3 *p = &repair->points[triangle->points[i % 3]];
            *p = qs_vec3_step(*p, plane->normal, plane->offset - qs_vec3_dot(plane->normal, *p));
        }
}

/* Snapping can squash a sliver flat. Puts back the points of any that lost half its area, and
 * returns whether that moved one. */
static bool restore_slivers(qs_repair *repair, const qs_vec3 *original)
{
    bool moved = false;
    for (int i = 0; i < repair->triangle_count; i++) {
        const int *at = repair->triangles[i].points;
        qs_vec3 before = qs_area_vector(original[at[0]], original[at[1]], original[at[2]]);
        if (2 * qs_vec3_dot(qs_repair_area_vector(repair, i), before) >=
            qs_vec3_dot(before, before))
            continue;
        for (int k = 0; k < 3; k++)
            repair->points[at[k]] = original[at[k]];
        moved = true;
    }
    return moved;
}

static bool close_cracks(qs_repair *repair)
{
    qs_vec3 *original =
        qs_duplicate(repair->points, repair->point_count, sizeof *original, repair->error);
    if (!original)
        return false;
    snap_points(repair);
    for (int pass = 0; restore_slivers(repair, original); pass++)
        if (pass == SNAP_ROUNDS) /* each repair spoils another, so do without snapping */
            memcpy(repair->points, original, repair->point_count * sizeof *original);
    qs_free(original);
    return true;
}

bool qs_repair_find_planes(qs_repair *repair)
{
    int count = repair->triangle_count;
    qs_buckets table = {0};
    region r = {.triangles = qs_alloc(count, sizeof(int), repair->error)};
    qs_ranked *seeds = qs_alloc(count, sizeof *seeds, repair->error);
    repair->geometry->planes = qs_alloc(count, sizeof(qs_plane), repair->error);
    bool ok = r.triangles && seeds && repair->geometry->planes &&
              qs_buckets_init(&table, count, repair->error);
    for (int i = 0; ok && i < count; i++) {
        seeds[i] = (qs_ranked){qs_vec3_length(qs_repair_area_vector(repair, i)), i};
        repair->triangles[i].plane = NO_PLANE;
    }
    if (ok)
        qs_rank(seeds, count);
    for (int i = 0; ok && i < count; i++) {
        if (repair->triangles[seeds[i].item].plane != NO_PLANE)
            continue;
        grow_region(repair, &r, seeds[i].item);
        int plane = plane_for(repair, &table, &r);
        for (int member = 0; member < r.count; member++)
            repair->triangles[r.triangles[member]].plane = plane;
        ok = qs_repair_continue(repair, i, count);
    }
    ok = ok && close_cracks(repair);
    qs_buckets_free(&table);
    qs_free(seeds);
    qs_free(r.triangles);
    return ok;
}
