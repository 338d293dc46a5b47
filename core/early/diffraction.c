#include "early/diffraction.h"

#include "base/memory.h"

/* The beams of one tree that light one edge, by rising order. */
typedef struct {
    const qs_lit_edge *first, *end;
} lit_run;

typedef struct {
    qs_bend_end end;
    double from_m, to_m;
    int edge;
} stretch;

typedef struct {
    const qs_bender *bender;
    const qs_geometry *geometry;
    const bool *chosen;
    bool fringe;
    stretch *stretches;
    size_t count, capacity;
    qs_task *task;
    qs_error *error;
} joiner;

/* Moves a run on to an edge. Edges come in rising order. */
static void advance(lit_run *run, const qs_beam_tree *tree, int edge)
{
    const qs_lit_edge *last = tree->lit + tree->lit_count;
    run->first = run->end ? run->end : tree->lit;
    while (run->first < last && run->first->edge < edge)
        run->first++;
    for (run->end = run->first; run->end < last && run->end->edge == edge;)
        run->end++;
}

static double count_pairs(const qs_bender *bender, int order)
{
    lit_run runs[2] = {{NULL, NULL}, {NULL, NULL}};
    double pairs = 0;
    for (int edge = 0; edge < bender->collector->geometry->edge_count; edge++) {
        advance(&runs[0], bender->trees[0], edge);
        advance(&runs[1], bender->trees[1], edge);
        const qs_lit_edge *end = runs[1].end;
        for (const qs_lit_edge *lit = runs[0].first; lit < runs[0].end; lit++) {
            while (end > runs[1].first && lit->order + end[-1].order > order)
                end--;
            pairs += (double)(end - runs[1].first);
        }
    }
    return pairs;
}

int qs_diffraction_reach(const qs_bender *bender)
{
    int order = QS_MIN(bender->order, QS_MIN(bender->trees[0]->order, bender->trees[1]->order));
    while (order > 0 && count_pairs(bender, order) > QS_MAX_BEAM_PAIRS)
        order--;
    return order;
}

static stretch stretch_of(const qs_beam_tree *tree, const qs_lit_edge *lit)
{
    const qs_edge *edge = &tree->geometry->edges[lit->edge];
    double length_m = qs_vec3_distance(edge->start, edge->end);
    return (stretch){
        qs_bend_end_at(edge, tree->beams[lit->beam].image, (size_t)lit->beam, lit->order),
        length_m * QS_MAX(lit->from, 0), length_m * QS_MIN(lit->to, 1), lit->edge};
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

static bool casts_shadows(const qs_edge *edge)
{
    return edge->angle_rad > QS_PI + 1e-3;
}

/* Fringe paths whose reflections are all on one side of the edge are left to join_top_beams. */
static bool join_edge(joiner *j, int edge, const lit_run runs[2], double progress)
{
    const qs_bender *bender = j->bender;
    int most = bender->order - !(j->fringe && casts_shadows(&j->geometry->edges[edge]));
    int most_on_one_side = QS_MAX(bender->order - 1, 0);
    j->count = 0;
    for (const qs_lit_edge *lit = runs[1].first; lit < runs[1].end; lit++)
        if (lit->order <= most_on_one_side && !keep_stretch(j, bender->trees[1], lit))
            return false;
    for (const qs_lit_edge *lit = runs[0].first;
         lit < runs[0].end && lit->order <= most_on_one_side; lit++) {
        if (!qs_task_continue(j->task, progress, j->error))
            return false;
        stretch from = stretch_of(bender->trees[0], lit);
        for (size_t i = 0; i < j->count && lit->order + j->stretches[i].end.order <= most; i++) {
            const stretch *to = &j->stretches[i];
            double apex_m = qs_bend_apex_m(&from.end, &to->end);
            if (covers(&from, apex_m) && covers(to, apex_m) &&
                !qs_bend_add(bender, edge, (qs_bend_end[]){from.end, to->end}, j->error))
                return false;
        }
    }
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
    const qs_bender *bender = j->bender;
    const qs_beam_tree *tree = bender->trees[side];
    const qs_beam_tree *other = bender->trees[!side];
    j->count = 0;
    for (const qs_lit_edge *lit = other->lit; lit < other->lit + other->lit_count; lit++)
        if (lit->order == 0 && j->chosen[lit->edge] &&
            casts_shadows(&j->geometry->edges[lit->edge]) && !keep_stretch(j, other, lit))
            return false;
    size_t first = tree->starts[bender->order];
    size_t end = tree->starts[bender->order + 1];
    for (size_t beam = first; beam < end; beam++) {
        if (least_detour_m(j->geometry, &tree->beams[beam], other->request.origin) >= QS_FRINGE_M)
            continue;
        double share = (double)(beam - first) / (double)(end - first);
        if (!qs_task_continue(j->task, (1 + side + share) / 3, j->error))
            return false;
        for (const stretch *s = j->stretches; s < j->stretches + j->count; s++) {
            qs_bend_end ends[2];
            ends[side] = qs_bend_end_at(&j->geometry->edges[s->edge], tree->beams[beam].image, beam,
                                        bender->order);
            ends[!side] = s->end;
            if (covers(s, qs_bend_apex_m(&ends[0], &ends[1])) &&
                !qs_bend_add(bender, s->edge, ends, j->error))
                return false;
        }
    }
    return true;
}

bool qs_diffraction_search(const qs_bender *bender, const bool *chosen, bool fringe, qs_task *task,
                           qs_error *error)
{
    joiner j = {.bender = bender,
                .geometry = bender->collector->geometry,
                .chosen = chosen,
                .fringe = fringe,
                .task = task,
                .error = error};
    lit_run runs[2] = {{NULL, NULL}, {NULL, NULL}};
    bool ok = true;
    for (int edge = 0; ok && edge < j.geometry->edge_count; edge++) {
        advance(&runs[0], bender->trees[0], edge);
        advance(&runs[1], bender->trees[1], edge);
        ok = !chosen[edge] || join_edge(&j, edge, runs, edge / (3.0 * j.geometry->edge_count));
    }
    if (ok && fringe && bender->order > 0)
        ok = join_top_beams(&j, 0) && join_top_beams(&j, 1);
    qs_free(j.stretches);
    return ok;
}
