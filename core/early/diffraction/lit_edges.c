#include "early/diffraction/lit_edges.h"

#include "base/memory.h"
#include "early/diffraction/utd.h"

/* Entry 2 * e + i stands for edge e in the list of its walls[i]. */
struct qs_edge_finder {
    const qs_geometry *geometry;
    qs_beam_tree *tree;
    int *first_entry; /* by wall; -1 ends a list */
    int *next_entry;
    size_t *last_beam; /* by edge: 1 + the last beam it was tried for */
};

qs_edge_finder *qs_edge_finder_new(const qs_geometry *geometry, qs_beam_tree *tree, qs_error *error)
{
    qs_edge_finder *finder = qs_alloc(1, sizeof *finder, error);
    if (!finder)
        return NULL;
    size_t edges = (size_t)geometry->edge_count;
    *finder = (qs_edge_finder){
        geometry, tree, qs_alloc((size_t)geometry->wall_count, sizeof(int), error),
        qs_alloc(2 * edges, sizeof(int), error), qs_alloc(edges, sizeof(size_t), error)};
    if (!finder->first_entry || !finder->next_entry || !finder->last_beam) {
        qs_edge_finder_free(finder);
        return NULL;
    }
    for (int wall = 0; wall < geometry->wall_count; wall++)
        finder->first_entry[wall] = -1;
    for (int entry = 0; entry < 2 * geometry->edge_count; entry++) {
        const qs_edge *edge = &geometry->edges[entry / 2];
        if (!qs_edge_diffracts(geometry, edge))
            continue;
        finder->next_entry[entry] = finder->first_entry[edge->walls[entry % 2]];
        finder->first_entry[edge->walls[entry % 2]] = entry;
    }
    return finder;
}

void qs_edge_finder_free(qs_edge_finder *finder)
{
    if (!finder)
        return;
    qs_free(finder->first_entry);
    qs_free(finder->next_entry);
    qs_free(finder->last_beam);
    qs_free(finder);
}

static bool may_meet(const qs_edge *edge, const qs_bounds *box)
{
    qs_bounds own = qs_bounds_with((qs_bounds){edge->start, edge->start}, edge->end);
    own = qs_bounds_padded(own, edge->slack_m);
    return qs_bounds_meet(&own, box);
}

bool qs_edge_finder_note(qs_edge_finder *finder, const qs_cone *cone, size_t beam, int order,
                         int wall, const qs_bounds *seen, qs_error *error)
{
    qs_beam_tree *tree = finder->tree;
    qs_bounds box = qs_bounds_padded(*seen, qs_edge_clearance_m(finder->geometry));
    for (int entry = finder->first_entry[wall]; entry >= 0; entry = finder->next_entry[entry]) {
        int index = entry / 2;
        const qs_edge *edge = &finder->geometry->edges[index];
        if (finder->last_beam[index] == beam + 1 || !may_meet(edge, &box))
            continue;
        finder->last_beam[index] = beam + 1;
        double range[2] = {0, 1};
        if (!qs_cone_clip_line(cone, edge->start, edge->end, range) ||
            qs_edge_angle_rad(edge, cone->apex) > edge->angle_rad)
            continue;
        if (!qs_grow(&tree->lit, &tree->lit_capacity, tree->lit_count + 1, sizeof *tree->lit,
                     error))
            return false;
        tree->lit[tree->lit_count++] = (qs_lit_edge){
            (int32_t)beam, index, order, (float)(range[0] - 1e-6), (float)(range[1] + 1e-6)};
    }
    return true;
}

bool qs_edge_finder_finish(qs_edge_finder *finder, qs_error *error)
{
    qs_beam_tree *tree = finder->tree;
    size_t edges = (size_t)finder->geometry->edge_count;
    size_t *places = qs_alloc(edges + 1, sizeof *places, error);
    qs_lit_edge *sorted = places ? qs_alloc(tree->lit_count, sizeof *sorted, error) : NULL;
    if (sorted) {
        for (size_t i = 0; i < tree->lit_count; i++)
            places[tree->lit[i].edge + 1]++;
        for (size_t edge = 1; edge < edges; edge++)
            places[edge] += places[edge - 1];
        for (size_t i = 0; i < tree->lit_count; i++)
            sorted[places[tree->lit[i].edge]++] = tree->lit[i];
        qs_free(tree->lit);
        tree->lit = sorted;
        tree->lit_capacity = tree->lit_count;
    }
    qs_free(places);
    return sorted != NULL;
}
