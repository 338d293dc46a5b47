/* The heaviest zone is halved again and again, by the plane that severs the fewest voxels for the
 * weight on its two sides: the ratio cut of Hagen and Kahng, "New spectral methods for ratio cut
 * partitioning and clustering" (1992), over the planes of the grid. */
#include "survey/zones.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

/* Labels that voxels carry for a while. */
enum { OUTSIDE = -3, LOW = -4, HIGH = -5, SEEN = -6 };

enum { VOXELS_PER_ZONE = 1875 };
enum { MOST_PLANES = 512, AIR_TESTS = 7, FEWEST_VOXELS = 8, MOST_CUTS = 4 * QS_MAX_ZONES };

typedef struct {
    qs_zones *zones;
    const qs_geometry *geometry;
    float *weights; /* by voxel */
    int *queue;
    double masses[QS_MAX_ZONES];
} divider;

/* Relabels all that is joined to `seed` under its label, and leaves those voxels in the queue. */
static int flood(divider *d, int seed, int label)
{
    qs_voxels *voxels = &d->zones->voxels;
    int old = voxels->labels[seed];
    int count = 1;
    d->queue[0] = seed;
    voxels->labels[seed] = (int16_t)label;
    for (int i = 0; i < count; i++)
        for (int side = 0; side < 6; side++) {
            int next = d->queue[i] + (side % 2 ? -1 : 1) * voxels->strides[side / 2];
            if (voxels->labels[next] == old) {
                voxels->labels[next] = (int16_t)label;
                d->queue[count++] = next;
            }
        }
    return count;
}

/* A voxel weighs more the narrower its space, judged by the two shortest of its three free runs. */
static void weigh(divider *d)
{
    const qs_voxels *voxels = &d->zones->voxels;
    int *longest = d->queue;
    for (int axis = 0; axis < 3; axis++) {
        int stride = voxels->strides[axis];
        double share = qs_vec3_at(voxels->size_m, axis) / d->geometry->size_m;
        for (int voxel = stride; voxel < voxels->total; voxel++) {
            if (voxels->labels[voxel] == QS_VOXEL_CUT ||
                voxels->labels[voxel - stride] != QS_VOXEL_CUT)
                continue;
            int run = 0;
            while (voxels->labels[voxel + run * stride] != QS_VOXEL_CUT)
                run++;
            int length = 1 + (int)(1000 * share * (run + 2));
            for (int at = voxel; run-- > 0; at += stride) {
                d->weights[at] = (axis ? d->weights[at] : 1) * (float)length;
                longest[at] = axis ? QS_MAX(longest[at], length) : length;
            }
        }
    }
    for (int voxel = 0; voxel < voxels->total; voxel++)
        if (voxels->labels[voxel] != QS_VOXEL_CUT)
            d->weights[voxel] = powf((float)longest[voxel] / d->weights[voxel], 0.75F);
}

static qs_vec3 centre_of(const qs_voxels *voxels, int voxel)
{
    return qs_voxel_point(voxels, voxel, (qs_vec3){0.5, 0.5, 0.5});
}

static bool holds_air(const divider *d, const int *members, int count)
{
    bool air = count >= FEWEST_VOXELS && !d->geometry->closed;
    for (int i = 0; i < AIR_TESTS && !air && count >= FEWEST_VOXELS; i++)
        air = qs_geometry_contains(
            d->geometry,
            centre_of(&d->zones->voxels, members[(2 * i + 1) * count / (2 * AIR_TESTS)]));
    return air;
}

static void relabel(divider *d, int first, int count, int label)
{
    for (int i = first; i < first + count; i++)
        d->zones->voxels.labels[d->zones->members[i]] = (int16_t)label;
}

static void set_zone(divider *d, int zone, int first, int count)
{
    d->zones->zones[zone] = (qs_zone){first, count};
    relabel(d, first, count, zone);
    d->masses[zone] = 0;
    for (int i = first; i < first + count; i++)
        d->masses[zone] += d->weights[d->zones->members[i]];
}

/* Every body of air that is not a mere crevice starts as one zone. */
static void find_bodies(divider *d)
{
    qs_zones *zones = d->zones;
    int used = 0;
    for (int voxel = 0; voxel < zones->voxels.total; voxel++) {
        if (zones->voxels.labels[voxel] != QS_VOXEL_FREE)
            continue;
        int count = flood(d, voxel, OUTSIDE);
        if (!holds_air(d, d->queue, count))
            continue;
        int zone = zones->count;
        if (zone == QS_MAX_ZONES / 8) {
            zone = 0;
            for (int other = 1; other < zones->count; other++)
                zone = zones->zones[other].count < zones->zones[zone].count ? other : zone;
            if (count <= zones->zones[zone].count)
                continue;
            relabel(d, zones->zones[zone].first, zones->zones[zone].count, OUTSIDE);
        } else {
            zones->count++;
        }
        memcpy(zones->members + used, d->queue, (size_t)count * sizeof *d->queue);
        set_zone(d, zone, used, count);
        used += count;
    }
}

typedef struct {
    int axis, plane; /* the last layer on the low side */
    double ratio;
} cut;

static cut best_cut(const divider *d, int zone)
{
    const qs_voxels *voxels = &d->zones->voxels;
    const qs_zone *z = &d->zones->zones[zone];
    cut best = {.ratio = HUGE_VAL};
    for (int axis = 0; axis < 3; axis++) {
        double masses[MOST_PLANES] = {0};
        int links[MOST_PLANES] = {0};
        for (int i = z->first; i < z->first + z->count; i++) {
            int voxel = d->zones->members[i];
            int layer = qs_voxel_along(voxels, voxel, axis);
            masses[layer] += d->weights[voxel];
            links[layer] += voxels->labels[voxel + voxels->strides[axis]] == zone;
        }
        double low = 0;
        for (int layer = 0; layer < voxels->counts[axis]; layer++) {
            low += masses[layer] / d->masses[zone];
            double ratio = links[layer] * qs_vec3_at(voxels->per_m, axis) / (low * (1 - low));
            if (links[layer] && low > 0.05 && low < 0.95 && ratio < best.ratio)
                best = (cut){axis, layer, ratio};
        }
    }
    return best;
}

/* Leaves `label` on the largest joined part of the voxels that have it, and `rest` on the others.
 */
static void keep_largest(divider *d, const qs_zone *z, int label, int rest)
{
    int16_t *labels = d->zones->voxels.labels;
    const int *members = d->zones->members + z->first;
    int most = 0;
    int seed = 0;
    for (int i = 0; i < z->count; i++) {
        int count = labels[members[i]] == label ? flood(d, members[i], SEEN) : 0;
        seed = count > most ? members[i] : seed;
        most = QS_MAX(most, count);
    }
    if (most)
        flood(d, seed, label);
    for (int i = 0; i < z->count; i++)
        if (labels[members[i]] == SEEN)
            labels[members[i]] = (int16_t)rest;
}

/* A half that has leaked out of the room, through a hole in a scan, is dropped. */
static void halve(divider *d, int zone)
{
    qs_zones *zones = d->zones;
    const qs_zone whole = zones->zones[zone];
    cut c = best_cut(d, zone);
    if (isinf(c.ratio) || whole.count < 4 * FEWEST_VOXELS) {
        d->masses[zone] = 0;
        return;
    }
    int *members = zones->members + whole.first;
    for (int i = 0; i < whole.count; i++)
        zones->voxels.labels[members[i]] =
            qs_voxel_along(&zones->voxels, members[i], c.axis) <= c.plane ? LOW : HIGH;
    keep_largest(d, &whole, LOW, HIGH);
    keep_largest(d, &whole, HIGH, LOW);
    int low = 0;
    int high = 0;
    for (int i = 0; i < whole.count; i++)
        if (zones->voxels.labels[members[i]] == LOW)
            members[low++] = members[i];
        else
            d->queue[high++] = members[i];
    memcpy(members + low, d->queue, (size_t)high * sizeof *members);
    relabel(d, whole.first, whole.count, OUTSIDE);
    bool low_is_air = holds_air(d, members, low);
    if (low_is_air)
        set_zone(d, zone, whole.first, low);
    if (!low_is_air || holds_air(d, members + low, high))
        set_zone(d, low_is_air ? zones->count++ : zone, whole.first + low, high);
}

static void measure(qs_zones *zones, qs_zone *zone)
{
    const qs_voxels *voxels = &zones->voxels;
    const int *members = zones->members + zone->first;
    qs_vec3 mean = {0};
    for (int i = 0; i < zone->count; i++)
        mean = qs_vec3_step(mean, centre_of(voxels, members[i]), 1.0 / zone->count);
    double nearest_m = HUGE_VAL;
    for (int i = 0; i < zone->count; i++) {
        qs_vec3 centre = centre_of(voxels, members[i]);
        if (qs_vec3_distance(centre, mean) < nearest_m) {
            nearest_m = qs_vec3_distance(centre, mean);
            zone->centre = centre;
        }
    }
    zone->volume_m3 = zone->count * voxels->size_m.x * voxels->size_m.y * voxels->size_m.z;
}

static bool divide(divider *d, int wanted, qs_task *task, qs_error *error)
{
    qs_zones *zones = d->zones;
    weigh(d);
    find_bodies(d);
    for (int cuts = 0; cuts < MOST_CUTS && zones->count > 0 && zones->count < wanted; cuts++) {
        int heaviest = 0;
        for (int zone = 1; zone < zones->count; zone++)
            heaviest = d->masses[zone] > d->masses[heaviest] ? zone : heaviest;
        if (d->masses[heaviest] == 0)
            break;
        if (!qs_task_continue(task, 0, error))
            return false;
        halve(d, heaviest);
    }
    for (int zone = 0; zone < zones->count; zone++)
        measure(zones, &zones->zones[zone]);
    return true;
}

bool qs_zones_make(qs_zones *zones, const qs_geometry *geometry, int wanted, qs_task *task,
                   qs_error *error)
{
    if (!qs_voxels_make(&zones->voxels, geometry, wanted * VOXELS_PER_ZONE, error))
        return false;
    size_t total = (size_t)zones->voxels.total;
    divider d = {zones, geometry, qs_alloc(total, sizeof *d.weights, error),
                 qs_alloc(total, sizeof *d.queue, error)};
    zones->members = qs_alloc(total, sizeof *zones->members, error);
    bool made = d.weights && d.queue && zones->members && divide(&d, wanted, task, error);
    qs_free(d.weights);
    qs_free(d.queue);
    return made;
}

void qs_zones_free(qs_zones *zones)
{
    qs_free(zones->voxels.labels);
    qs_free(zones->members);
}
