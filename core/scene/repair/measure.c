/* Area and volume, from which sides of the walls touch each space. */
#include "base/memory.h"
#include "base/numbers.h"
#include "scene/rays/crossing.h"
#include "scene/repair/repair.h"

/* Walls that furniture may partly cover are sampled at about this many points in all. */
#define SAMPLES 20000

typedef struct {
    qs_vec3 volumes_m3; /* by the divergence theorem, along each axis */
    qs_vec3 opening;    /* the sum of outward area vectors: zero if the surface closes */
    qs_bounds bounds;   /* of the pieces that touch it */
} totals;

/* Point n of the R2 sequence, which spreads evenly, folded into a triangle. */
static qs_vec3 sample_point(qs_vec3 a, qs_vec3 b, qs_vec3 c, int n)
{
    double u = fmod(0.3271 + 0.7548776662466927 * n, 1);
    double v = fmod(0.3413 + 0.5698402909980532 * n, 1);
    if (u + v > 1) {
        u = 1 - u;
        v = 1 - v;
    }
    return qs_vec3_step(qs_vec3_mix(a, b, u), qs_vec3_sub(c, a), v);
}

/* Where pieces of one plane overlap, only the top one counts. */
static bool is_covered(const qs_geometry *geometry, int piece, qs_vec3 point)
{
    const qs_wall *wall = &geometry->walls[geometry->pieces[piece].wall];
    double lift_m = geometry->tolerance_m;
    qs_hit hit;
    return qs_geometry_nearest(geometry, qs_vec3_step(point, wall->normal, -lift_m), wall->normal,
                               2 * lift_m, &hit) &&
           qs_piece_covers(geometry, hit.piece, piece) &&
           geometry->walls[hit.wall].plane == wall->plane;
}

static void add_area(const qs_geometry *geometry, int space, int piece, double area_m2)
{
    qs_geometry *view = &geometry->spaces->views[space];
    view->area_m2 += area_m2;
    view->material_areas_m2[geometry->walls[geometry->pieces[piece].wall].material] += area_m2;
}

static void add_sample(const qs_geometry *geometry, int piece, qs_vec3 point, double area_m2,
                       totals *sums)
{
    const qs_spaces *spaces = geometry->spaces;
    if (!geometry->watertight && is_covered(geometry, piece, point))
        return;
    if (!geometry->closed)
        add_area(geometry, 0, piece, area_m2);
    int last = spaces->count - 1;
    if (!spaces->views[last].closed)
        return;
    qs_vec3 normal = geometry->walls[geometry->pieces[piece].wall].normal;
    qs_vec3 arm = qs_vec3_sub(point, qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5));
    double lift_m = (spaces->cells ? 2 : 1e-3) * geometry->tolerance_m;
    int beside[2] = {qs_space_at(geometry, qs_vec3_step(point, normal, lift_m)), QS_NO_SPACE};
    if (spaces->cells)
        beside[1] = qs_space_at(geometry, qs_vec3_step(point, normal, -lift_m));
    else if (beside[0] == QS_NO_SPACE)
        beside[1] = last;
    for (int side = 0; side < 2; side++) {
        if (beside[side] == QS_NO_SPACE)
            continue;
        totals *sum = &sums[beside[side]];
        qs_vec3 out = qs_vec3_scale(normal, side ? area_m2 : -area_m2);
        add_area(geometry, beside[side], piece, area_m2);
        sum->volumes_m3 =
            qs_vec3_add(sum->volumes_m3, (qs_vec3){out.x * arm.x, out.y * arm.y, out.z * arm.z});
        sum->opening = qs_vec3_add(sum->opening, out);
        sum->bounds = qs_bounds_join(sum->bounds, qs_piece_bounds(geometry, piece));
    }
}

static void add_piece(const qs_geometry *geometry, int piece, double samples_per_m2, totals *sums)
{
    const qs_vec3 *corners = geometry->corners + geometry->pieces[piece].first_corner;
    for (int i = 2; i < geometry->pieces[piece].corner_count; i++) {
        double area_m2 = qs_vec3_length(qs_area_vector(corners[0], corners[i - 1], corners[i]));
        int count = 1 + (int)fmin(area_m2 * samples_per_m2, SAMPLES);
        for (int n = 0; n < count; n++)
            add_sample(geometry, piece, sample_point(corners[0], corners[i - 1], corners[i], n),
                       area_m2 / count, sums);
    }
}

/* The theorem is exact where the surface closes, and along any axis that no hole faces. Holes on
 * all sides leave only the count of cells. */
static double volume_among_cells_m3(const qs_geometry *geometry, const qs_body *body,
                                    const totals *sum, double area_m2)
{
    qs_vec3 cell_m = qs_cell_sides_m(geometry);
    double counted_m3 = cell_m.x * cell_m.y * cell_m.z * body->cell_count;
    double coarseness =
        cell_m.x / body->chord_m.x + cell_m.y / body->chord_m.y + cell_m.z / body->chord_m.z;
    double margin = qs_clamp(coarseness - 0.02, 0.03, 0.5);
    double closed_m2 = 1e-3 * area_m2, volume_m3 = counted_m3, least_m2 = closed_m2;
    for (int axis = 0; axis < 3; axis++) {
        /* The mean of the three does not depend on where in its triangle a sample lies. */
        double along_m3 = qs_vec3_length(sum->opening) < closed_m2
                              ? qs_vec3_dot(sum->volumes_m3, (qs_vec3){1, 1, 1}) / 3
                              : qs_vec3_at(sum->volumes_m3, axis);
        double open_m2 = fabs(qs_vec3_at(sum->opening, axis));
        if (open_m2 < least_m2 && fabs(along_m3 - counted_m3) < margin * counted_m3) {
            least_m2 = open_m2;
            volume_m3 = along_m3;
        }
    }
    return volume_m3;
}

/* A floor may run on under other rooms, so the walls' bounds are cut back to near the cells. */
static qs_bounds bounds_among_cells(const qs_geometry *geometry, const qs_body *body,
                                    const totals *sum)
{
    qs_vec3 reach_m = qs_vec3_scale(qs_cell_sides_m(geometry), 2);
    qs_bounds walls = qs_bounds_join(sum->bounds, body->bounds);
    qs_vec3 low = qs_vec3_sub(body->bounds.low, reach_m);
    qs_vec3 high = qs_vec3_add(body->bounds.high, reach_m);
    return (qs_bounds){
        {fmax(low.x, walls.low.x), fmax(low.y, walls.low.y), fmax(low.z, walls.low.z)},
        {fmin(high.x, walls.high.x), fmin(high.y, walls.high.y), fmin(high.z, walls.high.z)}};
}

static void conclude(const qs_repair *repair, int space, const totals *sum)
{
    const qs_geometry *geometry = repair->geometry;
    qs_geometry *view = &geometry->spaces->views[space];
    view->air_bounds = geometry->bounds;
    if (view->closed && geometry->spaces->cells) {
        const qs_body *body = &repair->bodies[space];
        view->volume_m3 = volume_among_cells_m3(geometry, body, sum, view->area_m2);
        view->air_bounds = bounds_among_cells(geometry, body, sum);
    } else if (view->closed) {
        view->volume_m3 = fabs(qs_vec3_dot(sum->volumes_m3, (qs_vec3){1, 1, 1})) / 3;
    }
}

bool qs_repair_measure(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    qs_spaces *spaces = geometry->spaces;
    double all_m2 = 0;
    for (int i = 0; i < geometry->wall_count; i++)
        all_m2 += geometry->walls[i].area_m2;
    totals sums[QS_MAX_SPACES];
    for (int i = 0; i < spaces->count; i++) {
        sums[i] = (totals){.bounds = qs_bounds_empty()};
        spaces->views[i].material_areas_m2 =
            qs_alloc(geometry->material_count, sizeof(double), repair->error);
        if (!spaces->views[i].material_areas_m2)
            return false;
    }
    bool is_shell = geometry->watertight && !spaces->cells;
    for (int i = 0; i < geometry->piece_count; i++) {
        add_piece(geometry, i, is_shell ? 0 : SAMPLES / all_m2, sums);
        if (!qs_repair_continue(repair, i, geometry->piece_count))
            return false;
    }
    for (int i = 0; i < spaces->count; i++)
        conclude(repair, i, &sums[i]);
    return true;
}
