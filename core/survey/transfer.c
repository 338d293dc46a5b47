/* Stochastic ray tracing after Krokstad, Strom and Sorsdal (1968), with the zones as both sources
 * and receivers: the energy density in a zone is the length of ray in it, over its volume.
 *
 * A zone's rays advance together, a slice of distance at a time. After each slice they are
 * resampled in proportion to their energy, so that the end of a decay does not rest on a lucky few.
 */
#include "survey/transfer.h"

#include "base/memory.h"
#include "dsp/sphere.h"
#include "survey/bounce.h"
#include "survey/scatter.h"

#include <string.h>

enum {
    BANDS = QS_TRANSFER_BANDS,
    FIRST_RAYS = 1920, /* their number falls as 1 / distance */
    FEWEST_RAYS = 96,
    FEWEST_SLICES = 3,
    MAX_SLICES = 150,
    MAX_BOUNCES_PER_SLICE = 200, /* frees a ray that is caught in a crack */
    MAX_IMAGE_ORDER = 256,
    /* Steps of a sixth of the mean free path, for looking up a bin. */
    BIN_STEPS = 3000
};

static const double free_paths_per_slice = 2;
static const double samples_per_free_path = 2.5;
static const double floor_db = 55;

typedef struct {
    qs_vec3 start, position, direction;
    double travelled_m, scattered_m; /* in all, and until it was last scattered */
    double sample_m;                 /* where it is next counted */
    int wall;                        /* on which it stands; -1 at the start */
    int order;                       /* -1 once scattered */
    int lead_band;                   /* whose scattering decides where the ray goes */
    float energy[BANDS];
    float likelihood[BANDS]; /* of the ray's history for each band, with mean 1 */
} ray;

typedef struct {
    qs_transfer *transfer;
    const qs_transfer_room *room;
    const qs_geometry *geometry;
    qs_transfer_pair *row; /* of the zone being traced */
    qs_random random;
    float middle[BANDS]; /* the weight of each band in directions and orders */
    float kept[QS_MAX_MATERIALS][BANDS];
    uint8_t bins[BIN_STEPS];
    ray rays[2][FIRST_RAYS];
} tracer;

enum { COUNT_ALL = 1, COUNT_MIRRORED = 2, COUNT_SCATTERED_ONCE = 4 };

/* Counts the ray at even steps along its next leg. */
static void count_leg(tracer *t, ray *r, double length_m, int kinds)
{
    const qs_zones *zones = t->room->zones;
    float weight = 0;
    for (int band = 0; band < BANDS; band++)
        weight += t->middle[band] * r->energy[band];
    qs_arrival arrival =
        qs_arrival_from((float)-r->direction.x, (float)-r->direction.y, (float)-r->direction.z);
    double step_m = t->room->free_path_m / samples_per_free_path;
    double steps_per_m = 6 / t->room->free_path_m;
    for (; r->sample_m < r->travelled_m + length_m; r->sample_m += step_m) {
        qs_vec3 point = qs_vec3_step(r->position, r->direction, r->sample_m - r->travelled_m);
        int zone = kinds ? qs_zone_at(zones, point) : -1;
        if (zone < 0)
            continue;
        double late_m = r->sample_m - qs_vec3_distance(point, r->start);
        int bin = t->bins[(int)qs_clamp(late_m * steps_per_m, 0, BIN_STEPS - 1)];
        bin += bin < QS_SURVEY_BINS && late_m >= t->room->edges_m[bin + 1];
        if (bin == QS_SURVEY_BINS)
            continue;
        qs_transfer_cell *cell = &t->row[zone].bins[bin];
        if (kinds & COUNT_ALL) {
            for (int band = 0; band < BANDS; band++)
                cell->all[band] += r->energy[band];
            cell->arriving += weight;
            qs_arrival_add(&cell->arrival, &arrival, weight);
        }
        for (int band = 0; band < BANDS && (kinds & COUNT_SCATTERED_ONCE); band++)
            cell->scattered_once[band] += r->energy[band];
        if (!(kinds & COUNT_MIRRORED))
            continue;
        for (int band = 0; band < BANDS; band++)
            cell->mirrored[band] += r->energy[band];
        if (r->order <= QS_COUNTED_ORDERS) {
            cell->low_orders[r->order - 1] += weight;
        } else {
            cell->high_orders[0] += weight;
            cell->high_orders[1] += weight * (float)r->order;
            cell->high_orders[2] += weight * (float)r->order * (float)r->order;
        }
    }
}

/* Takes the ray to its next wall, or out of the scene, where it loses its energy. */
static void fly(tracer *t, ray *r, int kinds)
{
    qs_hit hit = {0};
    bool hits = qs_rays_nearest(t->room->rays, r->position, r->direction, HUGE_VAL, &hit);
    count_leg(t, r, hits ? hit.distance_m : 2 * t->geometry->size_m, r->wall >= 0 ? kinds : 0);
    if (!hits) {
        memset(r->energy, 0, sizeof r->energy);
        r->travelled_m = HUGE_VAL;
        return;
    }
    r->position = qs_vec3_step(r->position, r->direction, hit.distance_m);
    r->travelled_m += hit.distance_m;
    r->wall = hit.wall;
}

static void specular_chances(const tracer *t, const ray *r, float *chances)
{
    const qs_transfer_room *room = t->room;
    const qs_wall *wall = &t->geometry->walls[r->wall];
    double shares[QS_MAX_BANDS];
    for (int band = 0; band < room->acoustics->band_count; band++)
        shares[band] = 1 - room->acoustics->surfaces[wall->material].scattering[band];
    if (room->sides_m) {
        /* A ray does not know where it will end, and takes the rest as one mean free path. */
        double before_m = r->travelled_m - r->scattered_m;
        qs_bounce bounce = {room->sides_m[r->wall], qs_vec3_dot(wall->normal, r->direction),
                            before_m, before_m + room->free_path_m};
        qs_panel_reflect(&bounce, room->acoustics, shares);
    }
    for (int band = 0; band < t->transfer->band_count; band++)
        chances[band] = (float)shares[t->transfer->first_band + band];
}

/* One ray serves all bands although they scatter differently. Each band's energy is weighted by
 * how likely the choice was for it against the average band: multiple importance sampling, under
 * which no weight exceeds the number of bands. */
static void reflect(tracer *t, ray *r)
{
    const qs_wall *wall = &t->geometry->walls[r->wall];
    float chances[BANDS] = {0};
    specular_chances(t, r, chances);
    bool scatters = qs_random_uniform(&t->random) >= chances[r->lead_band];
    float sum = 0;
    for (int band = 0; band < BANDS; band++) {
        chances[band] = scatters ? 1 - chances[band] : chances[band];
        sum += r->likelihood[band] * chances[band];
    }
    float scale = sum > 0 ? (float)t->transfer->band_count / sum : 0;
    for (int band = 0; band < BANDS; band++) {
        r->likelihood[band] *= chances[band] * scale;
        r->energy[band] *= chances[band] * scale * t->kept[wall->material][band];
    }
    r->scattered_m = scatters ? r->travelled_m : r->scattered_m;
    r->direction = scatters ? qs_ray_scattered(r->direction, wall->normal, &t->random)
                            : qs_ray_mirrored(r->direction, wall->normal);
    r->order = scatters || r->order < 0 ? -1 : r->order + 1;
}

static void advance(tracer *t, ray *r, double until_m)
{
    for (int bounce = 0; r->travelled_m < until_m && bounce < MAX_BOUNCES_PER_SLICE; bounce++) {
        bool is_first = r->order == 0;
        if (r->wall >= 0)
            reflect(t, r);
        int kind = r->order > 0 ? COUNT_MIRRORED : is_first ? COUNT_SCATTERED_ONCE : 0;
        fly(t, r, t->room->sides_m ? COUNT_ALL | kind : COUNT_ALL);
    }
}

/* Follows a ray as paths do that lose nothing to scattering. Each time the order doubles, half of
 * the rays go on for all. */
static void follow_images(tracer *t, ray r, int index)
{
    fly(t, &r, 0);
    for (r.order = 1; r.order <= MAX_IMAGE_ORDER && isfinite(r.travelled_m); r.order++) {
        bool thins = r.order > QS_COUNTED_ORDERS && ((r.order - 1) & (r.order - 2)) == 0;
        if (thins && index % ((r.order - 1) / 2))
            return;
        const qs_wall *wall = &t->geometry->walls[r.wall];
        for (int band = 0; band < BANDS; band++)
            r.energy[band] *= t->kept[wall->material][band] * (thins ? 2.0F : 1.0F);
        r.direction = qs_ray_mirrored(r.direction, wall->normal);
        fly(t, &r, COUNT_MIRRORED);
    }
}

static void emit(tracer *t, const qs_zone *zone)
{
    const qs_zones *zones = t->room->zones;
    qs_vec3 mirror = qs_ray_anywhere(&t->random); /* or no ray would ever go straight up */
    double step_m = t->room->free_path_m / samples_per_free_path;
    for (int i = 0; i < FIRST_RAYS; i++) {
        double draws[5];
        for (size_t k = 0; k < QS_COUNT(draws); k++)
            draws[k] = qs_random_uniform(&t->random);
        int voxel = zones->members[zone->first + (int)(draws[0] * zone->count)];
        qs_vec3 start =
            qs_voxel_point(&zones->voxels, voxel, (qs_vec3){draws[1], draws[2], draws[3]});
        double u[3];
        qs_sphere_point(i, FIRST_RAYS, 0, u);
        ray *r = &t->rays[0][i];
        *r = (ray){start,
                   start,
                   qs_ray_mirrored((qs_vec3){u[0], u[1], u[2]}, mirror),
                   .sample_m = draws[4] * step_m,
                   .wall = -1,
                   .lead_band = i % t->transfer->band_count};
        for (int band = 0; band < t->transfer->band_count; band++)
            r->energy[band] = r->likelihood[band] = 1;
        if (!t->room->sides_m)
            follow_images(t, *r, i);
    }
}

/* Systematic resampling: evenly spaced picks along the running sum of importance, each band
 * counting alike however far it has decayed. Expected energies stay as they are. */
static int resample(tracer *t, const ray *from, int count, const double *totals, ray *to,
                    int wanted)
{
    double importances[FIRST_RAYS] = {0};
    double spacing = 0;
    for (int i = 0; i < count; i++) {
        for (int band = 0; band < BANDS; band++)
            importances[i] += totals[band] > 0 ? from[i].energy[band] / totals[band] : 0;
        spacing += importances[i] / wanted;
    }
    double running = spacing * qs_random_uniform(&t->random);
    int made = 0;
    for (int i = 0; i < count; i++)
        for (running += importances[i]; importances[i] > 0 && running >= spacing && made < wanted;
             made++) {
            running -= spacing;
            to[made] = from[i];
            for (int band = 0; band < BANDS; band++)
                to[made].energy[band] *= (float)(spacing / importances[i]);
        }
    return made;
}

/* Adds up each band, and returns the strongest. */
static double sum_bands(const ray *rays, int count, double *totals)
{
    double strongest = 0;
    for (int band = 0; band < BANDS; band++) {
        totals[band] = 0;
        for (int i = 0; i < count; i++)
            totals[band] += rays[i].energy[band];
        strongest = QS_MAX(strongest, totals[band]);
    }
    return strongest;
}

/* Returns how far every ray has been followed; infinite if none is left. */
static double trace_slices(tracer *t, double *last_loss_per_m)
{
    double slice_m = free_paths_per_slice * t->room->free_path_m;
    double history[MAX_SLICES + 1][BANDS];
    double floor = 0;
    int count = FIRST_RAYS;
    for (int slice = 1;; slice++) {
        ray *rays = t->rays[(slice - 1) % 2];
        for (int i = 0; i < count; i++)
            advance(t, &rays[i], slice * slice_m);
        double strongest = sum_bands(rays, count, history[slice]);
        int earlier = slice - slice / 3 - 1;
        for (int band = 0; band < BANDS; band++)
            last_loss_per_m[band] = earlier > 0 && history[slice][band] > 0
                                        ? log(history[earlier][band] / history[slice][band]) /
                                              ((slice - earlier) * slice_m)
                                        : 20 / slice_m;
        if (strongest == 0)
            return HUGE_VAL;
        floor = slice == 1 ? strongest * pow(10, -floor_db / 10) : floor;
        if (slice == MAX_SLICES ||
            (strongest < floor && (slice - FEWEST_SLICES) * slice_m > 2 * t->geometry->size_m))
            return slice * slice_m;
        int wanted = FIRST_RAYS / slice;
        count = resample(t, rays, count, history[slice], t->rays[slice % 2],
                         QS_MAX(wanted, FEWEST_RAYS));
    }
}

static void scale_cell(qs_transfer_cell *cell, float factor)
{
    float *sums = (float *)cell;
    for (int i = 0; i < QS_TRANSFER_CELL_FLOATS; i++)
        sums[i] *= factor;
}

/* Bins that the rays did not fill continue the last two that they did. */
static void extend(const tracer *t, qs_transfer_pair *pair, double filled_m, const double *losses)
{
    const double *edges_m = t->room->edges_m;
    int filled = 2;
    while (filled < QS_SURVEY_BINS && edges_m[filled + 1] <= filled_m)
        filled++;
    for (int bin = filled; bin < QS_SURVEY_BINS; bin++)
        pair->bins[bin] = (qs_transfer_cell){0};
    for (int band = 0; band < t->transfer->band_count; band++) {
        double loss = QS_MAX(losses[band], 1e-9 / t->room->free_path_m);
        const qs_transfer_cell *last = &pair->bins[filled - 2];
        double all = last[0].all[band] + last[1].all[band];
        double mirrored = t->room->sides_m ? last[0].mirrored[band] + last[1].mirrored[band] : 0;
        double left = all / expm1(QS_MIN(loss * (edges_m[filled] - edges_m[filled - 2]), 500));
        for (int bin = filled; bin < QS_SURVEY_BINS && left > 1e-30; bin++) {
            double energy = -left * expm1(-loss * (edges_m[bin + 1] - edges_m[bin]));
            pair->bins[bin].all[band] = (float)energy;
            pair->bins[bin].mirrored[band] = (float)(energy * mirrored / all);
            left -= energy;
        }
    }
}

static void trace_zone(tracer *t, int from)
{
    const qs_zones *zones = t->room->zones;
    double *losses = t->transfer->last_loss_per_m[from];
    t->row = t->transfer->pairs + (ptrdiff_t)from * zones->count;
    t->random = qs_random_start(0, (uint64_t)from);
    emit(t, &zones->zones[from]);
    double reach_m = trace_slices(t, losses);
    double step_m = t->room->free_path_m / samples_per_free_path;
    for (int to = 0; to < zones->count; to++) {
        const qs_zone *zone = &zones->zones[to];
        for (int bin = 0; bin < QS_SURVEY_BINS; bin++)
            scale_cell(&t->row[to].bins[bin],
                       (float)(4 * QS_PI / FIRST_RAYS * step_m / zone->volume_m3));
        double apart_m = qs_vec3_distance(zones->zones[from].centre, zone->centre);
        extend(t, &t->row[to], reach_m - apart_m - t->room->free_path_m, losses);
    }
}

static void prepare(tracer *t)
{
    const qs_acoustics *acoustics = t->room->acoustics;
    for (int band = 0; band < t->transfer->band_count; band++) {
        int index = t->transfer->first_band + band;
        double hz = acoustics->band_hz[index];
        t->middle[band] = hz > 700 && hz < 5000 ? 1 : 0.02F;
        for (int material = 0; material < t->geometry->material_count; material++)
            t->kept[material][band] =
                (float)pow(acoustics->surfaces[material].reflectivity[index], 2);
    }
    for (int step = 0, bin = 0; step < BIN_STEPS; step++) {
        bin += bin < QS_SURVEY_BINS && step * t->room->free_path_m / 6 >= t->room->edges_m[bin + 1];
        t->bins[step] = (uint8_t)bin;
    }
}

bool qs_transfer_trace(qs_transfer *transfer, const qs_transfer_room *room, qs_task *task,
                       qs_error *error)
{
    int zones = room->zones->count;
    transfer->pairs = qs_alloc((size_t)zones * (size_t)zones, sizeof *transfer->pairs, error);
    tracer *t = transfer->pairs ? qs_alloc(1, sizeof *t, error) : NULL;
    if (!t)
        return false;
    t->transfer = transfer;
    t->room = room;
    t->geometry = qs_rays_geometry(room->rays);
    prepare(t);
    int zone = 0;
    for (; zone < zones && qs_task_continue(task, (double)zone / zones, error); zone++)
        trace_zone(t, zone);
    qs_free(t);
    if (zone < zones)
        return false;
    qs_transfer_reconcile(transfer, room);
    return true;
}
