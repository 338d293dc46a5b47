/* Sound that a single wall scatters depends too much on the exact places for the zones to know it:
 * between two ends near a floor, it grazes that floor and is weak. So Lambert's law is integrated
 * over the walls that both ends see. The looks of both serve as samples, joined by the balance
 * heuristic: Veach and Guibas, "Optimally combining sampling techniques" (1995). */
#include "survey/parts.h"
#include "survey/scatter.h"

enum { SAMPLES = QS_SURVEY_LOOKS / 2 }; /* of an end's looks */

/* A sample is shared between the two bins whose middles lie on either side, so that the echogram
 * changes smoothly as the ends move. */
static void add_sample(const qs_survey_model *model, const qs_wall *wall, const qs_bounce *bounce,
                       double late_m, double energy, const double *edges_m,
                       double (*bands)[QS_SURVEY_BINS])
{
    int bin = 0;
    while (bin < QS_SURVEY_BINS - 2 && edges_m[bin + 1] + edges_m[bin + 2] < 2 * late_m)
        bin++;
    double later = qs_clamp(
        (2 * late_m - edges_m[bin] - edges_m[bin + 1]) / (edges_m[bin + 2] - edges_m[bin]), 0, 1);
    const qs_surface *surface = &model->acoustics.surfaces[wall->material];
    double mirrored[QS_MAX_BANDS];
    for (int band = 0; band < model->acoustics.band_count; band++)
        mirrored[band] = 1 - surface->scattering[band];
    qs_panel_reflect(bounce, &model->acoustics, mirrored);
    for (int band = 0; band < model->acoustics.band_count; band++) {
        double scattered = energy * pow(surface->reflectivity[band], 2) * (1 - mirrored[band]);
        bands[band][bin] += scattered * (1 - later);
        bands[band][bin + 1] += scattered * later;
    }
}

static void add_sight(const qs_survey_model *model, const qs_rays *rays,
                      const qs_survey_sight *sight, qs_vec3 other, bool is_source,
                      const double *edges_m, double (*bands)[QS_SURVEY_BINS])
{
    double straight_m = qs_vec3_distance(sight->point, other);
    for (int look = 0; look < model->look_count; look += model->look_count / SAMPLES) {
        const qs_hit *hit = &sight->hits[look];
        if (hit->wall < 0)
            continue;
        const qs_wall *wall = &model->geometry->walls[hit->wall];
        qs_vec3 spot = qs_vec3_step(sight->point, model->looks[look], hit->distance_m);
        double near_m = hit->distance_m, far_m = qs_vec3_distance(spot, other);
        double near_cosine = -qs_vec3_dot(model->looks[look], wall->normal);
        double far_cosine = qs_vec3_dot(qs_vec3_sub(other, spot), wall->normal) / far_m;
        if (!(near_cosine * far_cosine > 0) ||
            (!model->convex && qs_rays_blocked(rays, spot, other)))
            continue;
        double energy =
            4.0 / SAMPLES / fabs(near_m * near_m / near_cosine + far_m * far_m / far_cosine);
        qs_bounce bounce = {model->sides_m[hit->wall], is_source ? near_cosine : far_cosine,
                            is_source ? near_m : far_m, near_m + far_m};
        add_sample(model, wall, &bounce, near_m + far_m - straight_m, energy, edges_m, bands);
    }
}

void qs_survey_scatter_once(const qs_survey_model *model, const qs_rays *rays,
                            const qs_survey_sight *source, const qs_survey_sight *receiver,
                            const double *edges_m, double (*bands)[QS_SURVEY_BINS])
{
    add_sight(model, rays, source, receiver->point, true, edges_m, bands);
    add_sight(model, rays, receiver, source->point, false, edges_m, bands);
}
