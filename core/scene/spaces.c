/* Which space holds a point. In a watertight shell, a ray from inside crosses an odd number of
 * walls. In any other model, a point is in the space of the nearest cell that it can see. */
#include "scene/spaces.h"

#include "scene/rays/crossing.h"
#include "scene/repair/cells.h"

enum { SIDE = QS_CELLS_A_SIDE, NEARBY_CELLS = 27 };

/* The pieces that hid earlier cells; from within a wall they hide most of the others too. */
typedef struct {
    int pieces[NEARBY_CELLS];
    int count;
} blockers;

static bool is_hidden(const qs_geometry *geometry, blockers *known, qs_vec3 from, qs_vec3 to)
{
    for (int i = 0; i < known->count; i++)
        if (qs_piece_blocks(geometry, known->pieces[i], from, to))
            return true;
    int piece = qs_find_blocker(geometry, from, to);
    if (piece >= 0)
        known->pieces[known->count++] = piece;
    return piece >= 0;
}

static int space_in_sight(const qs_geometry *geometry, qs_vec3 point)
{
    static const int offsets[3] = {0, -1, 1};
    const unsigned char *cells = geometry->spaces->cells;
    int home[3];
    for (int axis = 0; axis < 3; axis++)
        home[axis] = (int)(SIDE * qs_vec3_at(qs_vec3_sub(point, geometry->bounds.low), axis) /
                           qs_vec3_at(qs_bounds_extent(geometry->bounds), axis));
    blockers known = {.count = 0};
    for (int i = 0; i < NEARBY_CELLS; i++) {
        int x = home[0] + offsets[i % 3], y = home[1] + offsets[i / 3 % 3];
        int z = home[2] + offsets[i / 9], cell = x + SIDE * (y + SIDE * z);
        if (x >= 0 && x < SIDE && y >= 0 && y < SIDE && z >= 0 && z < SIDE && cells[cell] &&
            !is_hidden(geometry, &known, point, qs_cell_point(geometry, cell)))
            return cells[cell] - 1;
    }
    return QS_NO_SPACE;
}

typedef struct {
    qs_ray_query ray;
    bool odd;
} parity_query;

static double count_crossing(void *context, int piece, double reach)
{
    parity_query *query = context;
    query->odd ^= qs_ray_crossing(&query->ray, piece, reach) >= 0;
    return reach;
}

static bool crosses_oddly(const qs_geometry *geometry, qs_vec3 point, qs_vec3 direction)
{
    parity_query query = {{geometry, point, direction}, false};
    qs_tree_walk(&geometry->tree, point, direction, HUGE_VAL, count_crossing, &query);
    return query.odd;
}

/* One ray may graze a seam, so the majority of three decides. */
bool qs_is_in_shell(const qs_geometry *geometry, qs_vec3 point)
{
    bool first = crosses_oddly(geometry, point, (qs_vec3){0.31831, 0.57722, 0.75199});
    bool second = crosses_oddly(geometry, point, (qs_vec3){-0.69315, 0.26179, -0.67157});
    return first == second ? first
                           : crosses_oddly(geometry, point, (qs_vec3){0.43429, -0.86603, -0.24775});
}

int qs_space_at(const qs_geometry *geometry, qs_vec3 point)
{
    const qs_spaces *spaces = geometry->spaces;
    if (!qs_bounds_meet(&geometry->bounds, &(qs_bounds){point, point}))
        return QS_NO_SPACE;
    if (spaces->cells)
        return space_in_sight(geometry, point);
    int last = spaces->count - 1;
    return spaces->views[last].closed && qs_is_in_shell(geometry, point) ? last : QS_NO_SPACE;
}

bool qs_geometry_contains(const qs_geometry *geometry, qs_vec3 point)
{
    return geometry->closed && qs_space_at(geometry, point) == geometry - geometry->spaces->views;
}

const qs_geometry *qs_geometry_around(const qs_geometry *geometry, qs_vec3 point)
{
    const qs_spaces *spaces = geometry->spaces;
    if (spaces->count == 1)
        return geometry;
    /* What lies on the ground is above it. */
    point.z += geometry->tolerance_m;
    int space = qs_space_at(geometry, point);
    if (space == QS_NO_SPACE && spaces->views->closed) {
        point.z -= 2 * geometry->tolerance_m;
        space = qs_space_at(geometry, point);
    }
    return &spaces->views[space == QS_NO_SPACE ? 0 : space];
}
