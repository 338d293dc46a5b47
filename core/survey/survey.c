/* Listening to a traced field: the energy density at the receiver is the length of ray inside a
 * sphere around it, divided by the sphere's volume. Only the part of the sphere that the receiver
 * can see counts, so a receiver may stand beside a wall. */
#include "survey/survey.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "survey/decay.h"
#include "survey/field.h"
#include "survey/scatter.h"

#include <string.h>

enum { BINS_PER_STEP = 8, MAX_BINS = 2400, VOLUME_RAYS = 512 };

#define RADIUS_IN_STEPS 0.25
/* The onset is placed so that the energy before and after this long is right, as clarity needs. */
#define EARLY_MS 80.0

struct qs_surveyor {
    qs_field field;
    const qs_geometry *geometry; /* of the field; NULL while there is none */
    qs_acoustics acoustics;
    qs_survey_paths paths;
    double all[QS_MAX_BANDS][MAX_BINS], late[QS_MAX_BANDS][MAX_BINS];
};

qs_surveyor *qs_surveyor_new(qs_error *error)
{
    return qs_alloc(1, sizeof(qs_surveyor), error);
}

void qs_surveyor_free(qs_surveyor *surveyor)
{
    if (!surveyor)
        return;
    qs_field_free(&surveyor->field);
    qs_geometry_release(surveyor->geometry);
    qs_free(surveyor);
}

static bool same_source(const qs_pose *a, const qs_pose *b)
{
    return qs_vec3_distance(a->position, b->position) == 0 && a->directivity == b->directivity &&
           (a->directivity == 0 || (a->yaw_deg == b->yaw_deg && a->pitch_deg == b->pitch_deg));
}

static bool field_is_current(const qs_surveyor *surveyor, const qs_geometry *geometry,
                             const qs_acoustics *now, qs_survey_paths paths)
{
    const qs_acoustics *then = &surveyor->acoustics;
    if (surveyor->geometry != geometry || surveyor->paths.order != paths.order ||
        surveyor->paths.scatter != paths.scatter || then->band_count != now->band_count ||
        !same_source(&then->source, &now->source))
        return false;
    for (int material = 0; material < geometry->material_count; material++) {
        const qs_surface *a = &then->surfaces[material];
        const qs_surface *b = &now->surfaces[material];
        for (int band = 0; band < now->band_count; band++)
            if (a->reflectivity[band] != b->reflectivity[band] ||
                a->scattering[band] != b->scattering[band])
                return false;
    }
    return true;
}

static double visible_volume_m3(const qs_rays *rays, qs_vec3 centre, double radius_m)
{
    double volume = 0;
    for (int i = 0; i < VOLUME_RAYS; i++) {
        qs_hit hit = {0};
        bool hits = qs_rays_nearest(rays, centre, qs_sphere_point(i, VOLUME_RAYS), radius_m, &hit);
        volume += 4 * QS_PI / 3 * pow(hits ? hit.distance_m : radius_m, 3) / VOLUME_RAYS;
    }
    return volume;
}

static double air_loss_per_m(const qs_acoustics *acoustics, int band)
{
    return acoustics->air_db_per_m[band] * (log(10) / 10);
}

static qs_vec3 widened(const float *v)
{
    return (qs_vec3){v[0], v[1], v[2]};
}

/* The length of the leg inside the sphere, and how far along the leg the middle of that is. */
static double chord_m(const qs_ray_segment *leg, qs_vec3 centre, double radius_m, double *middle_m)
{
    qs_vec3 to_centre = qs_vec3_sub(centre, widened(leg->origin));
    double along = qs_vec3_dot(to_centre, widened(leg->direction));
    double half_squared = radius_m * radius_m - qs_vec3_dot(to_centre, to_centre) + along * along;
    if (half_squared <= 0)
        return 0;
    double enters = QS_MAX(along - sqrt(half_squared), 0);
    double leaves = QS_MIN(along + sqrt(half_squared), leg->length_m);
    *middle_m = (enters + leaves) / 2;
    return leaves - enters;
}

/* A path knows its whole length, and so loses another share to small walls than the rays guessed.
 * This is the difference, as a share of a mirrored leg that ends after `length_m`. */
static void misjudged_shares(const qs_surveyor *surveyor, const qs_acoustics *acoustics,
                             const qs_ray_segment *leg, double length_m, double *shares)
{
    double played[QS_MAX_BANDS];
    for (int band = 0; band < acoustics->band_count; band++)
        shares[band] = played[band] = 1;
    for (const qs_ray_segment *past = leg + 1 - leg->order; past <= leg; past++) {
        qs_bounce bounce = qs_field_bounce(&surveyor->field, surveyor->geometry, past->wall,
                                           widened(past->direction), past->travelled_m);
        qs_panel_reflect(&bounce, acoustics, shares);
        bounce.length_m = length_m;
        qs_panel_reflect(&bounce, acoustics, played);
    }
    for (int band = 0; band < acoustics->band_count; band++)
        shares[band] -= played[band];
}

/* Per band, how much of a leg's energy goes to the tail. */
static void late_shares(const qs_surveyor *surveyor, const qs_acoustics *acoustics,
                        const qs_ray_segment *leg, double length_m, double *shares)
{
    static const double by_kind[] = {
        [QS_LEG_IN_PATHS] = 0, [QS_LEG_LATE] = 1, [QS_LEG_PATH_EXCESS] = -1};
    if (leg->kind == QS_LEG_MIRRORED)
        misjudged_shares(surveyor, acoustics, leg, length_m, shares);
    else
        for (int band = 0; band < acoustics->band_count; band++)
            shares[band] = by_kind[leg->kind];
}

static void gather(qs_surveyor *surveyor, const qs_rays *rays, const qs_acoustics *acoustics,
                   double bin_m, int bins)
{
    const qs_field *field = &surveyor->field;
    const qs_pose *receiver = &acoustics->receiver;
    qs_vec3 front = qs_pose_frame(receiver).front;
    double radius_m = RADIUS_IN_STEPS * field->step_m;
    double volume_m3 = visible_volume_m3(rays, receiver->position, radius_m);
    int bands = acoustics->band_count;
    memset(surveyor->all, 0, (size_t)bands * sizeof surveyor->all[0]);
    memset(surveyor->late, 0, (size_t)bands * sizeof surveyor->late[0]);
    for (size_t i = 0; i < field->count; i++) {
        const qs_ray_segment *leg = &field->legs[i];
        double middle_m = 0;
        double inside_m = chord_m(leg, receiver->position, radius_m, &middle_m);
        double distance_m = leg->travelled_m + middle_m;
        qs_vec3 direction = widened(leg->direction);
        if (inside_m <= 0 || !(distance_m / bin_m < bins) ||
            qs_rays_blocked(rays, receiver->position,
                            qs_vec3_step(widened(leg->origin), direction, middle_m)))
            continue;
        double gain = qs_directivity_gain(receiver->directivity, -qs_vec3_dot(front, direction));
        int bin = (int)(distance_m / bin_m);
        double shares[QS_MAX_BANDS];
        late_shares(surveyor, acoustics, leg, distance_m, shares);
        for (int band = 0; band < bands; band++) {
            double energy = field->energies[i * (size_t)bands + (size_t)band] * gain * gain *
                            inside_m / volume_m3 *
                            exp(-air_loss_per_m(acoustics, band) * distance_m);
            if (leg->kind == QS_LEG_IN_PATHS || leg->kind == QS_LEG_LATE)
                surveyor->all[band][bin] += energy;
            surveyor->late[band][bin] += shares[band] * energy;
        }
    }
}

static void read_histograms(qs_surveyor *surveyor, const qs_acoustics *acoustics, double bin_m,
                            int bins, qs_survey *survey)
{
    double bin_ms = 1000 * bin_m / acoustics->speed_m_per_s;
    double constants_per_t60 = 2 * QS_LN_1000;
    double longest = QS_SURVEY_MAX_T60_MS / constants_per_t60 / bin_ms;
    double direct =
        qs_vec3_distance(acoustics->source.position, acoustics->receiver.position) / bin_m;
    double onsets = 0;
    int heard = 0;
    for (int band = 0; band < acoustics->band_count; band++) {
        double *all = surveyor->all[band];
        double *late = surveyor->late[band];
        double loss_per_m = surveyor->field.last_loss_per_m[band] + air_loss_per_m(acoustics, band);
        double beyond = qs_decay_beyond(all, bins, 1 / QS_MAX(loss_per_m * bin_m, 1 / longest));
        qs_decay_integrate(all, bins, beyond);
        qs_decay_integrate(late, bins, beyond);
        double constant = QS_MIN(qs_decay_constant(all, bins), longest);
        survey->t60_ms[band] = constant * constants_per_t60 * bin_ms;
        if (constant > 0 && late[0] > 0) {
            survey->late_energy[band] = late[0];
            onsets += qs_decay_onset(late, bins, constant, direct + EARLY_MS / bin_ms);
            heard++;
        }
    }
    survey->onset_ms = QS_MAX(heard ? onsets / heard : 0, direct) * bin_ms;
}

bool qs_survey_room(qs_surveyor *surveyor, const qs_rays *rays, const qs_acoustics *acoustics,
                    qs_survey_paths paths, qs_survey *survey, qs_task *task, qs_error *error)
{
    const qs_geometry *geometry = qs_rays_geometry(rays);
    qs_field *field = &surveyor->field;
    if (!field_is_current(surveyor, geometry, acoustics, paths)) {
        qs_geometry_release(surveyor->geometry);
        surveyor->geometry = NULL;
        qs_float_mode saved = qs_flush_denormals();
        bool traced = qs_field_trace(field, rays, acoustics, paths, task, error);
        qs_restore_float_mode(saved);
        if (!traced)
            return false;
        surveyor->geometry = qs_geometry_retain(geometry);
        surveyor->acoustics = *acoustics;
        surveyor->paths = paths;
    }
    *survey = (qs_survey){.band_count = acoustics->band_count,
                          .volume_m3 = geometry->volume_m3,
                          .area_m2 = geometry->area_m2,
                          .mean_free_path_m = field->step_m};
    memcpy(survey->band_hz, acoustics->band_hz, sizeof survey->band_hz);
    double bin_m = field->step_m / BINS_PER_STEP;
    int bins = field->died_out ? MAX_BINS : (int)qs_clamp(field->reach_m / bin_m, 1, MAX_BINS);
    gather(surveyor, rays, acoustics, bin_m, bins);
    read_histograms(surveyor, acoustics, bin_m, bins, survey);
    return true;
}
