/* Beam tracing after Funkhouser and others, "A beam tracing approach to acoustic modeling for
 * interactive virtual environments" (1998), without its cells.
 *
 * The tree grows one order at a time. All that a beam sees of one wall becomes one child,
 * whose window is the hull of those parts, so a chain of walls never has two beams. */
#include "early/beam.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "early/diffraction/lit_edges.h"
#include "early/view.h"

#include <string.h>

/* See qs_view_look. A hidden beam of the top order costs little, so less is spent on finding it. */
#define INNER_SHARE 0.0
#define TOP_SHARE 0.05

enum { MAX_WINDOW_CORNERS = 8000000 };

/* The windows of one order's beams: that of its i-th is corners[ends[i - 1] .. ends[i]). */
typedef struct {
    qs_vec3 *corners;
    uint32_t *ends;
    size_t corner_count, corner_capacity, count, capacity;
} windows;

/* A wall that the present beam sees, and the list of its visible parts. */
typedef struct {
    int wall, last_part;
    qs_bounds bounds;
} seen_wall;

typedef struct {
    int first, count, previous;
} seen_part;

typedef struct {
    qs_beam_tree *tree;
    const qs_geometry *geometry;
    qs_view *view;
    qs_edge_finder *edges;
    size_t beam_count;
    bool top_order; /* whose beams need no windows */
    windows parents, children;

    seen_wall *seen;
    int *seen_at; /* by wall: 1 + its place in `seen`, or 0 */
    int seen_count;
    seen_part *parts;
    qs_vec3 *points;
    qs_flat_point *scratch;
    size_t part_count, part_capacity, point_count, point_capacity, scratch_capacity;
} grower;

static bool note_part(void *context, int wall, const qs_vec3 *corners, int count, qs_error *error)
{
    grower *g = context;
    if (!g->seen_at[wall]) {
        g->seen[g->seen_count++] = (seen_wall){wall, -1, qs_bounds_empty()};
        g->seen_at[wall] = g->seen_count;
    }
    seen_wall *seen = &g->seen[g->seen_at[wall] - 1];
    for (int i = 0; i < count; i++)
        seen->bounds = qs_bounds_with(seen->bounds, corners[i]);
    if (g->top_order)
        return true;
    /* The second half of `points` is where one wall's parts are later put together. */
    size_t points = g->point_count + (size_t)count;
    if (!qs_grow(&g->parts, &g->part_capacity, g->part_count + 1, sizeof *g->parts, error) ||
        !qs_grow(&g->points, &g->point_capacity, 2 * points, sizeof *g->points, error) ||
        !qs_grow(&g->scratch, &g->scratch_capacity, 2 * points + 1, sizeof *g->scratch, error))
        return false;
    memcpy(g->points + g->point_count, corners, (size_t)count * sizeof *corners);
    g->parts[g->part_count] = (seen_part){(int)g->point_count, count, seen->last_part};
    seen->last_part = (int)g->part_count++;
    g->point_count = points;
    return true;
}

static int window_of(grower *g, const seen_wall *seen, qs_vec3 *window)
{
    const seen_part *last = &g->parts[seen->last_part];
    if (last->previous < 0 && last->count <= QS_WINDOW_MAX_CORNERS) {
        memcpy(window, g->points + last->first, (size_t)last->count * sizeof *window);
        return last->count;
    }
    qs_vec3 *points = g->points + g->point_count;
    int count = 0;
    for (int i = seen->last_part; i >= 0; i = g->parts[i].previous) {
        memcpy(points + count, g->points + g->parts[i].first,
               (size_t)g->parts[i].count * sizeof *points);
        count += g->parts[i].count;
    }
    return qs_window_around(&g->geometry->walls[seen->wall], points, count, g->scratch, window);
}

static bool add_window(grower *g, const seen_wall *seen, qs_error *error)
{
    windows *w = &g->children;
    if (!qs_grow(&w->ends, &w->capacity, w->count + 1, sizeof *w->ends, error) ||
        !qs_grow(&w->corners, &w->corner_capacity, w->corner_count + QS_WINDOW_MAX_CORNERS,
                 sizeof *w->corners, error))
        return false;
    w->corner_count += (size_t)window_of(g, seen, w->corners + w->corner_count);
    w->ends[w->count++] = (uint32_t)w->corner_count;
    return true;
}

static bool add_beam(grower *g, size_t parent, const seen_wall *seen, qs_error *error)
{
    qs_beam_tree *tree = g->tree;
    if (!qs_grow(&tree->beams, &tree->beam_capacity, g->beam_count + 1, sizeof *tree->beams, error))
        return false;
    /* The margin covers the rounding to float. */
    qs_bounds box = qs_bounds_padded(seen->bounds, 1e-6 * g->geometry->size_m);
    qs_vec3 low = qs_vec3_sub(box.low, g->geometry->bounds.low);
    qs_vec3 high = qs_vec3_sub(box.high, g->geometry->bounds.low);
    tree->beams[g->beam_count++] =
        (qs_beam){qs_wall_mirror(&g->geometry->walls[seen->wall], tree->beams[parent].image),
                  {(float)low.x, (float)low.y, (float)low.z},
                  {(float)high.x, (float)high.y, (float)high.z},
                  (int32_t)parent,
                  seen->wall};
    return g->top_order || add_window(g, seen, error);
}

/* False if the window has no area. */
static bool cone_of(const grower *g, size_t index, int order, qs_cone *cone)
{
    const qs_beam *beam = &g->tree->beams[index];
    if (order == 0) {
        *cone = (qs_cone){.apex = beam->image, .plane = -1};
        return true;
    }
    size_t place = index - g->tree->starts[order];
    uint32_t first = place ? g->parents.ends[place - 1] : 0;
    qs_cone_through(cone, beam->image, &g->geometry->walls[beam->wall], g->parents.corners + first,
                    (int)(g->parents.ends[place] - first), qs_hairline_m(g->geometry));
    return cone->side_count >= 4;
}

static bool split_beam(grower *g, size_t beam, int order, qs_task *task, qs_error *error)
{
    qs_cone cone;
    if (!cone_of(g, beam, order, &cone))
        return true;
    g->seen_count = 0;
    g->part_count = g->point_count = 0;
    if (!qs_view_look(g->view, &cone, g->top_order ? TOP_SHARE : INNER_SHARE, task, error))
        return false;
    for (int i = 0; i < g->seen_count; i++) {
        const seen_wall *seen = &g->seen[i];
        g->seen_at[seen->wall] = 0;
        if (!add_beam(g, beam, seen, error) ||
            (g->edges &&
             !qs_edge_finder_note(g->edges, &cone, beam, order, seen->wall, &seen->bounds, error)))
            return false;
    }
    return true;
}

static bool over_limit(const grower *g)
{
    return g->beam_count > QS_MAX_BEAMS || g->tree->lit_count > QS_MAX_BEAMS ||
           g->children.corner_count > MAX_WINDOW_CORNERS;
}

/* Adds the next order, or leaves the tree's order as it is if that would pass the limit. */
static bool grow_order(grower *g, qs_task *task, qs_error *error)
{
    qs_beam_tree *tree = g->tree;
    int order = tree->order;
    size_t first = tree->starts[order];
    size_t end = tree->starts[order + 1];
    size_t lit_count = tree->lit_count;
    g->top_order = order + 1 == tree->request.order;
    g->children.count = g->children.corner_count = 0;
    /* Each order is taken to cost three times the one before. */
    double done_after = pow(3, order + 1 - tree->request.order);
    for (size_t beam = first; beam < end; beam++) {
        double share = (double)(beam - first) / (double)(end - first);
        if (!qs_task_continue(task, done_after * (1 + 2 * share) / 3, error) ||
            !split_beam(g, beam, order, task, error))
            return false;
        if (over_limit(g)) {
            tree->lit_count = lit_count;
            return true;
        }
    }
    windows spent = g->parents;
    g->parents = g->children;
    g->children = spent;
    tree->starts[++tree->order + 1] = g->beam_count;
    return true;
}

static bool grow(grower *g, qs_task *task, qs_error *error)
{
    qs_beam_tree *tree = g->tree;
    size_t walls = (size_t)g->geometry->wall_count;
    g->view = qs_view_new(g->geometry, tree->request.plan_only, note_part, g, error);
    g->seen = qs_alloc(walls, sizeof *g->seen, error);
    g->seen_at = qs_alloc(walls, sizeof *g->seen_at, error);
    if (tree->request.with_edges)
        g->edges = qs_edge_finder_new(g->geometry, tree, error);
    if (!g->view || !g->seen || !g->seen_at || (tree->request.with_edges && !g->edges) ||
        !qs_grow(&tree->beams, &tree->beam_capacity, 1, sizeof *tree->beams, error))
        return false;
    tree->beams[0] = (qs_beam){.image = tree->request.origin, .parent = -1, .wall = -1};
    tree->starts[1] = g->beam_count = 1;
    while (tree->order < tree->request.order && !over_limit(g))
        if (!grow_order(g, task, error))
            return false;
    return !g->edges || qs_edge_finder_finish(g->edges, error);
}

static void grower_free(grower *g)
{
    qs_view_free(g->view);
    qs_edge_finder_free(g->edges);
    qs_free(g->parents.corners);
    qs_free(g->parents.ends);
    qs_free(g->children.corners);
    qs_free(g->children.ends);
    qs_free(g->seen);
    qs_free(g->seen_at);
    qs_free(g->parts);
    qs_free(g->points);
    qs_free(g->scratch);
}

bool qs_beam_tree_answers(const qs_beam_tree *tree, const qs_geometry *geometry,
                          const qs_beam_request *request)
{
    const qs_beam_request *held = &tree->request;
    return tree->geometry == geometry && qs_vec3_distance(held->origin, request->origin) == 0 &&
           held->order >= request->order && held->plan_only == request->plan_only &&
           held->with_edges == request->with_edges;
}

bool qs_beam_tree_update(qs_beam_tree *tree, const qs_geometry *geometry,
                         const qs_beam_request *request, qs_task *task, qs_error *error)
{
    if (qs_beam_tree_answers(tree, geometry, request))
        return true;
    qs_beam_tree_free(tree);
    tree->request = *request;
    grower g = {.tree = tree, .geometry = geometry};
    bool grown = grow(&g, task, error);
    grower_free(&g);
    if (grown)
        tree->geometry = qs_geometry_retain(geometry);
    else
        qs_beam_tree_free(tree);
    return grown;
}

void qs_beam_tree_free(qs_beam_tree *tree)
{
    qs_geometry_release(tree->geometry);
    qs_free(tree->beams);
    qs_free(tree->lit);
    *tree = (qs_beam_tree){0};
}
