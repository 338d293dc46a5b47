/* The rays advance together, a slice of distance at a time. After each slice they are resampled in
 * proportion to their energy, so the end of the decay rests on as many rays as its middle. */
#include "survey/field.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "base/random.h"
#include "survey/scatter.h"

#include <string.h>

enum {
    FIRST_RAYS = 24000,
    FEWEST_RAYS = 1500,
    FULL_SLICES = 5, /* after these the number of rays falls as 1 / distance */
    MAX_SLICES = 150,
    MAX_SPECULAR_LEGS = 200000,
    MAX_BOUNCES_PER_SLICE = 200, /* frees a ray that is caught in a crack */
    MAX_LEGS = 2000000,
    CHECK_EVERY = 1024
};

#define STEPS_PER_SLICE 2.0
/* Tracing ends when every band has fallen this far, which leaves room below T30's -35 dB. */
#define FLOOR_DB 50.0

typedef struct {
    qs_vec3 position, direction;     /* at a wall, on arriving */
    double travelled_m, scattered_m; /* in all, and until it was last scattered */
    int wall;                        /* -1 at the source */
    int specular_order;              /* -1 once scattered */
    int lead_band;                   /* whose scattering decides where the ray goes */
    float energy[QS_MAX_BANDS];
    float likelihood[QS_MAX_BANDS]; /* of the ray's history for each band, with mean 1 */
} ray;

typedef struct {
    qs_field *field;
    const qs_rays *rays;
    const qs_geometry *geometry;
    const qs_acoustics *acoustics;
    int bands;
    qs_survey_paths paths;
    qs_random random;
    qs_task *task;
    qs_error *error;
} tracer;

qs_vec3 qs_sphere_point(int index, int count)
{
    double z = 1 - (2.0 * index + 1) / count;
    double golden_angle = QS_PI * (3 - sqrt(5));
    double radius = sqrt(1 - z * z);
    return (qs_vec3){radius * cos(golden_angle * index), radius * sin(golden_angle * index), z};
}

qs_bounce qs_field_bounce(const qs_field *field, const qs_geometry *geometry, int wall,
                          qs_vec3 direction, double before_m)
{
    return (qs_bounce){field->sides_m[wall], qs_vec3_dot(geometry->walls[wall].normal, direction),
                       before_m, before_m + field->step_m};
}

static qs_vec3 mirrored(qs_vec3 direction, qs_vec3 normal)
{
    return qs_vec3_step(direction, normal, -2 * qs_vec3_dot(direction, normal));
}

/* Lambert's law: the normal plus a uniform point of the unit sphere. */
static qs_vec3 scattered(qs_vec3 direction, qs_vec3 normal, qs_random *random)
{
    double z = 2 * qs_random_uniform(random) - 1;
    double angle = QS_TWO_PI * qs_random_uniform(random);
    double radius = sqrt(1 - z * z);
    qs_vec3 point = {radius * cos(angle), radius * sin(angle), z};
    return qs_vec3_unit(
        qs_vec3_step(point, normal, qs_vec3_dot(direction, normal) < 0 ? 1.000001 : -1.000001));
}

static ray emit(const tracer *t, int index, int count)
{
    const qs_pose *source = &t->acoustics->source;
    ray r = {source->position, qs_sphere_point(index, count), .wall = -1,
             .lead_band = index % t->bands};
    double cosine = qs_vec3_dot(qs_pose_frame(source).front, r.direction);
    double gain = qs_directivity_gain(source->directivity, cosine);
    for (int band = 0; band < t->bands; band++) {
        r.energy[band] = (float)(4 * QS_PI * gain * gain / count);
        r.likelihood[band] = 1;
    }
    return r;
}

static const qs_surface *surface_of(const tracer *t, const ray *r)
{
    return &t->acoustics->surfaces[t->geometry->walls[r->wall].material];
}

static void specular_chances(const tracer *t, const ray *r, double *chances)
{
    for (int band = 0; band < t->bands; band++)
        chances[band] = 1 - surface_of(t, r)->scattering[band];
    if (!t->paths.scatter)
        return;
    qs_bounce bounce = qs_field_bounce(t->field, t->geometry, r->wall, r->direction,
                                       r->travelled_m - r->scattered_m);
    qs_panel_reflect(&bounce, t->acoustics, chances);
}

/* One ray serves all bands although they scatter differently. Each band's energy is weighted by
 * how likely the choice was for it against the average band: multiple importance sampling, under
 * which no weight exceeds the number of bands. */
static void reflect(tracer *t, ray *r)
{
    const qs_surface *surface = surface_of(t, r);
    qs_vec3 normal = t->geometry->walls[r->wall].normal;
    double specular[QS_MAX_BANDS] = {0};
    specular_chances(t, r, specular);
    bool scatters = qs_random_uniform(&t->random) < 1 - specular[r->lead_band];
    if (scatters)
        r->scattered_m = r->travelled_m;
    double chances[QS_MAX_BANDS];
    double mean = 0;
    for (int band = 0; band < t->bands; band++) {
        chances[band] = scatters ? 1 - specular[band] : specular[band];
        mean += r->likelihood[band] * chances[band] / t->bands;
    }
    for (int band = 0; band < t->bands; band++) {
        double weight = mean > 0 ? chances[band] / mean : 0;
        double reflectivity = surface->reflectivity[band];
        r->likelihood[band] *= (float)weight;
        r->energy[band] *= (float)(weight * reflectivity * reflectivity);
    }
    r->direction =
        scatters ? scattered(r->direction, normal, &t->random) : mirrored(r->direction, normal);
    r->specular_order = scatters || r->specular_order < 0 ? -1 : r->specular_order + 1;
}

static bool add_leg(tracer *t, const ray *r, double length_m, qs_leg_kind kind, const float *energy)
{
    qs_field *field = t->field;
    size_t bands = (size_t)t->bands;
    if (!qs_grow(&field->legs, &field->capacity, field->count + 1, sizeof(qs_ray_segment),
                 t->error) ||
        !qs_grow(&field->energies, &field->energies_capacity, (field->count + 1) * bands,
                 sizeof(float), t->error))
        return false;
    memcpy(field->energies + field->count * bands, energy, bands * sizeof(float));
    field->legs[field->count++] =
        (qs_ray_segment){{(float)r->position.x, (float)r->position.y, (float)r->position.z},
                         {(float)r->direction.x, (float)r->direction.y, (float)r->direction.z},
                         (float)length_m,
                         (float)r->travelled_m,
                         r->wall,
                         (uint8_t)kind,
                         (uint8_t)r->specular_order};
    return true;
}

/* Takes the ray to its next wall, or out of the scene, where it loses its energy. The direct sound
 * leaves no leg. */
static bool fly(tracer *t, ray *r, qs_leg_kind kind, const float *energy)
{
    qs_hit hit = {0};
    bool hits = qs_rays_nearest(t->rays, r->position, r->direction, HUGE_VAL, &hit);
    if (r->wall >= 0 && !add_leg(t, r, hits ? hit.distance_m : HUGE_VAL, kind, energy))
        return false;
    if (!hits) {
        memset(r->energy, 0, sizeof r->energy);
        r->travelled_m = HUGE_VAL;
        return true;
    }
    r->position = qs_vec3_step(r->position, r->direction, hit.distance_m);
    r->travelled_m += hit.distance_m;
    r->wall = hit.wall;
    return true;
}

static bool advance(tracer *t, ray *r, double until_m)
{
    for (int bounce = 0; r->travelled_m < until_m && bounce < MAX_BOUNCES_PER_SLICE; bounce++) {
        if (r->wall >= 0)
            reflect(t, r);
        bool in_paths = r->specular_order >= 0 && r->specular_order <= t->paths.order;
        if (!fly(t, r, in_paths ? QS_LEG_IN_PATHS : QS_LEG_LATE, r->energy))
            return false;
    }
    return true;
}

static double importance(const tracer *t, const ray *r, const double *totals)
{
    double sum = 0;
    for (int band = 0; band < t->bands; band++)
        if (totals[band] > 0)
            sum += r->energy[band] / totals[band];
    return sum;
}

/* Systematic resampling: evenly spaced picks along the running sum of importance, each band
 * counting alike however far it has decayed. Expected energies stay as they are. */
static int resample(tracer *t, const ray *from, int count, const double *totals, ray *to,
                    int wanted)
{
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += importance(t, &from[i], totals);
    double spacing = sum / wanted;
    double running = spacing * qs_random_uniform(&t->random);
    int made = 0;
    for (int i = 0; i < count; i++) {
        double weight = importance(t, &from[i], totals);
        for (running += weight; weight > 0 && running >= spacing && made < wanted; made++) {
            running -= spacing;
            to[made] = from[i];
            for (int band = 0; band < t->bands; band++)
                to[made].energy[band] *= (float)(spacing / weight);
        }
    }
    return made;
}

/* Adds up each band, and returns how far the strongest is below the source, in dB. */
static double sum_bands(const tracer *t, const ray *rays, int count, double *totals)
{
    double strongest = 0;
    for (int band = 0; band < t->bands; band++) {
        totals[band] = 0;
        for (int i = 0; i < count; i++)
            totals[band] += rays[i].energy[band];
        strongest = QS_MAX(strongest, totals[band]);
    }
    return -10 * log10(strongest / (4 * QS_PI));
}

static bool trace_slices(tracer *t, ray *rays, ray *spare)
{
    qs_field *field = t->field;
    int count = FIRST_RAYS;
    for (int i = 0; i < count; i++)
        rays[i] = emit(t, i, count);
    double progress = 0;
    double first_fall_db = 0;
    double history[MAX_SLICES + 1][QS_MAX_BANDS];
    for (int slice = 1; slice <= MAX_SLICES && field->count < MAX_LEGS; slice++) {
        field->reach_m = slice * STEPS_PER_SLICE * field->step_m;
        for (int i = 0; i < count; i++)
            if (!advance(t, &rays[i], field->reach_m) ||
                (i % CHECK_EVERY == 0 && !qs_task_continue(t->task, progress, t->error)))
                return false;
        double *totals = history[slice];
        double fall_db = sum_bands(t, rays, count, totals);
        int earlier = slice - slice / 4 - 1;
        for (int band = 0; band < t->bands; band++)
            field->last_loss_per_m[band] =
                earlier > 0 && totals[band] > 0
                    ? log(history[earlier][band] / totals[band]) /
                          ((slice - earlier) * STEPS_PER_SLICE * field->step_m)
                    : HUGE_VAL;
        field->died_out = !isfinite(fall_db);
        if (slice == 1)
            first_fall_db = fall_db;
        if (field->died_out || (fall_db - first_fall_db > FLOOR_DB && slice > FULL_SLICES))
            break;
        progress = sqrt(QS_MAX(fall_db / FLOOR_DB, (double)slice / MAX_SLICES));
        int wanted = FIRST_RAYS * FULL_SLICES / QS_MAX(slice, FULL_SLICES);
        count = resample(t, rays, count, totals, spare, QS_MAX(wanted, FEWEST_RAYS));
        ray *swap = rays;
        rays = spare;
        spare = swap;
    }
    return true;
}

/* Follows one ray as the paths do, never scattering, and records what scattering would have
 * taken from it, or left it. */
static bool trace_specular(tracer *t, ray r)
{
    float kept[QS_MAX_BANDS], recorded[QS_MAX_BANDS];
    for (int band = 0; band < t->bands; band++)
        kept[band] = 1;
    for (int order = 0; order <= t->paths.order && r.travelled_m < t->field->reach_m; order++) {
        for (int band = 0; order > 0 && band < t->bands; band++) {
            const qs_surface *surface = surface_of(t, &r);
            r.energy[band] *= (float)(surface->reflectivity[band] * surface->reflectivity[band]);
            kept[band] *= (float)(1 - surface->scattering[band]);
            recorded[band] = r.energy[band] * (t->paths.scatter ? kept[band] : 1 - kept[band]);
        }
        if (order > 0)
            r.direction = mirrored(r.direction, t->geometry->walls[r.wall].normal);
        r.specular_order = order;
        if (!fly(t, &r, t->paths.scatter ? QS_LEG_MIRRORED : QS_LEG_PATH_EXCESS, recorded))
            return false;
    }
    return true;
}

static double step_m(const qs_geometry *geometry, const qs_pose *source)
{
    if (geometry->closed && geometry->volume_m3 > 0)
        return 4 * geometry->volume_m3 / geometry->area_m2;
    qs_bounds all = qs_bounds_with(geometry->bounds, source->position);
    return qs_vec3_length(qs_bounds_extent(all)) / 4;
}

bool qs_field_trace(qs_field *field, const qs_rays *rays, const qs_acoustics *acoustics,
                    qs_survey_paths paths, qs_task *task, qs_error *error)
{
    tracer t = {field,
                rays,
                qs_rays_geometry(rays),
                acoustics,
                acoustics->band_count,
                paths,
                qs_random_start(0, 0),
                task,
                error};
    field->count = 0;
    qs_free(field->sides_m);
    field->sides_m = paths.scatter ? qs_panel_sides_m(t.geometry, error) : NULL;
    if (paths.scatter && !field->sides_m)
        return false;
    field->step_m = step_m(t.geometry, &acoustics->source);
    ray *population = qs_alloc(2 * (size_t)FIRST_RAYS, sizeof *population, error);
    bool traced = population && trace_slices(&t, population, population + FIRST_RAYS);
    qs_free(population);
    int count = paths.order > 0 ? QS_MIN(FIRST_RAYS, MAX_SPECULAR_LEGS / paths.order) : 0;
    for (int i = 0; traced && i < count; i++)
        traced = trace_specular(&t, emit(&t, i, count)) && qs_task_continue(task, 1, error);
    return traced;
}

void qs_field_free(qs_field *field)
{
    qs_free(field->legs);
    qs_free(field->energies);
    qs_free(field->sides_m);
    *field = (qs_field){0};
}
