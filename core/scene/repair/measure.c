/* Area and volume, from which sides of the walls touch the room's air. */
#include "base/memory.h"
#include "scene/rays/crossing.h"
#include "scene/repair/repair.h"

/* Walls that furniture may partly cover are sampled at about this many points in all. */
#define SAMPLES 20000

typedef struct {
    double area_m2;
    double volume_m3; /* by the divergence theorem */
    qs_vec3 opening;  /* the sum of outward area vectors: zero if the surface closes */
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

static void add_sample(const qs_geometry *geometry, int piece, qs_vec3 point, double area_m2,
                       totals *sum)
{
    if (!geometry->watertight && is_covered(geometry, piece, point))
        return;
    if (!geometry->closed) {
        sum->area_m2 += area_m2;
        return;
    }
    qs_vec3 normal = geometry->walls[geometry->pieces[piece].wall].normal;
    qs_vec3 centre = qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5);
    double lift_m = (geometry->watertight ? 1e-3 : 2) * geometry->tolerance_m;
    bool in_front = qs_geometry_contains(geometry, qs_vec3_step(point, normal, lift_m));
    bool behind = geometry->watertight
                      ? !in_front
                      : qs_geometry_contains(geometry, qs_vec3_step(point, normal, -lift_m));
    qs_vec3 outwards = qs_vec3_scale(normal, area_m2 * (behind - in_front));
    sum->area_m2 += area_m2 * (behind + in_front);
    sum->volume_m3 += qs_vec3_dot(outwards, qs_vec3_sub(point, centre)) / 3;
    sum->opening = qs_vec3_add(sum->opening, outwards);
}

static void add_piece(const qs_geometry *geometry, int piece, double samples_per_m2, totals *sum)
{
    const qs_vec3 *corners = geometry->corners + geometry->pieces[piece].first_corner;
    for (int i = 2; i < geometry->pieces[piece].corner_count; i++) {
        double area_m2 = qs_vec3_length(qs_area_vector(corners[0], corners[i - 1], corners[i]));
        int count = 1 + (int)fmin(area_m2 * samples_per_m2, SAMPLES);
        for (int n = 0; n < count; n++)
            add_sample(geometry, piece, sample_point(corners[0], corners[i - 1], corners[i], n),
                       area_m2 / count, sum);
    }
}

bool qs_repair_measure(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    double all_m2 = 0;
    for (int i = 0; i < geometry->wall_count; i++)
        all_m2 += geometry->walls[i].area_m2;
    totals sum = {0};
    geometry->air_bounds = geometry->bounds;
    geometry->material_areas_m2 = qs_alloc(geometry->material_count, sizeof(double), repair->error);
    if (!geometry->material_areas_m2)
        return false;
    for (int i = 0; i < geometry->piece_count; i++) {
        double before_m2 = sum.area_m2;
        add_piece(geometry, i, geometry->watertight ? 0 : SAMPLES / all_m2, &sum);
        geometry->material_areas_m2[geometry->walls[geometry->pieces[i].wall].material] +=
            sum.area_m2 - before_m2;
        if (!qs_repair_continue(repair, i, geometry->piece_count))
            return false;
    }
    /* The theorem is exact where the surface closes; holes leave only the count of cells. */
    double counted_m3 = qs_air_cells_volume(geometry);
    bool closes = geometry->watertight || (qs_vec3_length(sum.opening) < 1e-3 * sum.area_m2 &&
                                           fabs(sum.volume_m3 - counted_m3) < 0.03 * counted_m3);
    geometry->area_m2 = sum.area_m2;
    geometry->volume_m3 = closes ? fabs(sum.volume_m3) : counted_m3;
    return true;
}
