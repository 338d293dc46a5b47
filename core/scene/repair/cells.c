/* Walls cut the grid's rows into runs of cells. A cell is outside where a whole side is missing:
 * along both runs that cross some direction, most cells look out of the model that way. Holes that
 * are spread about, as in a scan, or a door and windows, never add up to that. */
#include "scene/repair/cells.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "scene/rays/crossing.h"

enum { SIDE = QS_CELLS_A_SIDE, CELLS = QS_CELL_COUNT, UNLABELLED = -1 };

/* Of a run's cells: those that look out one way, and those that were found to be outside. */
#define OPEN_SHARE 0.75
#define OUTSIDE_SHARE 0.85

static const int strides[3] = {1, SIDE, CELLS / SIDE};

/* Near the middle of a cell, but never on the round coordinates and diagonals of a model. */
static const double sample_places[3] = {0.5137, 0.4871, 0.5059};

/* Way `axis` leads back along that axis, and way 3 + axis forward. A cell has the bit of each way
 * that a wall shuts. */
typedef unsigned char cell_walls;

typedef struct {
    unsigned char length, outside_count;
    unsigned char ways_out;       /* a bit for each of its ends that leaves the model */
    unsigned char open_counts[6]; /* of its cells that look out each way */
} run;

typedef struct {
    cell_walls walls[CELLS];
    int runs_of[CELLS][3];
    int queue[CELLS];
    run *runs;
    int *labels;
} grid;

static int coordinate(int cell, int axis)
{
    return cell >> QS_CELL_BITS * axis & (SIDE - 1);
}

qs_vec3 qs_cell_point(const qs_geometry *geometry, int cell)
{
    qs_vec3 e = qs_cell_sides_m(geometry);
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

static bool mark_walls(const qs_geometry *geometry, grid *g, qs_task *task, qs_error *error)
{
    for (int i = 0; i < 3 * SIDE * SIDE; i++) {
        int axis = i / (SIDE * SIDE), first = row_start(axis, i % (SIDE * SIDE));
        qs_vec3 start = qs_cell_point(geometry, first);
        qs_vec3 step = qs_vec3_sub(qs_cell_point(geometry, first + strides[axis]), start);
        row_scan scan = {{geometry, qs_vec3_step(start, step, -2), step}, g->walls + first, axis};
        qs_tree_walk(&geometry->tree, scan.ray.origin, step, SIDE + 3, mark_crossing, &scan);
        if (!qs_task_continue(task, i / (3.0 * SIDE * SIDE), error))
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

static run *run_of(const grid *g, int cell, int axis)
{
    return &g->runs[g->runs_of[cell][axis % 3]];
}

static bool is_at_border(int cell, int way)
{
    return coordinate(cell, way % 3) == way / 3 * (SIDE - 1);
}

static void describe_runs(const grid *g)
{
    for (int cell = 0; cell < CELLS; cell++)
        for (int way = 0; way < 6; way++) {
            run_of(g, cell, way)->length += way < 3;
            if (is_at_border(cell, way) && !(g->walls[cell] & 1 << way))
                run_of(g, cell, way)->ways_out |= 1 << way;
        }
    for (int cell = 0; cell < CELLS; cell++)
        for (int way = 0; way < 6; way++)
            if (run_of(g, cell, way)->ways_out & 1 << way) {
                run_of(g, cell, way + 1)->open_counts[way]++;
                run_of(g, cell, way + 2)->open_counts[way]++;
            }
}

static bool is_open(const run *r, int way)
{
    return r->open_counts[way] > OPEN_SHARE * r->length;
}

static bool lacks_a_side(const grid *g, int cell)
{
    for (int way = 0; way < 6; way++)
        if (is_open(run_of(g, cell, way + 1), way) && is_open(run_of(g, cell, way + 2), way))
            return true;
    return false;
}

/* The second round takes what is outside but in line with a hole, or under a table in a yard.
 * That takes two runs that are mostly outside, or one that passes the whole model by. */
static void mark_outside(const grid *g)
{
    for (int cell = 0; cell < CELLS; cell++) {
        g->labels[cell] = lacks_a_side(g, cell) ? 0 : UNLABELLED;
        for (int axis = 0; axis < 3; axis++)
            run_of(g, cell, axis)->outside_count += !g->labels[cell];
    }
    for (int cell = 0; cell < CELLS; cell++) {
        int outside_runs = 0;
        for (int axis = 0; axis < 3; axis++) {
            const run *r = run_of(g, cell, axis);
            bool meets_no_wall = r->ways_out == (1 | 8) << axis;
            if (r->outside_count > OUTSIDE_SHARE * r->length)
                outside_runs += 1 + meets_no_wall;
        }
        if (outside_runs >= 2)
            g->labels[cell] = 0;
    }
}

/* Labels the cells that connect with one, and leaves them in the queue; returns their number. */
static int flood(grid *g, int seed, int label)
{
    int count = 1;
    g->queue[0] = seed;
    g->labels[seed] = label;
    for (int i = 0; i < count; i++)
        for (int way = 0; way < 6; way++) {
            int cell = g->queue[i];
            if (g->walls[cell] & 1 << way || is_at_border(cell, way))
                continue;
            int next = cell + (way < 3 ? -strides[way] : strides[way - 3]);
            if (g->labels[next] == UNLABELLED) {
                g->labels[next] = label;
                g->queue[count++] = next;
            }
        }
    return count;
}

static qs_body take_body(const qs_geometry *geometry, grid *g, int seed)
{
    qs_body body = {seed + 1, flood(g, seed, seed + 1), seed, .bounds = qs_bounds_empty()};
    int chord_counts[3] = {0}, deepest = 0;
    for (int i = 0; i < body.cell_count; i++) {
        int cell = g->queue[i], depth = SIDE;
        for (int axis = 0; axis < 3; axis++) {
            chord_counts[axis] +=
                starts_run(g, cell, axis) || g->labels[cell - strides[axis]] != body.label;
            depth = QS_MIN(depth, run_of(g, cell, axis)->length);
        }
        if (depth > deepest) {
            deepest = depth;
            body.deep_cell = cell;
        }
        body.bounds = qs_bounds_with(body.bounds, qs_cell_point(geometry, cell));
    }
    qs_vec3 sum_m = qs_vec3_scale(qs_cell_sides_m(geometry), body.cell_count);
    body.chord_m =
        (qs_vec3){sum_m.x / chord_counts[0], sum_m.y / chord_counts[1], sum_m.z / chord_counts[2]};
    return body;
}

bool qs_find_bodies(const qs_geometry *geometry, int *labels,
                    void (*found)(void *context, const qs_body *body), void *context, qs_task *task,
                    qs_error *error)
{
    grid *g = qs_alloc(1, sizeof *g, error);
    if (g && mark_walls(geometry, g, task, error))
        g->runs = qs_alloc(number_runs(g), sizeof(run), error);
    if (!g || !g->runs) {
        qs_free(g);
        return false;
    }
    g->labels = labels;
    describe_runs(g);
    mark_outside(g);
    for (int cell = 0; cell < CELLS; cell++)
        if (labels[cell] == UNLABELLED) {
            qs_body body = take_body(geometry, g, cell);
            found(context, &body);
        }
    qs_free(g->runs);
    qs_free(g);
    return true;
}
