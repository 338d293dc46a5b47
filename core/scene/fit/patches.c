/* Planes by region growing, in a few rounds: each round grows the largest patches of the last one
 * first, from the planes that they had. The last step, which gives each triangle at a crease the
 * plane that suits it best, is after Cohen-Steiner, Alliez and Desbrun, "Variational shape
 * approximation" (2004). */
#include "base/memory.h"
#include "scene/fit/scan.h"

#include <string.h>

#define DEVIATIONS 4.0        /* the tolerance, in deviations of the points from their planes */
#define LEAST_WIDTHS 8.0      /* a patch is so many tolerances wide, or it is clutter */
#define PARALLEL_COSINE 0.985 /* of patches that may share a plane */
#define FACING_COSINE 0.5     /* of a triangle to its patch */
enum { ROUNDS = 4, SWEEPS = 3, LEAST_COUNT = 2, FEW = 8, SHARED_PLANES = 256 };

typedef struct {
    qs_scan *scan;
    qs_repair *repair;
    qs_patch *last_patches;
    int *last_patch_of, *members;
    qs_ranked *seeds;
} grower;

static double farthest_m(const qs_repair *repair, int triangle, const qs_patch *patch)
{
    double most = 0;
    for (int k = 0; k < 3; k++)
        most = fmax(most, fabs(qs_patch_height_m(patch, qs_repair_corner(repair, triangle, k))));
    return most;
}

static double mean_square_m2(const qs_repair *repair, int triangle, const qs_patch *patch)
{
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        double height_m = qs_patch_height_m(patch, qs_repair_corner(repair, triangle, k));
        sum += height_m * height_m;
    }
    return sum / 3;
}

static void add_triangle(const qs_repair *repair, qs_patch *patch, int triangle)
{
    qs_vec3 area = qs_repair_area_vector(repair, triangle), low = repair->geometry->bounds.low;
    double area_m2 = qs_vec3_length(area);
    for (int k = 0; k < 3; k++)
        patch->moment = qs_vec3_step(
            patch->moment, qs_vec3_sub(qs_repair_corner(repair, triangle, k), low), area_m2 / 3);
    patch->area_vector = qs_vec3_add(patch->area_vector, area);
    patch->area_m2 += area_m2;
    patch->count++;
}

/* The noise of inner points cancels in the sum of the area vectors. */
static void find_plane(const qs_repair *repair, qs_patch *patch)
{
    if (!(qs_vec3_length(patch->area_vector) > 0))
        return;
    patch->normal = qs_vec3_unit(patch->area_vector);
    patch->offset = qs_vec3_dot(patch->normal, repair->geometry->bounds.low) +
                    qs_vec3_dot(patch->normal, patch->moment) / patch->area_m2;
}

/* A triangle that is narrower than the noise may face anywhere. */
static bool belongs(const qs_scan *scan, int triangle, const qs_patch *patch, double within_m)
{
    const qs_repair *repair = scan->repair;
    if (farthest_m(repair, triangle, patch) > within_m)
        return false;
    qs_vec3 area = qs_repair_area_vector(repair, triangle);
    double area_m2 = qs_vec3_length(area), along_m2 = qs_vec3_dot(area, patch->normal);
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
    qs_patch *patch = &g->scan->patches[index];
    const qs_patch *last =
        g->last_patch_of[seed] >= 0 ? &g->last_patches[g->last_patch_of[seed]] : NULL;
    if (last && !belongs(g->scan, seed, last, g->scan->tolerance_m))
        last = NULL;
    *patch = last ? (qs_patch){last->normal, .offset = last->offset} : (qs_patch){0};
    triangles[g->members[0] = seed].plane = index;
    add_triangle(g->repair, patch, seed);
    for (int i = 0; i < patch->count; i++) {
        if (!last || patch->area_m2 > last->area_m2)
            find_plane(g->repair, patch);
        for (int k = 0; k < 3; k++) {
            int other = g->scan->neighbours[3 * g->members[i] + k];
            if (other < 0 || triangles[other].plane != QS_NO_PATCH ||
                !belongs(g->scan, other, patch, g->scan->tolerance_m))
                continue;
            triangles[g->members[patch->count] = other].plane = index;
            add_triangle(g->repair, patch, other);
        }
    }
    find_plane(g->repair, patch);
}

/* Furniture cuts a wall into parts, and a headset saves it in several. */
static bool join_earlier(grower *g, int index)
{
    qs_patch *patches = g->scan->patches;
    int count = patches[index].count;
    for (int other = 0; other < index && other < SHARED_PLANES; other++) {
        if (patches[other].area_m2 < patches[index].area_m2 ||
            qs_vec3_dot(patches[other].normal, patches[index].normal) < PARALLEL_COSINE)
            continue;
        int near = 0;
        while (near < count &&
               farthest_m(g->repair, g->members[near], &patches[other]) <= g->scan->tolerance_m)
            near++;
        if (near < count)
            continue;
        for (int i = 0; i < count; i++) {
            g->repair->triangles[g->members[i]].plane = other;
            add_triangle(g->repair, &patches[other], g->members[i]);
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
    memcpy(g->last_patches, scan->patches, scan->patch_count * sizeof *scan->patches);
    for (int i = 0; i < count; i++) {
        int last = g->last_patch_of[i] = scan->patch_count ? repair->triangles[i].plane : -1;
        g->seeds[i] = (qs_ranked){last >= 0 ? g->last_patches[last].area_m2
                                            : qs_vec3_length(qs_repair_area_vector(repair, i)),
                                  i};
        repair->triangles[i].plane = QS_NO_PATCH;
    }
    qs_rank(g->seeds, count);
    scan->patch_count = 0;
    for (int i = 0; i < count; i++) {
        if (repair->triangles[g->seeds[i].item].plane != QS_NO_PATCH)
            continue;
        grow(g, g->seeds[i].item, scan->patch_count);
        scan->patch_count += !join_earlier(g, scan->patch_count);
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
        const qs_patch *patch = &scan->patches[repair->triangles[i].plane];
        double area_m2 = patch->count < FEW ? 0 : qs_vec3_length(qs_repair_area_vector(repair, i));
        sum += area_m2 * mean_square_m2(repair, i, patch);
        all_m2 += area_m2;
    }
    return all_m2 > 0 ? sqrt(sum / all_m2) : 0;
}

static bool is_clutter(const qs_scan *scan, const qs_patch *patch)
{
    double least_m = LEAST_WIDTHS * scan->tolerance_m;
    return patch->count < LEAST_COUNT || patch->area_m2 < least_m * least_m;
}

/* A few triangles round a stray point give way to a much larger neighbour. */
static void choose_patch(const qs_scan *scan, int triangle)
{
    const qs_repair *repair = scan->repair;
    int *own = &repair->triangles[triangle].plane;
    for (int k = 0; k < 3; k++) {
        int neighbour = scan->neighbours[3 * triangle + k];
        int other = neighbour >= 0 ? repair->triangles[neighbour].plane : QS_NO_PATCH;
        if (other == QS_NO_PATCH || other == *own)
            continue;
        const qs_patch *patch = &scan->patches[other];
        bool gives_way = *own == QS_NO_PATCH || (scan->patches[*own].count < FEW &&
                                                 patch->count > FEW * scan->patches[*own].count);
        bool may_take = gives_way || patch->count >= FEW || scan->patches[*own].count < FEW;
        if (may_take && belongs(scan, triangle, patch, 1.5 * scan->tolerance_m) &&
            (gives_way || mean_square_m2(repair, triangle, patch) <
                              mean_square_m2(repair, triangle, &scan->patches[*own])))
            *own = other;
    }
}

static void refit(const qs_scan *scan)
{
    const qs_repair *repair = scan->repair;
    for (qs_patch *patch = scan->patches; patch < scan->patches + scan->patch_count; patch++)
        *patch = (qs_patch){patch->normal, .offset = patch->offset};
    for (int i = 0; i < repair->triangle_count; i++)
        if (repair->triangles[i].plane != QS_NO_PATCH)
            add_triangle(repair, &scan->patches[repair->triangles[i].plane], i);
    for (int i = 0; i < scan->patch_count; i++)
        find_plane(repair, &scan->patches[i]);
}

static void settle_borders(const qs_scan *scan)
{
    qs_triangle *triangles = scan->repair->triangles;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (int i = 0; i < scan->repair->triangle_count; i++)
            if (triangles[i].plane >= 0 && is_clutter(scan, &scan->patches[triangles[i].plane]))
                triangles[i].plane = QS_NO_PATCH;
        for (int i = 0; i < scan->repair->triangle_count; i++)
            choose_patch(scan, i);
        refit(scan);
    }
}

bool qs_scan_find_patches(qs_scan *scan, double widest_m)
{
    qs_repair *repair = scan->repair;
    size_t count = repair->triangle_count;
    scan->patches = qs_alloc_untouched(count, sizeof(qs_patch), repair->error);
    grower g = {scan,
                repair,
                qs_alloc_untouched(count, sizeof(qs_patch), repair->error),
                qs_alloc(count, sizeof(int), repair->error),
                qs_alloc(count, sizeof(int), repair->error),
                qs_alloc(count, sizeof(qs_ranked), repair->error)};
    bool ok = scan->patches && g.last_patches && g.last_patch_of && g.members && g.seeds;
    for (int round = 0; ok && round < ROUNDS; round++) {
        if (round > 0)
            scan->tolerance_m =
                fmin(fmax(scan->tolerance_m, DEVIATIONS * deviation_m(scan)), widest_m);
        ok = run_round(&g);
    }
    if (ok)
        settle_borders(scan);
    qs_free(g.last_patches);
    qs_free(g.last_patch_of);
    qs_free(g.members);
    qs_free(g.seeds);
    return ok;
}
