#include "survey/scatter.h"

#include "base/memory.h"
#include "early/points.h"

/* How far an edge ends the mirror, from 0 to 1. A flat join continues a wall, and so does a right
 * angle, in which the wall meets its own image. */
static double openness(double angle_rad)
{
    if (angle_rad > 1.25 * QS_PI)
        return 1;
    return angle_rad > QS_PI / 2 ? fabs(sin(2 * angle_rad)) : 0;
}

double *qs_panel_sides_m(const qs_geometry *geometry, qs_error *error)
{
    double *lengths_m = qs_alloc((size_t)geometry->wall_count + 1, sizeof *lengths_m, error);
    if (!lengths_m)
        return NULL;
    for (int i = 0; i < geometry->edge_count && geometry->edges[i].in_room; i++) {
        const qs_edge *edge = &geometry->edges[i];
        double open_m = openness(edge->angle_rad) * qs_vec3_distance(edge->start, edge->end);
        lengths_m[edge->walls[0]] += open_m;
        if (edge->walls[1] != edge->walls[0])
            lengths_m[edge->walls[1]] += open_m;
    }
    for (int wall = 0; wall < geometry->wall_count; wall++)
        lengths_m[wall] = lengths_m[wall] > geometry->tolerance_m
                              ? 4 * geometry->walls[wall].area_m2 / lengths_m[wall]
                              : HUGE_VAL;
    return lengths_m;
}

/* Below this frequency a strip is narrower than the Fresnel zone, and by Kirchhoff's integral the
 * energy it mirrors falls in proportion to frequency. */
static double limit_hz(const qs_bounce *bounce, double width_m, double speed_m_per_s)
{
    double distance_m = bounce->before_m * (1 - bounce->before_m / bounce->length_m);
    return speed_m_per_s * distance_m / (width_m * width_m);
}

void qs_panel_reflect(const qs_bounce *bounce, const qs_acoustics *acoustics, double *shares)
{
    if (isinf(bounce->side_m))
        return;
    double widths_m[2] = {bounce->side_m, bounce->side_m * bounce->cosine};
    for (int i = 0; i < 2; i++) {
        double limit = limit_hz(bounce, widths_m[i], acoustics->speed_m_per_s);
        for (int band = 0; band < acoustics->band_count && acoustics->band_hz[band] < limit; band++)
            shares[band] *= acoustics->band_hz[band] / limit;
    }
}

static void lose_to_roughness(const qs_geometry *geometry, const qs_acoustics *acoustics,
                              const int32_t *chain, int order, double *shares)
{
    for (int i = 0; i < order; i++)
        for (int band = 0; chain[i] >= 0 && band < acoustics->band_count; band++)
            shares[band] *=
                1 - acoustics->surfaces[geometry->walls[chain[i]].material].scattering[band];
}

static void lose_to_size(const qs_geometry *geometry, const qs_acoustics *acoustics,
                         const double *sides_m, const int32_t *chain, const qs_path *path,
                         const qs_vec3 ends[2], double *shares)
{
    bool any_small = false;
    for (int i = 0; i < path->order; i++)
        any_small = any_small || (chain[i] >= 0 && !isinf(sides_m[chain[i]]));
    qs_vec3 points[QS_MAX_CHAIN + 2];
    if (!any_small || !qs_path_points(geometry, chain, path->order, ends[0], ends[1], points))
        return;
    qs_bounce bounce = {.length_m = path->delay_ms * acoustics->speed_m_per_s / 1000};
    for (int i = 0; i < path->order; i++) {
        qs_vec3 leg = qs_vec3_sub(points[i + 1], points[i]);
        double leg_m = qs_vec3_length(leg);
        bounce.before_m += leg_m;
        if (chain[i] < 0 || leg_m == 0)
            continue;
        bounce.side_m = sides_m[chain[i]];
        bounce.cosine = qs_vec3_dot(leg, geometry->walls[chain[i]].normal) / leg_m;
        qs_panel_reflect(&bounce, acoustics, shares);
    }
}

void qs_scatter_paths_between(qs_path_set *paths, const qs_geometry *geometry,
                              const qs_acoustics *acoustics, const double *sides_m, qs_vec3 source,
                              qs_vec3 receiver)
{
    for (size_t i = 0; i < paths->count; i++) {
        const qs_path *path = &paths->paths[i];
        const int32_t *chain = qs_path_chain(paths, path);
        double shares[QS_MAX_BANDS];
        for (int band = 0; band < QS_MAX_BANDS; band++)
            shares[band] = 1;
        lose_to_roughness(geometry, acoustics, chain, path->order, shares);
        lose_to_size(geometry, acoustics, sides_m, chain, path, (qs_vec3[]){source, receiver},
                     shares);
        for (int band = 0; band < paths->band_count; band++)
            paths->gains[path->gains_at + (size_t)band] *= sqrt(shares[band]);
    }
}

bool qs_scatter_paths(qs_path_set *paths, const qs_geometry *geometry,
                      const qs_acoustics *acoustics, qs_error *error)
{
    double *sides_m = qs_panel_sides_m(geometry, error);
    if (!sides_m)
        return false;
    qs_scatter_paths_between(paths, geometry, acoustics, sides_m, acoustics->source.position,
                             acoustics->receiver.position);
    qs_free(sides_m);
    return true;
}
