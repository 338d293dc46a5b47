/* In a box the images are the lattice of Allen and Berkley, "Image method for efficiently
 * simulating small-room acoustics" (1979). Any upright room keeps its vertical part. */
#include "early/prism.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

#define STRAIGHT 1e-12

enum { RUN = 4 };

/* A path as seen along one or two axes. Those of different axes combine freely. */
typedef struct {
    int count;
    qs_vec3 arriving; /* from the receiver to the source's image */
    qs_vec3 leaving;  /* from the source to the receiver's image */
    double gains[QS_MAX_BANDS];
    double shares[QS_EARLY_MAX_ORDER]; /* of the way, at each reflection */
    int32_t walls[QS_EARLY_MAX_ORDER + RUN];
    /* For one axis, in widths of the room: the way, and the source's distance from the wall behind.
     */
    double rooms_crossed, rooms_behind;
} projection;

struct qs_prism {
    qs_collector *collector;
    qs_vec3 source, receiver; /* nudged */
    int order;
    projection *upright; /* see project_axis */
};

/* The wall that is the low or high end of the room along an axis; -1 if none is. */
static int end_wall(const qs_geometry *geometry, int axis, bool high)
{
    qs_vec3 corner = high ? geometry->bounds.high : geometry->bounds.low;
    for (int i = 0; i < geometry->wall_count; i++) {
        const qs_wall *wall = &geometry->walls[i];
        if (fabs(qs_vec3_at(wall->normal, (axis + 1) % 3)) < STRAIGHT &&
            fabs(qs_vec3_at(wall->normal, (axis + 2) % 3)) < STRAIGHT &&
            fabs(qs_wall_height(wall, corner)) < STRAIGHT * geometry->size_m)
            return i;
    }
    return -1;
}

static bool stands_full_height(const qs_wall *wall, double height_m)
{
    qs_vec3 extent = qs_bounds_extent(wall->bounds);
    return fabs(wall->normal.z) < STRAIGHT &&
           fabs(hypot(extent.x, extent.y) * height_m - wall->area_m2) < 1e-9 * wall->area_m2;
}

qs_form qs_form_of(const qs_geometry *geometry)
{
    if (!geometry->watertight)
        return QS_FORM_ANY;
    int floor = end_wall(geometry, 2, false);
    int ceiling = end_wall(geometry, 2, true);
    if (floor < 0 || ceiling < 0)
        return QS_FORM_ANY;
    for (int i = 0; i < geometry->wall_count; i++)
        if (i != floor && i != ceiling &&
            !stands_full_height(&geometry->walls[i], qs_bounds_extent(geometry->bounds).z))
            return QS_FORM_ANY;
    bool box = geometry->wall_count == 6;
    for (int side = 0; box && side < 4; side++)
        box = end_wall(geometry, side / 2, side % 2) >= 0;
    return box ? QS_FORM_BOX : QS_FORM_PRISM;
}

static void set_gains(projection *p, const qs_collector *collector)
{
    for (int band = 0; band < QS_MAX_BANDS; band++)
        p->gains[band] = 1;
    qs_collector_reflect(collector, p->walls, p->count, p->gains);
}

/* Where a point, measured from the low wall, lies in the cell-th mirrored copy of the room. */
static double unfolded(double place, double width, int cell)
{
    return cell * width + (cell % 2 ? width - place : place);
}

/* The 2 * order + 1 ways to bounce between two parallel walls, by the cell the receiver is in. */
static projection *project_axis(const qs_prism *prism, int axis, qs_error *error)
{
    projection *all = qs_alloc(2 * (size_t)prism->order + 1, sizeof *all, error);
    const qs_geometry *geometry = prism->collector->geometry;
    const qs_acoustics *acoustics = prism->collector->acoustics;
    int walls[2] = {end_wall(geometry, axis, false), end_wall(geometry, axis, true)};
    qs_vec3 unit = {axis == 0, axis == 1, axis == 2};
    double low = qs_vec3_at(geometry->bounds.low, axis);
    double width = qs_vec3_at(geometry->bounds.high, axis) - low;
    double from = qs_vec3_at(prism->source, axis) - low;
    for (int cell = -prism->order; all && cell <= prism->order; cell++) {
        projection *p = &all[cell + prism->order];
        double to = unfolded(qs_vec3_at(prism->receiver, axis) - low, width, cell);
        p->count = abs(cell);
        p->rooms_crossed = fabs(to - from) / width;
        p->rooms_behind = cell > 0 ? from / width : 1 - from / width;
        for (int i = 0; i < p->count; i++) {
            int border = cell > 0 ? i + 1 : -i;
            p->shares[i] = (border * width - from) / (to - from);
            p->walls[i] = walls[border % 2 != 0];
        }
        double way = unfolded(qs_vec3_at(acoustics->receiver.position, axis) - low, width, cell) -
                     (qs_vec3_at(acoustics->source.position, axis) - low);
        p->leaving = qs_vec3_scale(unit, way);
        p->arriving = qs_vec3_scale(unit, cell % 2 ? way : -way);
        set_gains(p, prism->collector);
    }
    return all;
}

/* `axis` has evenly spaced reflections, so how many of them come before a point of the way follows
 * from a product, without the chain of comparisons of a merge. */
static inline int reflections_before(const projection *axis, double share)
{
    int rank = (int)(share * axis->rooms_crossed + axis->rooms_behind);
    return QS_MIN(rank, axis->count);
}

/* Copies whole runs, so it reads and writes past the end: by a fixed size, which is much quicker.
 */
static inline void copy_walls(int32_t *to, const int32_t *from, int count)
{
    memcpy(to, from, RUN * sizeof *to);
    for (int i = RUN; i < count; i += RUN)
        memcpy(to + i, from + i, RUN * sizeof *to);
}

static inline void interleave_walls(const projection *other, const projection *axis,
                                    int32_t *restrict walls)
{
    int copied = 0;
    for (int i = 0; i < other->count; i++) {
        int rank = reflections_before(axis, other->shares[i]);
        copy_walls(walls + i + copied, axis->walls + copied, rank - copied);
        walls[i + rank] = other->walls[i];
        copied = rank;
    }
    copy_walls(walls + other->count + copied, axis->walls + copied, axis->count - copied);
}

static void interleave_shares(const projection *other, const projection *axis, double *shares)
{
    for (int i = 0, j = 0; i + j < other->count + axis->count;) {
        double *next = &shares[i + j];
        bool first = i < other->count && reflections_before(axis, other->shares[i]) <= j;
        *next = first ? other->shares[i++] : axis->shares[j++];
    }
}

/* All but the shares. */
static inline void combine(const projection *other, const projection *axis, int bands,
                           projection *restrict both)
{
    both->arriving = qs_vec3_add(other->arriving, axis->arriving);
    both->leaving = qs_vec3_add(other->leaving, axis->leaving);
    for (int first = 0; first < bands; first += QS_BAND_GROUP)
        for (int i = 0; i < QS_BAND_GROUP; i++)
            both->gains[first + i] = other->gains[first + i] * axis->gains[first + i];
    both->count = other->count + axis->count;
    interleave_walls(other, axis, both->walls);
}

static bool add_bounces(const qs_prism *prism, const projection *plan, qs_error *error)
{
    qs_collector *collector = prism->collector;
    projection path;
    for (int cell = plan->count; cell <= 2 * prism->order - plan->count; cell++) {
        const projection *upright = &prism->upright[cell];
        double length_m = qs_vec3_length(qs_vec3_add(plan->arriving, upright->arriving));
        if (length_m > collector->longest_m)
            continue;
        combine(plan, upright, collector->acoustics->band_count, &path);
        double scale = length_m > 0 ? 1 / length_m : 0;
        qs_route route = {.length_m = length_m,
                          .departure = qs_vec3_scale(path.leaving, scale),
                          .arrival = qs_vec3_scale(path.arriving, scale),
                          .order = path.count,
                          .chain = path.walls,
                          .gains = path.gains};
        if (!qs_collector_add(collector, &route, error))
            return false;
    }
    return true;
}

static bool add_plan_chain(void *context, const qs_chain *chain, qs_error *error)
{
    const qs_prism *prism = context;
    const qs_geometry *geometry = prism->collector->geometry;
    const qs_acoustics *acoustics = prism->collector->acoustics;
    projection plan;
    plan.count = chain->count;
    /* The receiver's image is carried back through the walls, to face each image of the source. */
    qs_vec3 target = prism->receiver;
    for (int i = chain->count - 1; i >= 0; i--) {
        const qs_wall *wall = &geometry->walls[chain->walls[i]];
        double before = qs_wall_height(wall, chain->images[i + 1]);
        plan.shares[i] = before / (before - qs_wall_height(wall, target));
        plan.walls[i] = chain->walls[i];
        target = qs_wall_mirror(wall, target);
    }
    plan.arriving = qs_vec3_sub(qs_chain_image(chain, geometry, acoustics->source.position),
                                acoustics->receiver.position);
    plan.arriving.z = 0;
    plan.leaving = qs_chain_departure(chain, geometry, qs_vec3_scale(plan.arriving, -1));
    set_gains(&plan, prism->collector);
    return add_bounces(prism, &plan, error);
}

qs_prism *qs_prism_new(qs_search *search, qs_collector *collector, qs_error *error)
{
    qs_prism *prism = qs_alloc(1, sizeof *prism, error);
    if (!prism)
        return NULL;
    *prism = (qs_prism){collector, search->source, search->receiver, search->order, NULL};
    prism->upright = project_axis(prism, 2, error);
    if (!prism->upright) {
        qs_free(prism);
        return NULL;
    }
    /* Any height serves at which no model is likely to have a seam. */
    const qs_bounds *bounds = &collector->geometry->bounds;
    search->source.z = search->receiver.z = qs_vec3_mix(bounds->low, bounds->high, 0.4871393).z;
    search->plan_only = true;
    search->found = add_plan_chain;
    search->context = prism;
    return prism;
}

void qs_prism_free(qs_prism *prism)
{
    if (prism)
        qs_free(prism->upright);
    qs_free(prism);
}

/* A box has 4 n^2 + 2 images of order n. */
static bool reserve_for_box(const qs_prism *prism, qs_error *error)
{
    size_t paths = 1;
    size_t entries = 0;
    for (size_t n = 1; n <= (size_t)prism->order && paths < 2 * prism->collector->cap; n++) {
        paths += 4 * n * n + 2;
        entries += n * (4 * n * n + 2);
    }
    return qs_collector_reserve(prism->collector, paths, entries, error);
}

bool qs_prism_add_box(qs_prism *prism, qs_task *task, qs_error *error)
{
    projection *along = project_axis(prism, 0, error);
    projection *across = project_axis(prism, 1, error);
    bool ok = along && across && reserve_for_box(prism, error);
    int last = 2 * prism->order;
    projection plan = {0};
    for (int step = 0; ok && step <= last; step++) {
        /* From the middle outwards, so that a cap soon rules out the far ones. */
        const projection *x = &along[prism->order + (step % 2 ? -(step + 1) / 2 : step / 2)];
        ok = qs_task_continue(task, (double)step / (last + 1), error);
        for (int y = x->count; ok && y <= last - x->count; y++) {
            combine(x, &across[y], prism->collector->acoustics->band_count, &plan);
            interleave_shares(x, &across[y], plan.shares);
            ok = add_bounces(prism, &plan, error);
        }
    }
    qs_free(along);
    qs_free(across);
    return ok;
}
