/* A zone's echogram is a mean over all its points. Beside an absorbing wall less arrives, and
 * before the door of a livelier room more. As in the final gather of a radiosity renderer, a point
 * looks at the walls around it. Each reflects the sound of the zone in front of it, and the sum is
 * compared with the same for the point's own zones. */
#include "survey/parts.h"

#include <string.h>

enum {
    LOOKS_PER_ZONE = 2 * QS_SURVEY_MOST_LOOKS,
    STEPS_BACK = 4,
    BINS = QS_SURVEY_BINS,
    BANDS = QS_TRANSFER_BANDS
};

/* Keeps the ratios finite where nothing reflects. */
static const double least_kept = 0.03;

typedef struct {
    double materials[QS_MAX_MATERIALS]; /* each one's share of the view */
    qs_surroundings seen;
} view;

/* Voxels that a wall runs through belong to no zone. */
static int zone_before(const qs_zones *zones, qs_vec3 point, qs_vec3 u, double distance_m)
{
    double voxel_m = qs_vec3_length(zones->voxels.size_m);
    int zone = -1;
    for (int step = 0; step < STEPS_BACK && zone < 0 && distance_m > 0; step++) {
        distance_m -= voxel_m * (1 << step) / 2;
        zone = qs_zone_at(zones, qs_vec3_step(point, u, QS_MAX(distance_m, 0)));
    }
    return zone;
}

static void add_light(qs_seen_zone *sum, const qs_seen_zone *part, float weight)
{
    sum->reflected += weight * part->reflected;
    qs_arrival_add(&sum->arrival, &part->arrival, weight);
}

/* `home` takes what lies in no zone. */
static void see(const qs_survey_model *model, qs_vec3 point, qs_vec3 u, qs_hit hit, double weight,
                qs_seen_zone *home, view *v)
{
    double kept = least_kept;
    int zone = -1;
    if (hit.wall >= 0) {
        int material = model->geometry->walls[hit.wall].material;
        v->materials[material] += weight;
        kept += pow(model->acoustics.surfaces[material].reflectivity[model->middle_band], 2);
        v->seen.depth_m += weight * kept * hit.distance_m;
        zone = zone_before(&model->zones, point, u, hit.distance_m);
    }
    add_light(zone < 0 ? home : &v->seen.zones[zone],
              &(qs_seen_zone){1, qs_arrival_from((float)u.x, (float)u.y, (float)u.z)},
              (float)(weight * kept));
}

static void sum_up(const qs_survey_model *model, view *v)
{
    qs_surroundings *seen = &v->seen;
    for (int band = 0; band < model->acoustics.band_count; band++) {
        seen->kept[band] = least_kept;
        for (int material = 0; material < model->geometry->material_count; material++)
            seen->kept[band] += v->materials[material] *
                                pow(model->acoustics.surfaces[material].reflectivity[band], 2);
    }
    seen->depth_m /= seen->kept[model->middle_band];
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
            qs_vec3 u = model->looks[i * 37 % model->look_count];
            qs_hit hit = {0};
            bool hits = qs_rays_nearest(rays, point, u, HUGE_VAL, &hit);
            see(model, point, u, hits ? hit : (qs_hit){.wall = -1}, 1.0 / LOOKS_PER_ZONE,
                &v.seen.zones[index], &v);
        }
        sum_up(model, &v);
        model->surroundings[index] = v.seen;
    }
}

void qs_survey_look_round(const qs_survey_model *model, const qs_survey_sight *sight,
                          qs_survey_end *end)
{
    view v = {0};
    qs_seen_zone home = {0};
    for (int i = 0; i < model->look_count; i++)
        see(model, sight->point, model->looks[i], sight->hits[i], 1.0 / model->look_count, &home,
            &v);
    sum_up(model, &v);
    qs_surroundings *usual = memset(&end->usual, 0, sizeof end->usual);
    for (int i = 0; i < end->blend.count; i++) {
        const qs_surroundings *zone = &model->surroundings[end->blend.zones[i]];
        double weight = end->blend.weights[i];
        add_light(&v.seen.zones[end->blend.zones[i]], &home, (float)weight);
        for (int band = 0; band < model->acoustics.band_count; band++)
            usual->kept[band] += weight * zone->kept[band];
        usual->depth_m += weight * zone->depth_m;
        for (int k = 0; k < model->zones.count; k++)
            add_light(&usual->zones[k], &zone->zones[k], (float)weight);
    }
    end->own = v.seen;
}

/* What the walls in view reflect in each bin. */
typedef struct {
    float energies[BINS][BANDS];
    qs_arrival arrivals[BINS];
    float reflected;
} gathered;

static void gather(gathered *restrict sum, const qs_seen_zone *seen,
                   const float (*restrict energies)[BANDS], int middle)
{
    sum->reflected += seen->reflected;
    for (int bin = 0; bin < BINS && seen->reflected > 0; bin++) {
        for (int band = 0; band < BANDS; band++)
            sum->energies[bin][band] += seen->reflected * energies[bin][band];
        qs_arrival_add(&sum->arrivals[bin], &seen->arrival, energies[bin][middle]);
    }
}

static void light_zone(const qs_transfer *group, int zone_count, const qs_survey_blend *from,
                       int zone, float (*restrict energies)[BANDS])
{
    for (int i = 0; i < from->count; i++) {
        const qs_transfer_pair *pair = &group->pairs[from->zones[i] * zone_count + zone];
        float weight = (float)from->weights[i];
        for (int bin = 0; bin < BINS; bin++)
            for (int band = 0; band < BANDS; band++)
                energies[bin][band] += weight * pair->bins[bin].all[band];
    }
}

void qs_survey_gather(const qs_survey_model *model, const qs_transfer *group,
                      const qs_survey_end *end, const qs_survey_end *other,
                      qs_survey_change *change)
{
    int middle = model->middle_band % BANDS;
    gathered own = {0}, usual = {0};
    for (int zone = 0; zone < model->zones.count; zone++) {
        float energies[BINS][BANDS] = {{0}};
        light_zone(group, model->zones.count, &other->blend, zone, energies);
        gather(&own, &end->own.zones[zone], (const float(*)[BANDS])energies, middle);
        gather(&usual, &end->usual.zones[zone], (const float(*)[BANDS])energies, middle);
    }
    memset(change, 0, sizeof *change);
    bool is_inside = end->blend.count && end->blend.spreading == 1;
    for (int bin = 0; bin < BINS; bin++) {
        for (int lane = 0; lane < group->band_count; lane++) {
            int band = group->first_band + lane;
            double here = own.energies[bin][lane] / own.reflected + 1e-30;
            double there = usual.energies[bin][lane] / usual.reflected + 1e-30;
            change->factors[bin][lane] = is_inside
                                             ? (float)(end->own.kept[band] / end->usual.kept[band] *
                                                       qs_clamp(here / there, 0.1, 10))
                                             : 1;
        }
        if (own.energies[bin][middle] > 1e-30F && usual.energies[bin][middle] > 1e-30F) {
            qs_arrival_add(&change->arrivals[bin], &own.arrivals[bin],
                           1 / own.energies[bin][middle]);
            qs_arrival_add(&change->arrivals[bin], &usual.arrivals[bin],
                           -1 / usual.energies[bin][middle]);
        }
    }
}
