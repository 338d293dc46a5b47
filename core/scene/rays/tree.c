#include "scene/rays/tree.h"

#include "base/memory.h"

/* Below BALANCED_DEPTH nodes are simply halved, which bounds the depth for any input. */
enum { BINS = 16, LEAF_ITEMS = 4, BALANCED_DEPTH = 32 };

typedef struct {
    int node, depth;
} pending_node;

/* Items whose centre falls in a bin below `bin` go to the first child. */
typedef struct {
    int axis, bin;
    double low, bins_per_m, cost;
} split;

static double half_surface(qs_bounds bounds)
{
    qs_vec3 e = qs_bounds_extent(bounds);
    return e.x * e.y + e.y * e.z + e.z * e.x;
}

static qs_vec3 centre_of(qs_bounds bounds)
{
    return qs_vec3_mix(bounds.low, bounds.high, 0.5);
}

static int bin_of(const split *cut, qs_bounds bounds)
{
    double place = (qs_vec3_at(centre_of(bounds), cut->axis) - cut->low) * cut->bins_per_m;
    return place >= BINS - 1 ? BINS - 1 : (int)place;
}

/* The surface area heuristic: each child costs its items times the chance that a ray meets it. */
static void choose_bin(split *cut, const qs_bounds *bounds, const int *items, int count)
{
    qs_bounds bin_bounds[BINS];
    int bin_items[BINS] = {0};
    for (int bin = 0; bin < BINS; bin++)
        bin_bounds[bin] = qs_bounds_empty();
    for (int i = 0; i < count; i++) {
        int bin = bin_of(cut, bounds[items[i]]);
        bin_bounds[bin] = qs_bounds_join(bin_bounds[bin], bounds[items[i]]);
        bin_items[bin]++;
    }
    double surface_above[BINS];
    qs_bounds joined = qs_bounds_empty();
    for (int bin = BINS - 1; bin > 0; bin--) {
        joined = qs_bounds_join(joined, bin_bounds[bin]);
        surface_above[bin] = half_surface(joined);
    }
    joined = qs_bounds_empty();
    for (int bin = 1, below = 0; bin < BINS; bin++) {
        joined = qs_bounds_join(joined, bin_bounds[bin - 1]);
        below += bin_items[bin - 1];
        if (below == 0 || below == count)
            continue;
        double cost = below * half_surface(joined) + (count - below) * surface_above[bin];
        if (cost < cut->cost) {
            cut->cost = cost;
            cut->bin = bin;
        }
    }
}

/* Reorders the items, and returns how many belong to the first child. */
static int partition(const qs_bounds *bounds, int *items, int count)
{
    qs_bounds centres = qs_bounds_empty();
    for (int i = 0; i < count; i++)
        centres = qs_bounds_with(centres, centre_of(bounds[items[i]]));
    split best = {.cost = HUGE_VAL};
    for (int axis = 0; axis < 3; axis++) {
        double bins_per_m = BINS / qs_vec3_at(qs_bounds_extent(centres), axis);
        if (!isfinite(bins_per_m))
            continue;
        split cut = {axis, 0, qs_vec3_at(centres.low, axis), bins_per_m, HUGE_VAL};
        choose_bin(&cut, bounds, items, count);
        if (cut.cost < best.cost)
            best = cut;
    }
    if (best.bin == 0)
        return count / 2;
    int below = 0;
    for (int i = 0; i < count; i++) {
        int item = items[i];
        if (bin_of(&best, bounds[item]) < best.bin) {
            items[i] = items[below];
            items[below++] = item;
        }
    }
    return below;
}

bool qs_tree_build(qs_tree *tree, const qs_bounds *bounds, int count, qs_task *task,
                   qs_error *error)
{
    tree->nodes = qs_alloc(2 * (size_t)count, sizeof *tree->nodes, error);
    tree->items = qs_alloc(count, sizeof *tree->items, error);
    if (!tree->nodes || !tree->items)
        return false;
    for (int i = 0; i < count; i++)
        tree->items[i] = i;
    tree->nodes[0].count = count;
    tree->node_count = 1;

    pending_node stack[QS_TREE_MAX_DEPTH] = {{0, 0}};
    for (int waiting = 1; waiting > 0;) {
        pending_node next = stack[--waiting];
        qs_tree_node *node = &tree->nodes[next.node];
        int *items = tree->items + node->first;
        node->bounds = qs_bounds_empty();
        for (int i = 0; i < node->count; i++)
            node->bounds = qs_bounds_join(node->bounds, bounds[items[i]]);
        if (node->count <= LEAF_ITEMS)
            continue;
        if (!qs_task_continue(task, (double)node->first / count, error))
            return false;
        int below =
            next.depth < BALANCED_DEPTH ? partition(bounds, items, node->count) : node->count / 2;
        int child = tree->node_count;
        tree->node_count += 2;
        tree->nodes[child] = (qs_tree_node){.first = node->first, .count = below};
        tree->nodes[child + 1] =
            (qs_tree_node){.first = node->first + below, .count = node->count - below};
        node->first = child;
        node->count = 0;
        stack[waiting++] = (pending_node){child + 1, next.depth + 1};
        stack[waiting++] = (pending_node){child, next.depth + 1};
    }
    return true;
}

void qs_tree_free(qs_tree *tree)
{
    qs_free(tree->nodes);
    qs_free(tree->items);
    *tree = (qs_tree){0};
}

/* Finite, so that a ray in the very plane of a box's side gives 0 and not NaN. */
static double reciprocal(double value)
{
    return fabs(value) > 1e-200 ? 1 / value : 1e200;
}

static inline void clip_to_slab(double low, double high, double origin, double inverse,
                                double *enter, double *leave)
{
    double a = (low - origin) * inverse, b = (high - origin) * inverse;
    double first = a < b ? a : b, last = a < b ? b : a;
    *enter = first > *enter ? first : *enter;
    *leave = last < *leave ? last : *leave;
}

/* Where the ray enters the box, or -1. */
static inline double entry(const qs_bounds *box, qs_vec3 origin, qs_vec3 inverse, double reach)
{
    double enter = 0, leave = reach;
    clip_to_slab(box->low.x, box->high.x, origin.x, inverse.x, &enter, &leave);
    clip_to_slab(box->low.y, box->high.y, origin.y, inverse.y, &enter, &leave);
    clip_to_slab(box->low.z, box->high.z, origin.z, inverse.z, &enter, &leave);
    return enter <= leave ? enter : -1;
}

void qs_tree_walk(const qs_tree *tree, qs_vec3 origin, qs_vec3 direction, double reach,
                  qs_tree_visitor visit, void *context)
{
    qs_vec3 inverse = {reciprocal(direction.x), reciprocal(direction.y), reciprocal(direction.z)};
    int stack[QS_TREE_MAX_DEPTH];
    double entries[QS_TREE_MAX_DEPTH];
    stack[0] = 0;
    entries[0] = 0;
    for (int waiting = 1; waiting > 0 && reach >= 0;) {
        const qs_tree_node *node = &tree->nodes[stack[--waiting]];
        if (entries[waiting] > reach)
            continue;
        if (node->count > 0) {
            for (int i = 0; i < node->count && reach >= 0; i++)
                reach = visit(context, tree->items[node->first + i], reach);
            continue;
        }
        double enters[2] = {entry(&tree->nodes[node->first].bounds, origin, inverse, reach),
                            entry(&tree->nodes[node->first + 1].bounds, origin, inverse, reach)};
        int farther = enters[1] > enters[0];
        for (int i = 0; i < 2; i++) {
            int child = farther ^ i;
            stack[waiting] = node->first + child;
            entries[waiting] = enters[child];
            waiting += enters[child] >= 0;
        }
    }
}
