/* A zone's echogram is a mean over all its points. Beside an absorbing wall less arrives, and none
 * from that side. As in the final gather of a radiosity renderer, a point looks at the walls around
 * it, and what they reflect is compared with the same for its zones. */
#include "survey/parts.h"

enum { LOOKS_PER_ZONE = 768, MOMENTS = 9 };

/* Keeps the ratios finite where nothing reflects. */
static const double least_kept = 0.03;

typedef struct {
    double materials[QS_MAX_MATERIALS]; /* each one's share of the view */
    double moments[MOMENTS], depth_m;
} view;

static void see(const qs_survey_model *model, qs_hit hit, qs_vec3 u, double weight, view *v)
{
    double kept = least_kept;
    if (hit.wall >= 0) {
        int material = model->geometry->walls[hit.wall].material;
        v->materials[material] += weight;
        kept += pow(model->acoustics.surfaces[material].reflectivity[model->middle_band], 2);
        v->depth_m += weight * kept * hit.distance_m;
    }
    const double moments[MOMENTS] = {u.x,       u.y,       u.z,       u.x * u.x, u.y * u.y,
                                     u.z * u.z, u.x * u.y, u.x * u.z, u.y * u.z};
    for (int i = 0; i < MOMENTS; i++)
        v->moments[i] += weight * kept * moments[i];
}

static void sum_up(const qs_survey_model *model, const view *v, qs_surroundings *seen)
{
    for (int band = 0; band < model->acoustics.band_count; band++) {
        seen->kept[band] = least_kept;
        for (int material = 0; material < model->geometry->material_count; material++)
            seen->kept[band] += v->materials[material] *
                                pow(model->acoustics.surfaces[material].reflectivity[band], 2);
    }
    seen->depth_m = v->depth_m / seen->kept[model->middle_band];
    for (int i = 0; i < MOMENTS; i++)
        *(i < 3 ? &seen->arrival.flow[i] : &seen->arrival.spread[i - 3]) =
            (float)(v->moments[i] / seen->kept[model->middle_band]);
}

void qs_survey_find_surroundings(qs_survey_model *model, const qs_rays *rays)
{
    const qs_zones *zones = &model->zones;
    for (int index = 0; index < zones->count; index++) {
        const qs_zone *zone = &zones->zones[index];
        view v = {0};
        for (int i = 0; i < LOOKS_PER_ZONE; i++) {
            int voxel = zones->members[zone->first + i * zone->count / LOOKS_PER_ZONE];
            qs_vec3 point = qs_voxel_point(&zones->voxels, voxel, (qs_vec3){0.5, 0.5, 0.5});
            qs_vec3 u = model->looks[i * 37 % QS_SURVEY_LOOKS];
            qs_hit hit = {0};
            bool hits = qs_rays_nearest(rays, point, u, HUGE_VAL, &hit);
            see(model, hits ? hit : (qs_hit){.wall = -1}, u, 1.0 / LOOKS_PER_ZONE, &v);
        }
        sum_up(model, &v, &model->surroundings[index]);
    }
}

void qs_survey_look_round(const qs_survey_model *model, const qs_survey_sight *sight,
                          const qs_survey_blend *blend, qs_surroundings *change)
{
    view v = {0};
    for (int i = 0; i < QS_SURVEY_LOOKS; i++)
        see(model, sight->hits[i], model->looks[i], 1.0 / QS_SURVEY_LOOKS, &v);
    sum_up(model, &v, change);
    double usual[QS_MAX_BANDS] = {0};
    for (int i = 0; i < blend->count; i++) {
        const qs_surroundings *zone = &model->surroundings[blend->zones[i]];
        for (int band = 0; band < model->acoustics.band_count; band++)
            usual[band] += blend->weights[i] * zone->kept[band];
        change->depth_m -= blend->weights[i] * zone->depth_m;
        qs_arrival_add(&change->arrival, &zone->arrival, (float)-blend->weights[i]);
    }
    for (int band = 0; band < model->acoustics.band_count; band++)
        change->kept[band] =
            blend->count && blend->spreading == 1 ? change->kept[band] / usual[band] : 1;
}
