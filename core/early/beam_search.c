/* Finding paths in a finished beam tree. */
#include "early/beam.h"

#include "base/numbers.h"

enum { BEAMS_PER_CHECK = 1 << 14 };

void qs_beam_chain(const qs_beam_tree *tree, size_t beam, int order, qs_chain *chain)
{
    const qs_beam *at = &tree->beams[beam];
    chain->count = order;
    for (int i = order; i > 0; i--, at = &tree->beams[at->parent]) {
        chain->walls[i - 1] = at->wall;
        chain->images[i] = at->image;
    }
    chain->images[0] = at->image;
}

/* Without a branch, as nearly every beam fails it, each for another reason. */
static inline bool through_window(const qs_geometry *geometry, const qs_beam *beam, qs_vec3 *point)
{
    const qs_wall *wall = &geometry->walls[beam->wall];
    double before = qs_wall_height(wall, beam->image);
    double after = qs_wall_height(wall, *point);
    *point = qs_vec3_mix(beam->image, *point, before / (before - after));
    qs_vec3 at = qs_vec3_sub(*point, geometry->bounds.low);
    int passed = (before * after < 0) + (at.x >= beam->low[0]) + (at.x <= beam->high[0]) +
                 (at.y >= beam->low[1]) + (at.y <= beam->high[1]) + (at.z >= beam->low[2]) +
                 (at.z <= beam->high[2]);
    return passed == 7;
}

bool qs_beam_may_reach(const qs_beam_tree *tree, size_t beam, qs_vec3 point)
{
    for (const qs_beam *at = &tree->beams[beam]; at->parent >= 0; at = &tree->beams[at->parent])
        if (!through_window(tree->geometry, at, &point))
            return false;
    return true;
}

/* A beam from the receiver meets its walls in the reverse order. */
static void reversed_chain(const qs_beam_tree *tree, size_t beam, qs_vec3 source, qs_chain *chain)
{
    chain->count = 0;
    chain->images[0] = source;
    for (const qs_beam *at = &tree->beams[beam]; at->parent >= 0; at = &tree->beams[at->parent])
        qs_chain_extend(chain, tree->geometry, at->wall);
}

bool qs_beam_search(const qs_beam_tree *tree, const qs_search *search, qs_task *task,
                    qs_error *error)
{
    int top = QS_MIN(search->order, tree->order);
    bool reversed = qs_vec3_distance(tree->request.origin, search->source) != 0;
    qs_vec3 target = reversed ? search->source : search->receiver;
    qs_chain chain;
    for (int order = 0; order <= top; order++)
        for (size_t beam = tree->starts[order]; beam < tree->starts[order + 1]; beam++) {
            if (beam % BEAMS_PER_CHECK == 0 && !qs_task_continue(task, 0, error))
                return false;
            if (!qs_beam_may_reach(tree, beam, target))
                continue;
            if (reversed)
                reversed_chain(tree, beam, search->source, &chain);
            else
                qs_beam_chain(tree, beam, order, &chain);
            if (qs_chain_reaches(&chain, search->rays, search->receiver) &&
                !search->found(search->context, &chain, error))
                return false;
        }
    return true;
}
