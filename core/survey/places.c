/* Where a point lies among the zones, and how far it is from another round the walls. */
#include "survey/parts.h"

enum { STEPS = 8, MOST_WIDENINGS = 5 };

/* A zone counts up to this share of its size away, and not at all with less than `least_weight`. */
static const double reach_in_sizes = 0.7;
static const double least_weight = 0.015;

static void look_from(const qs_survey_model *model, const qs_rays *rays, qs_vec3 point,
                      qs_survey_sight *sight)
{
    sight->point = point;
    sight->misses = 0;
    for (int look = 0; look < model->look_count; look++)
        if (!qs_rays_nearest(rays, point, model->looks[look], HUGE_VAL, &sight->hits[look])) {
            sight->hits[look] = (qs_hit){.distance_m = HUGE_VAL, .wall = -1};
            sight->misses++;
        }
}

/* Integrates a bell round the point over the zones, as far as it can see them. */
static double weigh_zones(const qs_survey_model *model, const qs_survey_sight *sight,
                          double widening, double *weights)
{
    const qs_zones *zones = &model->zones;
    double per_m[QS_MAX_ZONES] = {0};
    double reach_m = 0;
    for (int zone = 0; zone < zones->count; zone++) {
        per_m[zone] = 1 / (widening * reach_in_sizes * cbrt(zones->zones[zone].volume_m3));
        reach_m = QS_MAX(reach_m, 1 / per_m[zone]);
    }
    double total = 0;
    for (int look = 0; look < model->look_count; look += model->look_count / QS_SURVEY_LOOKS) {
        for (int step = 0; step < STEPS; step++) {
            double at_m = reach_m * (step + (look * 37 % 16 + 0.5) / 16) / STEPS;
            if (at_m >= sight->hits[look].distance_m)
                break;
            int zone = qs_zone_at(zones, qs_vec3_step(sight->point, model->looks[look], at_m));
            double share = zone < 0 ? 1 : at_m * per_m[zone];
            if (share >= 1)
                continue;
            double weight = pow(share * (1 - share * share), 2) * per_m[zone];
            weights[zone] += weight;
            total += weight;
        }
    }
    return total;
}

static qs_vec3 within_grid(const qs_voxels *voxels, qs_vec3 point, double *spreading)
{
    qs_vec3 low = qs_voxel_point(voxels, 0, (qs_vec3){1, 1, 1});
    qs_vec3 high = qs_voxel_point(voxels, voxels->total - 1, (qs_vec3){0, 0, 0});
    qs_vec3 inside = {qs_clamp(point.x, low.x, high.x), qs_clamp(point.y, low.y, high.y),
                      qs_clamp(point.z, low.z, high.z)};
    double radius_m = qs_vec3_distance(low, high) / 4;
    *spreading = pow(radius_m / (radius_m + qs_vec3_distance(point, inside)), 2);
    return inside;
}

static void blend_zones(const qs_survey_model *model, const qs_survey_sight *sight,
                        qs_survey_blend *blend)
{
    blend->count = 0;
    double weights[QS_MAX_ZONES] = {0};
    double total = 0;
    for (int k = 0; k < MOST_WIDENINGS && total == 0; k++)
        total = weigh_zones(model, sight, 1 << k, weights);
    double kept = 0;
    for (int zone = 0; zone < model->zones.count; zone++) {
        double weight = weights[zone] - least_weight * total;
        if (weight > 0) {
            blend->zones[blend->count] = zone;
            kept += blend->weights[blend->count++] = weight;
        }
    }
    for (int i = 0; i < blend->count; i++)
        blend->weights[i] /= kept;
}

void qs_survey_locate(const qs_survey_model *model, const qs_rays *rays, qs_vec3 point,
                      qs_survey_blend *blend, qs_survey_sight *sight)
{
    blend->spreading = 1;
    qs_vec3 inside = model->geometry->closed
                         ? point
                         : within_grid(&model->zones.voxels, point, &blend->spreading);
    look_from(model, rays, inside, sight);
    blend_zones(model, sight, blend);
    if (sight->misses == 0 && blend->spreading == 1)
        return;
    /* From a point on a wall, half of the looks leave the room. */
    qs_vec3 inward = {0};
    for (int i = 0; i < blend->count; i++)
        inward =
            qs_vec3_step(inward, qs_vec3_sub(model->zones.zones[blend->zones[i]].centre, point),
                         blend->weights[i]);
    look_from(model, rays, qs_vec3_step(point, inward, 1e-4), sight);
}

/* The zones' echogram counts from the direct sound between their points, which on average are
 * further apart than the two ends. A reflection keeps the difference between the squares of its
 * length and the straight way's, as one from a wall beside both does. Late sound then keeps its
 * time since the source sounded, as it does in a diffuse field. It comes later
 * still where the ends are further from the walls than their zones. */
void qs_survey_place_bins(const qs_survey_model *model, const qs_survey_blend *from,
                          const qs_survey_blend *to, double straight_m, double deeper_m,
                          double *edges_m, double *gains)
{
    double apart_m = 0;
    for (int a = 0; a < from->count; a++)
        for (int b = 0; b < to->count; b++) {
            const qs_zone *here = &model->zones.zones[from->zones[a]];
            const qs_zone *there = &model->zones.zones[to->zones[b]];
            /* Points in two cubes differ by a third of a side squared across the way. */
            double side_m = cbrt((here->volume_m3 + there->volume_m3) / 2);
            apart_m +=
                from->weights[a] * to->weights[b] *
                sqrt(pow(qs_vec3_distance(here->centre, there->centre), 2) + side_m * side_m / 3);
        }
    /* In an open scene, an end may be far from all zones. */
    apart_m = QS_MAX(apart_m, straight_m - model->free_path_m);
    double ramp_m = model->free_path_m / 2;
    deeper_m = qs_clamp(deeper_m, -0.8 * ramp_m, 2 * ramp_m);
    double before_m = 0;
    for (int bin = 0; bin <= QS_SURVEY_BINS; bin++) {
        double late_m = model->edges_m[bin] - deeper_m * expm1(-model->edges_m[bin] / ramp_m);
        edges_m[bin] = sqrt(late_m * (late_m + 2 * apart_m) + straight_m * straight_m) - straight_m;
        /* A bin that is stretched keeps its energy per metre. */
        if (bin > 0)
            gains[bin - 1] = (edges_m[bin] - edges_m[bin - 1]) / (late_m - before_m);
        before_m = late_m;
    }
}

static double sight_m(const qs_rays *rays, qs_vec3 from, qs_vec3 to)
{
    return qs_rays_blocked(rays, from, to) ? HUGE_VAL : qs_vec3_distance(from, to);
}

/* Floyd's algorithm. */
void qs_survey_find_routes(qs_survey_model *model, const qs_rays *rays)
{
    const qs_zone *zones = model->zones.zones;
    int count = model->zones.count;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++)
            model->routes_m[a][b] = model->routes_m[b][a] =
                (float)sight_m(rays, zones[a].centre, zones[b].centre);
    for (int by = 0; by < count; by++)
        for (int a = 0; a < count; a++)
            for (int b = 0; b < count; b++)
                model->routes_m[a][b] =
                    QS_MIN(model->routes_m[a][b], model->routes_m[a][by] + model->routes_m[by][b]);
}

double qs_survey_route_m(const qs_survey_model *model, const qs_rays *rays, qs_vec3 from,
                         qs_vec3 to)
{
    double shortest_m = sight_m(rays, from, to);
    if (isfinite(shortest_m))
        return shortest_m;
    const qs_zones *zones = &model->zones;
    double last_m[QS_MAX_ZONES];
    for (int b = 0; b < zones->count; b++)
        last_m[b] = sight_m(rays, to, zones->zones[b].centre);
    for (int a = 0; a < zones->count; a++) {
        double first_m = sight_m(rays, from, zones->zones[a].centre);
        for (int b = 0; b < zones->count && first_m < shortest_m; b++)
            shortest_m = QS_MIN(shortest_m, first_m + model->routes_m[a][b] + last_m[b]);
    }
    return isfinite(shortest_m) ? shortest_m : qs_vec3_distance(from, to);
}
