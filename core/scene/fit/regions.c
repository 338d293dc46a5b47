/* Planes by region growing, in a few rounds: each round grows the largest regions of the last one
 * first, from the planes that they had. The last step, which gives each triangle at a crease the
 * plane that suits it best, is after Cohen-Steiner, Alliez and Desbrun, "Variational shape
 * approximation" (2004). */
#include "base/memory.h"
#include "scene/fit/scan.h"

#include <string.h>

#define DEVIATIONS 4.0        /* the tolerance, in deviations of the points from their planes */
#define LEAST_WIDTHS 8.0      /* a region is so many tolerances wide, or it is clutter */
#define PARALLEL_COSINE 0.985 /* of regions that may share a plane */
#define FACING_COSINE 0.5     /* of a triangle to its region */
enum { ROUNDS = 4, SWEEPS = 3, LEAST_COUNT = 2, FEW = 8, SHARED_PLANES = 256 };

typedef struct {
    qs_scan *scan;
    qs_repair *repair;
    qs_region *last_regions;
    int *last_region_of, *members;
    qs_ranked *seeds;
} grower;

static double farthest_m(const qs_repair *repair, int triangle, const qs_region *region)
{
    double most = 0;
    for (int k = 0; k < 3; k++)
        most = fmax(most, fabs(qs_region_height_m(region, qs_repair_corner(repair, triangle, k))));
    return most;
}

static double mean_square_m2(const qs_repair *repair, int triangle, const qs_region *region)
{
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        double height_m = qs_region_height_m(region, qs_repair_corner(repair, triangle, k));
        sum += height_m * height_m;
    }
    return sum / 3;
}

static void add_triangle(const qs_repair *repair, qs_region *region, int triangle)
{
    qs_vec3 area = qs_repair_area_vector(repair, triangle), low = repair->geometry->bounds.low;
    double area_m2 = qs_vec3_length(area);
    for (int k = 0; k < 3; k++)
        region->moment = qs_vec3_step(
            region->moment, qs_vec3_sub(qs_repair_corner(repair, triangle, k), low), area_m2 / 3);
    region->area_vector = qs_vec3_add(region->area_vector, area);
    region->area_m2 += area_m2;
    region->count++;
}

/* The noise of inner points cancels in the sum of the area vectors. */
static void find_plane(const qs_repair *repair, qs_region *region)
{
    if (!(qs_vec3_length(region->area_vector) > 0))
        return;
    region->normal = qs_vec3_unit(region->area_vector);
    region->offset = qs_vec3_dot(region->normal, repair->geometry->bounds.low) +
                     qs_vec3_dot(region->normal, region->moment) / region->area_m2;
}

/* A triangle that is narrower than the noise may face anywhere. */
static bool belongs(const qs_scan *scan, int triangle, const qs_region *region, double within_m)
{
    const qs_repair *repair = scan->repair;
    if (farthest_m(repair, triangle, region) > within_m)
        return false;
    qs_vec3 area = qs_repair_area_vector(repair, triangle);
    double area_m2 = qs_vec3_length(area), along_m2 = qs_vec3_dot(area, region->normal);
    if (along_m2 > FACING_COSINE * area_m2)
        return true;
    double longest_m = 0;
    for (int k = 0; k < 3; k++)
        longest_m =
            fmax(longest_m, qs_vec3_distance(qs_repair_corner(repair, triangle, k),
                                             qs_repair_corner(repair, triangle, (k + 1) % 3)));
    return 2 * area_m2 < scan->tolerance_m * longest_m;
}

static void grow(grower *g, int seed, int index)
{
    qs_triangle *triangles = g->repair->triangles;
    qs_region *region = &g->scan->regions[index];
    const qs_region *last =
        g->last_region_of[seed] >= 0 ? &g->last_regions[g->last_region_of[seed]] : NULL;
    if (last && !belongs(g->scan, seed, last, g->scan->tolerance_m))
        last = NULL;
    *region = last ? (qs_region){last->normal, .offset = last->offset} : (qs_region){0};
    triangles[g->members[0] = seed].plane = index;
    add_triangle(g->repair, region, seed);
    for (int i = 0; i < region->count; i++) {
        if (!last || region->area_m2 > last->area_m2)
            find_plane(g->repair, region);
        for (int k = 0; k < 3; k++) {
            int other = g->scan->neighbours[3 * g->members[i] + k];
            if (other < 0 || triangles[other].plane != QS_NO_REGION ||
                !belongs(g->scan, other, region, g->scan->tolerance_m))
                continue;
            triangles[g->members[region->count] = other].plane = index;
            add_triangle(g->repair, region, other);
        }
    }
    find_plane(g->repair, region);
}

/* Furniture cuts a wall into parts, and a headset saves it in several. */
static bool join_earlier(grower *g, int index)
{
    qs_region *regions = g->scan->regions;
    int count = regions[index].count;
    for (int other = 0; other < index && other < SHARED_PLANES; other++) {
        if (regions[other].area_m2 < regions[index].area_m2 ||
            qs_vec3_dot(regions[other].normal, regions[index].normal) < PARALLEL_COSINE)
            continue;
        int near = 0;
        while (near < count &&
               farthest_m(g->repair, g->members[near], &regions[other]) <= g->scan->tolerance_m)
            near++;
        if (near < count)
            continue;
        for (int i = 0; i < count; i++) {
            g->repair->triangles[g->members[i]].plane = other;
            add_triangle(g->repair, &regions[other], g->members[i]);
        }
        return true;
    }
    return false;
}

static bool run_round(grower *g)
{
    qs_scan *scan = g->scan;
    qs_repair *repair = g->repair;
    int count = repair->triangle_count;
    memcpy(g->last_regions, scan->regions, scan->region_count * sizeof *scan->regions);
    for (int i = 0; i < count; i++) {
        int last = g->last_region_of[i] = scan->region_count ? repair->triangles[i].plane : -1;
        g->seeds[i] = (qs_ranked){last >= 0 ? g->last_regions[last].area_m2
                                            : qs_vec3_length(qs_repair_area_vector(repair, i)),
                                  i};
        repair->triangles[i].plane = QS_NO_REGION;
    }
    qs_rank(g->seeds, count);
    scan->region_count = 0;
    for (int i = 0; i < count; i++) {
        if (repair->triangles[g->seeds[i].item].plane != QS_NO_REGION)
            continue;
        grow(g, g->seeds[i].item, scan->region_count);
        scan->region_count += !join_earlier(g, scan->region_count);
        if (!qs_repair_continue(repair, 0, 1))
            return false;
    }
    return true;
}

/* Scanners smooth their meshes, so that walls wander further than neighbouring triangles show. */
static double deviation_m(const qs_scan *scan)
{
    const qs_repair *repair = scan->repair;
    double sum = 0, all_m2 = 0;
    for (int i = 0; i < repair->triangle_count; i++) {
        const qs_region *region = &scan->regions[repair->triangles[i].plane];
        double area_m2 = region->count < FEW ? 0 : qs_vec3_length(qs_repair_area_vector(repair, i));
        sum += area_m2 * mean_square_m2(repair, i, region);
        all_m2 += area_m2;
    }
    return all_m2 > 0 ? sqrt(sum / all_m2) : 0;
}

static bool is_clutter(const qs_scan *scan, const qs_region *region)
{
    double least_m = LEAST_WIDTHS * scan->tolerance_m;
    return region->count < LEAST_COUNT || region->area_m2 < least_m * least_m;
}

/* A few triangles round a stray point give way to a much larger neighbour. */
static void choose_region(const qs_scan *scan, int triangle)
{
    const qs_repair *repair = scan->repair;
    int *own = &repair->triangles[triangle].plane;
    for (int k = 0; k < 3; k++) {
        int neighbour = scan->neighbours[3 * triangle + k];
        int other = neighbour >= 0 ? repair->triangles[neighbour].plane : QS_NO_REGION;
        if (other == QS_NO_REGION || other == *own)
            continue;
        const qs_region *region = &scan->regions[other];
        bool gives_way = *own == QS_NO_REGION || (scan->regions[*own].count < FEW &&
                                                  region->count > FEW * scan->regions[*own].count);
        bool may_take = gives_way || region->count >= FEW || scan->regions[*own].count < FEW;
        if (may_take && belongs(scan, triangle, region, 1.5 * scan->tolerance_m) &&
            (gives_way || mean_square_m2(repair, triangle, region) <
                              mean_square_m2(repair, triangle, &scan->regions[*own])))
            *own = other;
    }
}

static void refit(const qs_scan *scan)
{
    const qs_repair *repair = scan->repair;
    for (qs_region *region = scan->regions; region < scan->regions + scan->region_count; region++)
        *region = (qs_region){region->normal, .offset = region->offset};
    for (int i = 0; i < repair->triangle_count; i++)
        if (repair->triangles[i].plane != QS_NO_REGION)
            add_triangle(repair, &scan->regions[repair->triangles[i].plane], i);
    for (int i = 0; i < scan->region_count; i++)
        find_plane(repair, &scan->regions[i]);
}

static void settle_borders(const qs_scan *scan)
{
    qs_triangle *triangles = scan->repair->triangles;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < scan->repair->triangle_count; i++)
            if (triangles[i].plane >= 0 && is_clutter(scan, &scan->regions[triangles[i].plane]))
                triangles[i].plane = QS_NO_REGION;
        for (int i = 0; i < scan->repair->triangle_count; i++)
            choose_region(scan, i);
        refit(scan);
    }
}

bool qs_scan_find_regions(qs_scan *scan, double widest_m)
{
    qs_repair *repair = scan->repair;
    size_t count = repair->triangle_count;
    scan->regions = qs_alloc_untouched(count, sizeof(qs_region), repair->error);
    grower g = {scan,
                repair,
                qs_alloc_untouched(count, sizeof(qs_region), repair->error),
                qs_alloc(count, sizeof(int), repair->error),
                qs_alloc(count, sizeof(int), repair->error),
                qs_alloc(count, sizeof(qs_ranked), repair->error)};
    bool ok = scan->regions && g.last_regions && g.last_region_of && g.members && g.seeds;
    for (int round = 0; ok && round < ROUNDS; round++) {
        if (round > 0)
            scan->tolerance_m =
                fmin(fmax(scan->tolerance_m, DEVIATIONS * deviation_m(scan)), widest_m);
        ok = run_round(&g);
    }
    if (ok)
        settle_borders(scan);
    qs_free(g.last_regions);
    qs_free(g.last_region_of);
    qs_free(g.members);
    qs_free(g.seeds);
    return ok;
}
