#include "survey/parts.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "dsp/sphere.h"
#include "survey/scatter.h"

static double free_path_m(const qs_geometry *geometry)
{
    return geometry->closed && geometry->volume_m3 > 0 ? 4 * geometry->volume_m3 / geometry->area_m2
                                                       : geometry->size_m / 4;
}

static bool trace_groups(qs_survey_model *model, const qs_rays *rays, qs_task *task,
                         qs_error *error)
{
    const qs_acoustics *acoustics = &model->acoustics;
    const qs_transfer_room room = {rays,           acoustics,
                                   &model->zones,  model->scatter ? model->sides_m : NULL,
                                   model->edges_m, model->free_path_m};
    for (int band = 0; band < acoustics->band_count && acoustics->band_hz[band] < 1500; band++)
        model->middle_band = band;
    model->middle_group = model->middle_band / QS_TRANSFER_BANDS;
    model->group_count = (acoustics->band_count + QS_TRANSFER_BANDS - 1) / QS_TRANSFER_BANDS;
    for (int i = 0; i < model->group_count; i++) {
        qs_transfer *group = &model->groups[i];
        group->first_band = i * QS_TRANSFER_BANDS;
        group->band_count = QS_MIN(acoustics->band_count - group->first_band, QS_TRANSFER_BANDS);
        qs_task_stage(task, (double)i / model->group_count, (i + 1.0) / model->group_count);
        if (!qs_transfer_trace(group, &room, task, error))
            return false;
    }
    return true;
}

static bool is_convex(const qs_geometry *geometry)
{
    bool convex = geometry->closed;
    for (int i = 0; i < geometry->edge_count && geometry->edges[i].in_room; i++)
        convex = convex && geometry->edges[i].angle_rad < 1.01 * QS_PI;
    return convex;
}

/* In a convex room of ordinary proportions, one place sounds much like the next. */
static int zones_needed(const qs_survey_model *model)
{
    double cubes = model->geometry->volume_m3 / pow(model->free_path_m, 3);
    return model->convex ? (int)qs_clamp(cubes * cubes, QS_MAX_ZONES / 4.0, QS_MAX_ZONES)
                         : QS_MAX_ZONES;
}

/* Where one part of a room rings far louder than another, a single look through the doorway
 * between them would be a step in the tail. */
static void spread_looks(qs_survey_model *model)
{
    double least = HUGE_VAL, most = 0;
    for (int zone = 0; zone < model->zones.count; zone++) {
        least = QS_MIN(least, model->exposures[zone]);
        most = QS_MAX(most, model->exposures[zone]);
    }
    bool is_coupled = model->geometry->closed && !model->convex && most > 5 * least;
    model->look_count = is_coupled ? QS_SURVEY_MOST_LOOKS : QS_SURVEY_LOOKS;
    for (int look = 0; look < model->look_count; look++) {
        double u[3];
        qs_sphere_point(look, model->look_count, 0.5, u);
        model->looks[look] = (qs_vec3){u[0], u[1], u[2]};
    }
}

static bool build(qs_survey_model *model, const qs_rays *rays, qs_task *task, qs_error *error)
{
    model->free_path_m = free_path_m(model->geometry);
    model->convex = is_convex(model->geometry);
    qs_survey_bin_edges(model->free_path_m, model->edges_m);
    model->sides_m = qs_panel_sides_m(model->geometry, error);
    if (!model->sides_m ||
        !qs_zones_make(&model->zones, model->geometry, zones_needed(model), task, error) ||
        !trace_groups(model, rays, task, error))
        return false;
    qs_survey_find_slopes(model);
    spread_looks(model);
    qs_survey_find_surroundings(model, rays);
    qs_survey_find_routes(model, rays);
    return qs_survey_keep_trial_rays(model, rays, error);
}

const qs_survey_model *qs_survey_model_new(const qs_rays *rays, const qs_acoustics *acoustics,
                                           bool scatter, qs_task *task, qs_error *error)
{
    qs_survey_model *model = qs_alloc(1, sizeof *model, error);
    if (!model)
        return NULL;
    atomic_init(&model->references, 1);
    model->geometry = qs_geometry_retain(qs_rays_geometry(rays));
    model->acoustics = *acoustics;
    model->scatter = scatter;
    qs_float_mode saved = qs_flush_denormals();
    bool built = build(model, rays, task, error);
    qs_restore_float_mode(saved);
    if (built)
        return model;
    qs_survey_model_release(model);
    return NULL;
}

const qs_survey_model *qs_survey_model_retain(const qs_survey_model *model)
{
    if (model)
        atomic_fetch_add(&((qs_survey_model *)model)->references, 1);
    return model;
}

void qs_survey_model_release(const qs_survey_model *model)
{
    qs_survey_model *last = (qs_survey_model *)model;
    if (!last || atomic_fetch_sub(&last->references, 1) > 1)
        return;
    for (int i = 0; i < last->group_count; i++)
        qs_free(last->groups[i].pairs);
    qs_zones_free(&last->zones);
    qs_free(last->sides_m);
    qs_free(last->trial_legs);
    qs_geometry_release(last->geometry);
    qs_free(last);
}

bool qs_survey_model_fits(const qs_survey_model *model, const qs_geometry *geometry,
                          const qs_acoustics *acoustics, bool scatter)
{
    bool same = model && model->geometry == geometry && model->scatter == scatter &&
                model->acoustics.band_count == acoustics->band_count;
    for (int band = 0; same && band < acoustics->band_count; band++) {
        same = model->acoustics.band_hz[band] == acoustics->band_hz[band];
        for (int material = 0; same && material < geometry->material_count; material++) {
            const qs_surface *a = &model->acoustics.surfaces[material];
            const qs_surface *b = &acoustics->surfaces[material];
            same = a->reflectivity[band] == b->reflectivity[band] &&
                   a->scattering[band] == b->scattering[band];
        }
    }
    return same;
}

void qs_survey_scatter(const qs_survey_model *model, const qs_acoustics *acoustics, qs_vec3 source,
                       qs_vec3 receiver, qs_path_set *paths)
{
    qs_scatter_paths_between(paths, model->geometry, acoustics, model->sides_m, source, receiver);
}
