/* A bounding-box tree over numbered items. */
#ifndef QS_SCENE_RAYS_TREE_H
#define QS_SCENE_RAYS_TREE_H

#include <stdbool.h>

#include "base/task.h"
#include "scene/vec3.h"

/* No tree is deeper, so a stack of this many nodes is enough to walk one. */
#define QS_TREE_MAX_DEPTH 64

/* A leaf (count > 0) holds items[first .. first + count). Any other node has the two children
 * nodes[first] and nodes[first + 1]. */
typedef struct qs_tree_node {
    qs_bounds bounds;
    int first, count;
} qs_tree_node;

/* nodes[0] is the root. */
typedef struct qs_tree {
    qs_tree_node *nodes;
    int *items;
    int node_count;
} qs_tree;

/* Item i has the box bounds[i]; count is at least 1. Clear the tree also after a failure. */
bool qs_tree_build(qs_tree *tree, const qs_bounds *bounds, int count, qs_task *task,
                   qs_error *error);
void qs_tree_free(qs_tree *tree);

/* Returns the reach that is left: the same to go on, less to look only nearer, below 0 to stop. */
typedef double (*qs_tree_visitor)(void *context, int item, double reach);

/* Visits at least every item whose box meets origin + t * direction for a t from 0 to reach,
 * nearer boxes first. */
void qs_tree_walk(const qs_tree *tree, qs_vec3 origin, qs_vec3 direction, double reach,
                  qs_tree_visitor visit, void *context);

#endif
