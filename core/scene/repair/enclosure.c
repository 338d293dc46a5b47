/* Where a room's air is.
 *
 * In a watertight shell, a ray from inside crosses an odd number of walls. Other models have holes,
 * free-standing panels and pillars, so they get a grid over their bounds. Walls cut the grid's rows
 * into runs of cells. A cell is outside if a short random walk along runs is likely to leave the
 * model; the air is the largest connected body of the other cells. */
#include "base/memory.h"
#include "scene/rays/crossing.h"
#include "scene/repair/repair.h"

enum { SIDE_BITS = 6, SIDE = 1 << SIDE_BITS, CELLS = SIDE * SIDE * SIDE, WALK_STEPS = 5 };

/* Less air than this share of the bounds is an object in an open scene, not a room. */
#define LEAST_AIR_SHARE 0.02

static const int strides[3] = {1, SIDE, CELLS / SIDE};

/* Near the middle of a cell, but never on the round coordinates and diagonals of a model. */
static const double sample_places[3] = {0.5137, 0.4871, 0.5059};

/* Bit `axis` of a cell: a wall stands before it along that axis. Bit 3 + axis: after it. */
typedef unsigned char cell_walls;

typedef struct {
    float escape; /* the chance of leaving the model from here */
    float sum;    /* of that chance over its cells */
    int length;
    bool leads_out;
} run;

typedef struct {
    cell_walls walls[CELLS];
    int runs_of[CELLS][3];
    int queue[CELLS];
    int body[CELLS]; /* 0 outside, -1 not yet known */
} grid;

static int coordinate(int cell, int axis)
{
    return cell >> SIDE_BITS * axis & (SIDE - 1);
}

static qs_vec3 cell_point(const qs_geometry *geometry, int cell)
{
    qs_vec3 e = qs_vec3_scale(qs_bounds_extent(geometry->bounds), 1.0 / SIDE);
    return qs_vec3_add(geometry->bounds.low,
                       (qs_vec3){e.x * (coordinate(cell, 0) + sample_places[0]),
                                 e.y * (coordinate(cell, 1) + sample_places[1]),
                                 e.z * (coordinate(cell, 2) + sample_places[2])});
}

static int row_start(int axis, int row)
{
    return row % SIDE * strides[(axis + 1) % 3] + row / SIDE * strides[(axis + 2) % 3];
}

typedef struct {
    qs_ray_query ray; /* from two cells before the row, in units of one cell */
    cell_walls *first;
    int axis;
} row_scan;

static double mark_crossing(void *context, int piece, double reach)
{
    row_scan *scan = context;
    double place = qs_ray_crossing(&scan->ray, piece, reach);
    if (place < 0)
        return reach;
    int after = (int)fmin(fmax(place - 1, 0), SIDE);
    if (after < SIDE)
        scan->first[after * strides[scan->axis]] |= 1 << scan->axis;
    if (after > 0)
        scan->first[(after - 1) * strides[scan->axis]] |= 8 << scan->axis;
    return reach;
}

static bool mark_walls(const qs_repair *repair, grid *g)
{
    const qs_geometry *geometry = repair->geometry;
    for (int i = 0; i < 3 * SIDE * SIDE; i++) {
        int axis = i / (SIDE * SIDE), first = row_start(axis, i % (SIDE * SIDE));
        qs_vec3 start = cell_point(geometry, first);
        qs_vec3 step = qs_vec3_sub(cell_point(geometry, first + strides[axis]), start);
        row_scan scan = {{geometry, qs_vec3_step(start, step, -2), step}, g->walls + first, axis};
        qs_tree_walk(&geometry->tree, scan.ray.origin, step, SIDE + 3, mark_crossing, &scan);
        if (!qs_repair_continue(repair, i, 3 * SIDE * SIDE))
            return false;
    }
    return true;
}

static bool starts_run(const grid *g, int cell, int axis)
{
    return g->walls[cell] & 1 << axis || coordinate(cell, axis) == 0;
}

static int number_runs(grid *g)
{
    int count = 0;
    for (int axis = 0; axis < 3; axis++)
        for (int cell = 0; cell < CELLS; cell++)
            g->runs_of[cell][axis] =
                starts_run(g, cell, axis) ? count++ : g->runs_of[cell - strides[axis]][axis];
    return count;
}

static void describe_runs(const grid *g, run *runs)
{
    for (int axis = 0; axis < 3; axis++)
        for (int cell = 0; cell < CELLS; cell++) {
            run *own = &runs[g->runs_of[cell][axis]];
            int place = coordinate(cell, axis);
            own->length++;
            own->leads_out |= (place == 0 && !(g->walls[cell] & 1 << axis)) ||
                              (place == SIDE - 1 && !(g->walls[cell] & 8 << axis));
            own->escape = own->leads_out;
        }
}

static void walk_one_step(const grid *g, run *runs, int run_count)
{
    for (int cell = 0; cell < CELLS; cell++) {
        const int *own = g->runs_of[cell];
        float escape = (runs[own[0]].escape + runs[own[1]].escape + runs[own[2]].escape) / 3;
        for (int axis = 0; axis < 3; axis++)
            runs[own[axis]].sum += escape;
    }
    for (run *r = runs; r < runs + run_count; r++) {
        r->escape = r->leads_out ? 1 : r->sum / (float)r->length;
        r->sum = 0;
    }
}

/* Two of a cell's three runs must lead out: in line with a hole, only one does. Returns how many
 * cells that leaves. */
static int mark_outside(grid *g, const run *runs)
{
    int enclosed = 0;
    for (int cell = 0; cell < CELLS; cell++) {
        int ways_out = 0;
        for (int axis = 0; axis < 3; axis++)
            ways_out += runs[g->runs_of[cell][axis]].escape > 0.5f;
        g->body[cell] = ways_out >= 2 ? 0 : -1;
        enclosed += ways_out < 2;
    }
    return enclosed;
}

static bool find_outside(grid *g, qs_error *error)
{
    int run_count = number_runs(g);
    run *runs = qs_alloc(run_count, sizeof *runs, error);
    if (!runs)
        return false;
    describe_runs(g, runs);
    for (int step = 0; mark_outside(g, runs) >= LEAST_AIR_SHARE * CELLS && step < WALK_STEPS;
         step++)
        walk_one_step(g, runs, run_count);
    qs_free(runs);
    return true;
}

/* Labels the cells that connect with one; returns their number. */
static int flood(grid *g, int seed, int label)
{
    int count = 1;
    g->queue[0] = seed;
    g->body[seed] = label;
    for (int i = 0; i < count; i++)
        for (int way = 0; way < 6; way++) {
            int cell = g->queue[i], axis = way % 3, forward = way / 3;
            if (g->walls[cell] & 1 << way || coordinate(cell, axis) == forward * (SIDE - 1))
                continue;
            int next = cell + (forward ? strides[axis] : -strides[axis]);
            if (g->body[next] < 0) {
                g->body[next] = label;
                g->queue[count++] = next;
            }
        }
    return count;
}

static bool keep_largest_body(qs_repair *repair, grid *g)
{
    int largest = 0, largest_count = 0;
    for (int i = 0; i < CELLS; i++) {
        int count = g->body[i] < 0 ? flood(g, i, i + 1) : 0;
        if (count > largest_count) {
            largest = i + 1;
            largest_count = count;
        }
    }
    if (largest_count < LEAST_AIR_SHARE * CELLS)
        return true;
    unsigned char *air = qs_alloc(CELLS, 1, repair->error);
    if (!air)
        return false;
    for (int i = 0; i < CELLS; i++)
        air[i] = g->body[i] == largest;
    repair->geometry->private_part->air_cells = air;
    repair->geometry->closed = true;
    return true;
}

bool qs_repair_find_air(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    qs_vec3 extent = qs_bounds_extent(geometry->bounds);
    if (geometry->plane_count < 4 ||
        fmin(extent.x, fmin(extent.y, extent.z)) <= geometry->tolerance_m) {
        geometry->watertight = false;
        return true;
    }
    if (geometry->watertight) {
        geometry->closed = true;
        return true;
    }
    grid *g = qs_alloc(1, sizeof *g, repair->error);
    bool ok = g && mark_walls(repair, g) && find_outside(g, repair->error) &&
              keep_largest_body(repair, g);
    qs_free(g);
    return ok;
}

double qs_air_cells_volume(const qs_geometry *geometry)
{
    const unsigned char *air = geometry->private_part->air_cells;
    int count = 0;
    for (int i = 0; air && i < CELLS; i++)
        count += air[i];
    qs_vec3 extent = qs_bounds_extent(geometry->bounds);
    return extent.x * extent.y * extent.z * count / CELLS;
}

enum { NEARBY_CELLS = 27 };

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

/* Whether the point can see the air of its own cell or of one beside it. */
static bool sees_air(const qs_geometry *geometry, qs_vec3 point)
{
    static const int offsets[3] = {0, -1, 1};
    int home[3];
    for (int axis = 0; axis < 3; axis++)
        home[axis] = (int)(SIDE * qs_vec3_at(qs_vec3_sub(point, geometry->bounds.low), axis) /
                           qs_vec3_at(qs_bounds_extent(geometry->bounds), axis));
    blockers known = {.count = 0};
    for (int i = 0; i < NEARBY_CELLS; i++) {
        int x = home[0] + offsets[i % 3], y = home[1] + offsets[i / 3 % 3];
        int z = home[2] + offsets[i / 9], cell = x + SIDE * (y + SIDE * z);
        if (x >= 0 && x < SIDE && y >= 0 && y < SIDE && z >= 0 && z < SIDE &&
            geometry->private_part->air_cells[cell] &&
            !is_hidden(geometry, &known, point, cell_point(geometry, cell)))
            return true;
    }
    return false;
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
static bool is_in_shell(const qs_geometry *geometry, qs_vec3 point)
{
    bool first = crosses_oddly(geometry, point, (qs_vec3){0.31831, 0.57722, 0.75199});
    bool second = crosses_oddly(geometry, point, (qs_vec3){-0.69315, 0.26179, -0.67157});
    return first == second ? first
                           : crosses_oddly(geometry, point, (qs_vec3){0.43429, -0.86603, -0.24775});
}

bool qs_geometry_contains(const qs_geometry *geometry, qs_vec3 point)
{
    qs_vec3 low = geometry->bounds.low, high = geometry->bounds.high;
    if (!geometry->closed || !(point.x >= low.x && point.y >= low.y && point.z >= low.z &&
                               point.x <= high.x && point.y <= high.y && point.z <= high.z))
        return false;
    return geometry->watertight ? is_in_shell(geometry, point) : sees_air(geometry, point);
}

const qs_geometry *qs_geometry_around(const qs_geometry *geometry, qs_vec3 point)
{
    (void)point;
    return geometry;
}
