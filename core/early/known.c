#include "early/known.h"

#include "early/diffraction/double_edge.h"

/* The chain of `count` walls from walls[0] on, in steps of 1 or -1. */
static void build_chain(qs_chain *chain, const qs_geometry *geometry, qs_vec3 start,
                        const int32_t *walls, int count, int step)
{
    chain->count = 0;
    chain->images[0] = start;
    for (int i = 0; i < count; i++)
        qs_chain_extend(chain, geometry, walls[i * step]);
}

/* Past a corner the same image is reached by the walls in another order, and past a seam by the
 * wall beside it. A ray towards the image finds either. */
static bool try_specular(const qs_search *search, const int32_t *walls, int count, qs_error *error)
{
    qs_chain chain;
    build_chain(&chain, qs_rays_geometry(search->rays), search->source, walls, count, 1);
    bool arrives =
        qs_chain_reaches(&chain, search->rays, search->receiver) ||
        (count > 0 && qs_chain_follow(&chain, search->rays, search->source, chain.images[count],
                                      search->receiver, count, HUGE_VAL));
    return !arrives || search->found(search->context, &chain, error);
}

static bool try_diffracted(const qs_search *search, const qs_diffraction_search *diffraction,
                           const int32_t *entries, int order, int first, qs_error *error)
{
    const qs_geometry *geometry = qs_rays_geometry(search->rays);
    int last = first;
    while (last + 1 < order && entries[last + 1] < 0)
        last++;
    int edges[2] = {-1 - entries[first], -1 - entries[last]};
    if (last > first + 1 || order > diffraction->order + diffraction->fringe ||
        !diffraction->chosen[edges[0]] || !diffraction->chosen[edges[1]])
        return true;
    qs_chain chains[2];
    build_chain(&chains[0], geometry, search->source, entries, first, 1);
    build_chain(&chains[1], geometry, search->receiver, entries + order - 1, order - 1 - last, -1);
    qs_face_edge faces[2];
    if (last > first)
        return !qs_face_between(geometry, edges, faces) ||
               qs_double_edge_add(diffraction, (const qs_face_edge *[]){&faces[0], &faces[1]},
                                  chains, error);
    if (!qs_edge_path_add(diffraction, edges[0], chains, error))
        return false;
    /* The sound whose shadow the edge softens must come out of it at the same moment. */
    for (int i = first + 1; i < order; i++)
        qs_chain_extend(&chains[0], geometry, entries[i]);
    return chains[0].count > search->order ||
           !qs_chain_reaches(&chains[0], search->rays, search->receiver) ||
           search->found(search->context, &chains[0], error);
}

bool qs_known_search(const qs_path_set *known, const qs_search *search,
                     const qs_diffraction_search *diffraction, qs_error *error)
{
    bool ok = try_specular(search, NULL, 0, error);
    for (size_t i = 0; ok && i < known->count; i++) {
        const int32_t *entries = qs_path_chain(known, &known->paths[i]);
        int order = known->paths[i].order;
        int first = 0;
        while (first < order && entries[first] >= 0)
            first++;
        if (first < order)
            ok = !diffraction || try_diffracted(search, diffraction, entries, order, first, error);
        else if (order > 0 && order <= search->order)
            ok = try_specular(search, entries, order, error);
    }
    return ok;
}
