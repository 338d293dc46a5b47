#include "early/diffraction/search.h"

#include "base/memory.h"
#include "early/diffraction/double_edge.h"

#include <stdlib.h>

/* The beams of one tree that light one edge, by rising order. */
typedef struct {
    const qs_lit_edge *first, *end;
} lit_run;

typedef struct {
    qs_edge_image end;
    double from_m, to_m;
    int edge, order;
    size_t beam;
} stretch;

typedef struct {
    qs_diffraction_search *diffraction;
    const qs_geometry *geometry;
    const qs_beam_tree *const *trees;
    lit_run *runs[2];         /* for each tree, by edge; empty for an edge that is not chosen */
    qs_face_edge *face_edges; /* of the lit edges, by wall */
    stretch *stretches;
    size_t face_edge_count, face_edge_capacity, count, capacity;
    bool only_counts;
    double pairs, max_pairs, progress;
    qs_task *task;
    qs_error *error;
} joiner;

static bool find_runs(joiner *j, int side)
{
    const qs_beam_tree *tree = j->trees[side];
    lit_run *runs = j->runs[side] =
        qs_alloc((size_t)j->geometry->edge_count, sizeof *runs, j->error);
    for (const qs_lit_edge *lit = tree->lit; runs && lit < tree->lit + tree->lit_count; lit++)
        if (j->diffraction->chosen[lit->edge])
            runs[lit->edge] =
                (lit_run){runs[lit->edge].first ? runs[lit->edge].first : lit, lit + 1};
    return runs != NULL;
}

static int by_wall(const void *left, const void *right)
{
    const qs_face_edge *a = left;
    const qs_face_edge *b = right;
    return a->wall != b->wall ? a->wall - b->wall : a->edge - b->edge;
}

static bool find_face_edges(joiner *j)
{
    for (int index = 0; index < j->geometry->edge_count; index++) {
        const qs_edge *edge = &j->geometry->edges[index];
        if (!qs_edge_casts_shadows(edge) || edge->walls[0] == edge->walls[1] ||
            (!j->runs[0][index].first && !j->runs[1][index].first))
            continue;
        if (!qs_grow(&j->face_edges, &j->face_edge_capacity, j->face_edge_count + 2,
                     sizeof *j->face_edges, j->error))
            return false;
        for (int side = 0; side < 2; side++)
            j->face_edges[j->face_edge_count++] = qs_face_edge_of(j->geometry, index, side);
    }
    if (j->face_edge_count)
        qsort(j->face_edges, j->face_edge_count, sizeof *j->face_edges, by_wall);
    return true;
}

static double count_pairs(lit_run from, lit_run to, int most)
{
    double pairs = 0;
    for (const qs_lit_edge *lit = from.first; lit != from.end; lit++) {
        while (to.end != to.first && lit->order + to.end[-1].order > most)
            to.end--;
        pairs += (double)(to.end - to.first);
    }
    return pairs;
}

static stretch stretch_of(const qs_beam_tree *tree, const qs_lit_edge *lit)
{
    const qs_edge *edge = &tree->geometry->edges[lit->edge];
    double length_m = qs_vec3_distance(edge->start, edge->end);
    return (stretch){qs_edge_image_at(edge, tree->beams[lit->beam].image),
                     length_m * QS_MAX(lit->from, 0),
                     length_m * QS_MIN(lit->to, 1),
                     lit->edge,
                     lit->order,
                     (size_t)lit->beam};
}

static bool keep_stretch(joiner *j, const qs_beam_tree *tree, const qs_lit_edge *lit)
{
    if (!qs_grow(&j->stretches, &j->capacity, j->count + 1, sizeof *j->stretches, j->error))
        return false;
    j->stretches[j->count++] = stretch_of(tree, lit);
    return true;
}

static bool covers(const stretch *s, double along_m)
{
    return along_m >= s->from_m && along_m < s->to_m;
}

/* Whether both beams may light the points where the way meets their edges; if so, their chains. */
static bool may_join(const joiner *j, const stretch *const ends[2], const double along_m[2],
                     qs_chain chains[2])
{
    for (int i = 0; i < 2; i++)
        if (!qs_beam_may_reach(j->trees[i], ends[i]->beam,
                               qs_edge_point(&j->geometry->edges[ends[i]->edge], along_m[i])))
            return false;
    for (int i = 0; i < 2; i++)
        qs_beam_chain(j->trees[i], ends[i]->beam, ends[i]->order, &chains[i]);
    return true;
}

static bool is_past_fringe(const joiner *j, const stretch *from, const stretch *to)
{
    return from->order + to->order == j->diffraction->order &&
           qs_edge_path_length_m(&from->end, &to->end) - QS_FRINGE_M >=
               qs_vec3_distance(j->trees[0]->beams[from->beam].image,
                                j->trees[1]->beams[to->beam].image);
}

static bool try_edge_path(const joiner *j, const stretch *from, const stretch *to)
{
    double apex_m = qs_edge_apex_m(&from->end, &to->end);
    qs_chain chains[2];
    return !covers(from, apex_m) || !covers(to, apex_m) || is_past_fringe(j, from, to) ||
           !may_join(j, (const stretch *[]){from, to}, (double[]){apex_m, apex_m}, chains) ||
           qs_edge_path_add(j->diffraction, from->edge, chains, j->error);
}

static bool try_double_edge(const joiner *j, const qs_face_edge *const face_edges[2],
                            const stretch *from, const stretch *to)
{
    qs_double_edge way;
    qs_chain chains[2];
    return !qs_double_edge_between(j->geometry, face_edges, (qs_edge_image[]){from->end, to->end},
                                   &way) ||
           !covers(from, way.along_m[0]) || !covers(to, way.along_m[1]) ||
           !may_join(j, (const stretch *[]){from, to}, way.along_m, chains) ||
           qs_double_edge_add(j->diffraction, face_edges, chains, j->error);
}

/* Tries the pairs of beams with up to `most` reflections in all, at one edge or, with `face edges`,
 * at two. Fringe paths whose reflections are all on one side are left to join_top_beams. */
static bool join_runs(joiner *j, lit_run from, lit_run to, int most,
                      const qs_face_edge *const *face_edges)
{
    if (!from.first || !to.first || from.first->order + to.first->order > most)
        return true;
    if (j->only_counts) {
        j->pairs += count_pairs(from, to, most);
        return true;
    }
    int most_on_one_side = QS_MAX(j->diffraction->order - 1, 0);
    j->count = 0;
    for (const qs_lit_edge *lit = to.first; lit < to.end; lit++)
        if (lit->order <= QS_MIN(most_on_one_side, most - from.first->order) &&
            !keep_stretch(j, j->trees[1], lit))
            return false;
    for (const qs_lit_edge *lit = from.first;
         lit < from.end && lit->order <= QS_MIN(most_on_one_side, most - to.first->order); lit++) {
        if (!qs_task_continue(j->task, j->progress, j->error))
            return false;
        stretch start = stretch_of(j->trees[0], lit);
        for (size_t i = 0; i < j->count && lit->order + j->stretches[i].order <= most; i++)
            if (face_edges ? !try_double_edge(j, face_edges, &start, &j->stretches[i])
                           : !try_edge_path(j, &start, &j->stretches[i]))
                return false;
    }
    return true;
}

static bool join_at_edges(joiner *j)
{
    for (int edge = 0; edge < j->geometry->edge_count; edge++) {
        int most = j->diffraction->order -
                   !(j->diffraction->fringe && qs_edge_casts_shadows(&j->geometry->edges[edge]));
        j->progress = 0.25 * edge / j->geometry->edge_count;
        if (!join_runs(j, j->runs[0][edge], j->runs[1][edge], most, NULL))
            return false;
    }
    return true;
}

static bool join_across_faces(joiner *j)
{
    int most = j->diffraction->order - (j->diffraction->fringe ? 1 : 2);
    for (size_t i = 0, first = 0; i < j->face_edge_count && j->pairs <= j->max_pairs; i++) {
        const qs_face_edge *from = &j->face_edges[i];
        first = j->face_edges[first].wall == from->wall ? first : i;
        j->progress = 0.25 + 0.25 * (double)i / (double)j->face_edge_count;
        if (!qs_task_continue(j->task, 0, j->error))
            return false;
        const qs_lit_edge *lit = j->runs[0][from->edge].first;
        if (!lit || lit->order > most)
            continue;
        for (size_t k = first; k < j->face_edge_count && j->face_edges[k].wall == from->wall; k++) {
            const qs_face_edge *face_edges[2] = {from, &j->face_edges[k]};
            if (k != i && qs_vec3_dot(from->normal, face_edges[1]->normal) > 0 &&
                !join_runs(j, j->runs[0][from->edge], j->runs[1][face_edges[1]->edge], most,
                           face_edges))
                return false;
        }
    }
    return true;
}

static bool fit_order_to_limits(joiner *j)
{
    qs_diffraction_search *diffraction = j->diffraction;
    diffraction->order = QS_MIN(diffraction->order, QS_MIN(j->trees[0]->order, j->trees[1]->order));
    j->only_counts = true;
    for (; diffraction->order > 0; diffraction->order--) {
        j->pairs = 0;
        if (!join_at_edges(j) || !join_across_faces(j))
            return false;
        if (j->pairs <= j->max_pairs)
            break;
    }
    j->only_counts = false;
    j->pairs = 0;
    return true;
}

/* No way from the beam's image through its window to the target has a smaller detour. The window
 * is taken as a ball, and the way as turning at once, on the ray that points nearest the target. */
static double least_detour_m(const qs_geometry *geometry, const qs_beam *beam, qs_vec3 target)
{
    qs_vec3 low = {beam->low[0], beam->low[1], beam->low[2]};
    qs_vec3 high = {beam->high[0], beam->high[1], beam->high[2]};
    qs_vec3 middle = qs_vec3_add(geometry->bounds.low, qs_vec3_mix(low, high, 0.5));
    qs_vec3 axis = qs_vec3_sub(middle, beam->image);
    qs_vec3 straight = qs_vec3_sub(target, beam->image);
    double radius_m = qs_vec3_distance(low, high) / 2;
    double axis_m = qs_vec3_length(axis);
    double straight_m = qs_vec3_length(straight);
    if (axis_m <= radius_m || straight_m == 0)
        return 0;
    double sin_open = radius_m / axis_m;
    double cos_open = sqrt(1 - sin_open * sin_open);
    double cos_off = qs_vec3_dot(axis, straight) / (axis_m * straight_m);
    double cos_miss = cos_off >= cos_open
                          ? 1
                          : cos_off * cos_open + sqrt(QS_MAX(1 - cos_off * cos_off, 0)) * sin_open;
    double turn_m = axis_m - radius_m;
    double rest = straight_m * straight_m + turn_m * turn_m - 2 * straight_m * turn_m * cos_miss;
    return turn_m + sqrt(QS_MAX(rest, 0)) - straight_m;
}

/* Beams of the top order know no edges: that would take another order of tracing. The few that
 * pass near the other end are tried with every edge that it sees directly. */
static bool join_top_beams(joiner *j, int side)
{
    const qs_diffraction_search *diffraction = j->diffraction;
    const qs_beam_tree *tree = j->trees[side];
    const qs_beam_tree *other = j->trees[!side];
    j->count = 0;
    for (const qs_lit_edge *lit = other->lit; lit < other->lit + other->lit_count; lit++)
        if (lit->order == 0 && j->diffraction->chosen[lit->edge] &&
            qs_edge_casts_shadows(&j->geometry->edges[lit->edge]) && !keep_stretch(j, other, lit))
            return false;
    size_t first = tree->starts[diffraction->order];
    size_t end = tree->starts[diffraction->order + 1];
    for (size_t beam = first; beam < end; beam++) {
        if (least_detour_m(j->geometry, &tree->beams[beam], other->request.origin) >= QS_FRINGE_M)
            continue;
        double share = (double)(beam - first) / (double)(end - first);
        if (!qs_task_continue(j->task, (2 + side + share) / 4, j->error))
            return false;
        for (const stretch *s = j->stretches; s < j->stretches + j->count; s++) {
            stretch top = {qs_edge_image_at(&j->geometry->edges[s->edge], tree->beams[beam].image),
                           0,
                           HUGE_VAL,
                           s->edge,
                           diffraction->order,
                           beam};
            if (!try_edge_path(j, side ? s : &top, side ? &top : s))
                return false;
        }
    }
    return true;
}

bool qs_diffraction_find(qs_diffraction_search *diffraction, const qs_beam_tree *const trees[2],
                         double max_pairs, qs_task *task, qs_error *error)
{
    joiner j = {.diffraction = diffraction,
                .geometry = diffraction->collector->geometry,
                .trees = trees,
                .max_pairs = max_pairs,
                .task = task,
                .error = error};
    bool ok = find_runs(&j, 0) && find_runs(&j, 1) && find_face_edges(&j) &&
              fit_order_to_limits(&j) && join_at_edges(&j) && join_across_faces(&j);
    if (ok && diffraction->fringe && diffraction->order > 0)
        ok = join_top_beams(&j, 0) && join_top_beams(&j, 1);
    qs_free(j.runs[0]);
    qs_free(j.runs[1]);
    qs_free(j.face_edges);
    qs_free(j.stretches);
    return ok;
}
