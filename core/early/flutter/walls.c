/* Which walls flutter. */
#include "early/flutter/train.h"

#define PARALLEL_COSINE 0.9998 /* one degree */

/* A train must rise above the reverberation of 5 ms before it has fallen by 45 dB, relative to free
 * sound across the room. */
#define HEARD 3e-5
#define WINDOW_M 1.7

void qs_flutter_axes_of(const qs_geometry *geometry, qs_flutter_axes *axes)
{
    for (axes->count = 0; axes->count < QS_FLUTTER_MAX_AXES; axes->count++) {
        const qs_wall *largest = NULL;
        for (const qs_wall *wall = geometry->walls; wall < geometry->walls + geometry->wall_count;
             wall++) {
            bool is_new = !largest || wall->area_m2 > largest->area_m2;
            for (int i = 0; is_new && i < axes->count; i++)
                is_new = fabs(qs_vec3_dot(wall->normal, axes->normals[i])) < PARALLEL_COSINE;
            largest = is_new ? wall : largest;
        }
        if (!largest)
            return;
        axes->normals[axes->count] = largest->normal;
    }
}

bool qs_flutter_find_walls(const qs_flutter_search *search, qs_vec3 axis, qs_facing_walls *facing)
{
    const qs_geometry *geometry = qs_rays_geometry(search->rays);
    qs_vec3 middle = qs_vec3_mix(search->source, search->receiver, 0.4913);
    facing->width_m = 0;
    for (int side = 0; side < 2; side++) {
        qs_hit hit;
        if (!qs_rays_nearest(search->rays, middle, qs_vec3_scale(axis, side ? 1 : -1), HUGE_VAL,
                             &hit) ||
            fabs(qs_vec3_dot(geometry->walls[hit.wall].normal, axis)) < PARALLEL_COSINE)
            return false;
        facing->walls[side] = hit.wall;
        facing->width_m += hit.distance_m;
    }
    return true;
}

void qs_flutter_mirror(const qs_flutter_search *search, const qs_collector *collector, int wall,
                       double *energies)
{
    const qs_surface *surface =
        &collector->acoustics->surfaces[collector->geometry->walls[wall].material];
    for (int band = 0; band < collector->acoustics->band_count; band++)
        energies[band] *= surface->reflectivity[band] * surface->reflectivity[band] *
                          (search->scatter ? 1 - surface->scattering[band] : 1);
}

/* Of energy, by Eyring's formula. */
static double diffuse_loss_per_m(const qs_collector *collector, int band)
{
    const qs_geometry *geometry = collector->geometry;
    double kept_m2 = 0;
    for (int i = 0; i < geometry->material_count; i++) {
        double reflectivity = collector->acoustics->surfaces[i].reflectivity[band];
        kept_m2 += geometry->material_areas_m2[i] * reflectivity * reflectivity;
    }
    return -log(QS_MAX(kept_m2 / geometry->area_m2, 1e-9)) * geometry->area_m2 /
           (4 * geometry->volume_m3);
}

bool qs_flutter_stands_out(const qs_flutter_search *search, const qs_collector *collector,
                           const qs_facing_walls *facing)
{
    double volume_m3 = collector->geometry->volume_m3, width_m = facing->width_m;
    if (!(volume_m3 > 0))
        return true;
    double round_trips[QS_MAX_BANDS];
    qs_flutter_unmirrored(round_trips);
    for (int side = 0; side < 2; side++)
        qs_flutter_mirror(search, collector, facing->walls[side], round_trips);
    double faintest = HEARD / pow(volume_m3, 2.0 / 3);
    for (int band = 0; band < collector->acoustics->band_count; band++) {
        double air = exp(-2 * collector->air_nepers_per_m[band] * width_m);
        double step = air * sqrt(round_trips[band]);
        double diffuse_step = air * exp(-diffuse_loss_per_m(collector, band) * width_m);
        double kept = 1 / (width_m * width_m);
        double diffuse = 4 * QS_PI * WINDOW_M / volume_m3;
        for (int n = 1; n <= QS_EARLY_MAX_ORDER && kept * step > faintest * n * n; n++) {
            kept *= step;
            diffuse *= diffuse_step;
            if (n > search->order && kept > diffuse * n * n)
                return true;
        }
    }
    return false;
}
