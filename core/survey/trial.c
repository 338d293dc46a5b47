/* Where a ray goes does not depend on absorption, so a few kept rays give the decay for any. */
#include "survey/parts.h"

#include "base/memory.h"
#include "survey/bounce.h"
#include "survey/scatter.h"

enum { RAYS_PER_ZONE = 8, FEWEST_RAYS = 256, MOST_LEGS = 300 };

static bool scatters(const qs_survey_model *model, int wall, qs_vec3 direction, qs_random *random)
{
    const qs_acoustics *acoustics = &model->acoustics;
    const qs_wall *hit = &model->geometry->walls[wall];
    double shares[QS_MAX_BANDS] = {0};
    int band = acoustics->band_count / 2;
    shares[band] = 1 - acoustics->surfaces[hit->material].scattering[band];
    qs_bounce bounce = {model->sides_m[wall], qs_vec3_dot(hit->normal, direction),
                        model->free_path_m, 2 * model->free_path_m};
    if (model->scatter)
        qs_panel_reflect(&bounce, acoustics, shares);
    return qs_random_uniform(random) >= shares[band];
}

static void keep_ray(qs_survey_model *model, const qs_rays *rays, qs_vec3 position,
                     qs_random *random)
{
    qs_vec3 direction = qs_ray_anywhere(random);
    double travelled_m = 0;
    int bin = 0;
    qs_hit hit = {0};
    for (int leg = 0; leg < MOST_LEGS && qs_rays_nearest(rays, position, direction, HUGE_VAL, &hit);
         leg++) {
        double at_m = travelled_m + hit.distance_m * qs_random_uniform(random);
        while (bin < QS_SURVEY_BINS - 1 && model->edges_m[bin + 1] < at_m)
            bin++;
        const qs_wall *wall = &model->geometry->walls[hit.wall];
        model->trial_legs[model->trial_leg_count++] =
            (qs_trial_leg){(float)hit.distance_m, (uint8_t)wall->material, (uint8_t)bin};
        travelled_m += hit.distance_m;
        position = qs_vec3_step(position, direction, hit.distance_m);
        direction = scatters(model, hit.wall, direction, random)
                        ? qs_ray_scattered(direction, wall->normal, random)
                        : qs_ray_mirrored(direction, wall->normal);
    }
    if (model->trial_leg_count)
        model->trial_legs[model->trial_leg_count - 1].is_last = true;
}

/* The bins up to half of what the legs span are complete; the decay goes on from there. */
static double trial_decay_m(const qs_survey_model *model, const qs_acoustics *trial, int band,
                            double air_db_per_m)
{
    double kept[QS_MAX_MATERIALS] = {0};
    for (int material = 0; material < model->geometry->material_count; material++)
        kept[material] = pow(trial->surfaces[material].reflectivity[band], 2);
    double bins[QS_SURVEY_BINS] = {0};
    double energy = 1;
    for (size_t i = 0; i < model->trial_leg_count; i++) {
        const qs_trial_leg *leg = &model->trial_legs[i];
        bins[leg->bin] += energy * leg->length_m;
        energy = leg->is_last ? 1 : energy > 1e-12 ? energy * kept[leg->material] : 0;
    }
    const double *edges_m = model->edges_m;
    int last = QS_SURVEY_BINS - 6;
    double densities[2];
    for (int k = 0; k < 2; k++)
        densities[k] = bins[last - 4 * k] / (edges_m[last - 4 * k + 1] - edges_m[last - 4 * k]);
    double apart_m =
        (edges_m[last] + edges_m[last + 1] - edges_m[last - 4] - edges_m[last - 3]) / 2;
    double loss =
        densities[0] > 0 ? log(densities[1] / densities[0]) / apart_m : 0.1 / model->free_path_m;
    for (int bin = last + 1; bin < QS_SURVEY_BINS; bin++) {
        double after_m = (edges_m[bin] + edges_m[bin + 1] - edges_m[last] - edges_m[last + 1]) / 2;
        bins[bin] =
            densities[0] * exp(-QS_MAX(loss, 0) * after_m) * (edges_m[bin + 1] - edges_m[bin]);
    }
    qs_decay_curve curve;
    loss = qs_survey_apply_air(model, model->edges_m, air_db_per_m, 0, loss, bins);
    qs_decay_curve_make(&curve, edges_m, bins, loss);
    return qs_decay_curve_length(&curve, 5, 35);
}

bool qs_survey_keep_trial_rays(qs_survey_model *model, const qs_rays *rays, qs_error *error)
{
    int count = QS_MAX(RAYS_PER_ZONE * model->zones.count, FEWEST_RAYS);
    model->trial_legs = qs_alloc((size_t)count * MOST_LEGS, sizeof *model->trial_legs, error);
    if (!model->trial_legs)
        return false;
    qs_random random = qs_random_start(1, 0);
    for (int i = 0; i < count && model->zones.count; i++)
        keep_ray(model, rays, model->zones.zones[i % model->zones.count].centre, &random);
    for (int band = 0; band < model->acoustics.band_count; band++) {
        double decay_m = trial_decay_m(model, &model->acoustics, band, 0);
        bool known = decay_m > 0 && model->mean_decay_m[band] > 0;
        model->trial_stretch[band] = known ? model->mean_decay_m[band] / decay_m : 1;
    }
    return true;
}

void qs_survey_trial_t30(const qs_survey_model *model, const qs_acoustics *trial, double *t30_ms)
{
    for (int band = 0; band < model->acoustics.band_count; band++) {
        double stretch = model->trial_stretch[band];
        double decay_m = trial_decay_m(model, trial, band, trial->air_db_per_m[band] * stretch);
        t30_ms[band] =
            QS_MIN(1000 * stretch * decay_m / trial->speed_m_per_s, QS_SURVEY_MAX_T60_MS);
    }
}
