#include "room/taps/plan.h"

#include "base/memory.h"
#include "render/chain_hash.h"

#include <stdlib.h>

static int by_chain(const void *left, const void *right)
{
    uint64_t a = ((const qs_planned_tap *)left)->route.chain;
    uint64_t b = ((const qs_planned_tap *)right)->route.chain;
    return (a > b) - (a < b);
}

static qs_tap_route find_route(const qs_tap_plan *plan, const int32_t *chain, const qs_path *path,
                               double length_m)
{
    qs_vec3 arrival = {path->direction[0], path->direction[1], path->direction[2]};
    qs_vec3 departure =
        qs_vec3_unit((qs_vec3){path->departure[0], path->departure[1], path->departure[2]});
    bool meets_a_wall = false;
    for (int i = 0; i < path->order; i++)
        meets_a_wall |= chain[i] >= 0;
    return (qs_tap_route){qs_chain_hash(chain, path->order),
                          qs_vec3_step(plan->listener, arrival, length_m),
                          qs_vec3_step(plan->source, departure, length_m),
                          length_m,
                          .is_straight = path->order == 0,
                          .is_direct = !meets_a_wall};
}

qs_tap_plan *qs_tap_plan_new(const qs_tap_plan *frame, const qs_path_set *paths,
                             double speed_m_per_s, const qs_colour_fitter *fitter, qs_error *error)
{
    qs_tap_plan *plan = qs_alloc(1, sizeof *plan + paths->count * sizeof *plan->taps, error);
    if (!plan)
        return NULL;
    *plan = (qs_tap_plan){frame->source, frame->listener, frame->timing, frame->jumps};
    for (const qs_path *path = paths->paths; path < paths->paths + paths->count; path++) {
        if (!(path->delay_ms <= QS_MAX_PATH_DELAY_MS))
            continue;
        double length_m = path->delay_ms * speed_m_per_s / 1000, strengths[QS_MAX_BANDS] = {0};
        qs_planned_tap *tap = &plan->taps[plan->count++];
        tap->route = find_route(plan, qs_path_chain(paths, path), path, length_m);
        for (int band = 0; band < paths->band_count; band++)
            strengths[band] = qs_path_gains(paths, path)[band] * fmax(length_m, QS_NEAREST_M);
        qs_colour_fit(fitter, strengths, tap->weights);
        double *longest =
            tap->route.is_direct ? &plan->longest_direct_frames : &plan->longest_frames;
        *longest = fmax(*longest, length_m * plan->timing.frames_per_m);
    }
    qsort(plan->taps, plan->count, sizeof *plan->taps, by_chain);
    return plan;
}

/* Repeats of a chain are found one after another, as each is taken. */
qs_planned_tap *qs_tap_plan_find(qs_tap_plan *plan, uint64_t chain)
{
    size_t low = 0;
    for (size_t high = plan->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (plan->taps[middle].route.chain < chain)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < plan->count && plan->taps[low].route.chain == chain; low++)
        if (!plan->taps[low].is_taken)
            return &plan->taps[low];
    return NULL;
}
