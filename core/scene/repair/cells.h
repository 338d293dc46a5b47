/* A grid of cells over a model's bounds, and which of them its walls enclose. Private to
 * core/scene. */
#ifndef QS_SCENE_REPAIR_CELLS_H
#define QS_SCENE_REPAIR_CELLS_H

#include "base/task.h"
#include "scene/geometry.h"

enum {
    QS_CELL_BITS = 6,
    QS_CELLS_A_SIDE = 1 << QS_CELL_BITS,
    QS_CELL_COUNT = 1 << 3 * QS_CELL_BITS
};

/* Connected cells that the walls enclose. */
typedef struct {
    int label; /* of its cells */
    int cell_count;
    int deep_cell;    /* one far from its walls */
    qs_vec3 chord_m;  /* its mean width along each axis, from wall to wall */
    qs_bounds bounds; /* of its cells' points */
} qs_body;

/* A point near the middle of cell x + QS_CELLS_A_SIDE * (y + QS_CELLS_A_SIDE * z). */
qs_vec3 qs_cell_point(const qs_geometry *geometry, int cell);

static inline qs_vec3 qs_cell_sides_m(const qs_geometry *geometry)
{
    return qs_vec3_scale(qs_bounds_extent(geometry->bounds), 1.0 / QS_CELLS_A_SIDE);
}

/* Gives each of QS_CELL_COUNT cells the label of its body, or 0 outside, and calls `found` for each
 * body. */
bool qs_find_bodies(const qs_geometry *geometry, int *labels,
                    void (*found)(void *context, const qs_body *body), void *context, qs_task *task,
                    qs_error *error);

#endif
