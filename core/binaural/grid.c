/* A node's measurements are the corners of its spherical Delaunay triangle, weighted as in Pulkki's
 * vector-base panning (1997). That triangle needs no mesh: it is the cheapest way to add the node
 * up from unit vectors, a linear programme, which the simplex method solves in a few steps. */
#include "binaural/grid.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "dsp/layout.h"

enum { FEWEST_PLACES = 4, MOST_PIVOTS = 100 };

void qs_sphere_direction(int node, double direction[3])
{
    int row = node / QS_SPHERE_COLUMNS;
    qs_direction_from_angles(node % QS_SPHERE_COLUMNS * QS_SPHERE_STEP_DEGREES,
                             row * QS_SPHERE_STEP_DEGREES - 90, direction);
}

double qs_sphere_area(int node)
{
    int row = node / QS_SPHERE_COLUMNS;
    double low = qs_radians(fmax(row - 0.5, 0) * QS_SPHERE_STEP_DEGREES);
    double high = qs_radians(fmin(row + 0.5, QS_SPHERE_ROWS - 1) * QS_SPHERE_STEP_DEGREES);
    return (cos(low) - cos(high)) / (2 * QS_SPHERE_COLUMNS);
}

int qs_sphere_mirror(int node)
{
    int column = node % QS_SPHERE_COLUMNS;
    return node - column + (QS_SPHERE_COLUMNS - column) % QS_SPHERE_COLUMNS;
}

qs_neighbours qs_sphere_neighbours(const double direction[3])
{
    const float steps = (float)(1 / qs_radians(QS_SPHERE_STEP_DEGREES));
    float round = atan2f((float)direction[1], (float)direction[0]) * steps + QS_SPHERE_COLUMNS;
    float up = acosf((float)qs_clamp(-direction[2], -1, 1)) * steps;
    int column = (int)round;
    int row = QS_MIN((int)up, QS_SPHERE_ROWS - 2);
    round -= (float)column;
    up -= (float)row;
    int here = row * QS_SPHERE_COLUMNS + column % QS_SPHERE_COLUMNS;
    int next = row * QS_SPHERE_COLUMNS + (column + 1) % QS_SPHERE_COLUMNS;
    return (qs_neighbours){
        {here, next, here + QS_SPHERE_COLUMNS, next + QS_SPHERE_COLUMNS},
        {(1 - round) * (1 - up), round * (1 - up), (1 - round) * up, round * up}};
}

typedef struct {
    double direction[3];
    int index; /* of the measurement; -1 for a stand-in */
} corner;

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/* Row k, multiplied with a vector, gives the weight of corner k in it. */
static void invert(const corner corners[3], double rows[3][3])
{
    for (int k = 0; k < 3; k++) {
        const double *a = corners[(k + 1) % 3].direction;
        const double *b = corners[(k + 2) % 3].direction;
        double normal[3] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                            a[0] * b[1] - a[1] * b[0]};
        for (int axis = 0; axis < 3; axis++)
            rows[k][axis] = normal[axis] / dot(normal, corners[k].direction);
    }
}

static const corner *farthest_along(const corner *points, int count, const double normal[3])
{
    const corner *best = points;
    double reach = -INFINITY;
    for (int i = 0; i < count; i++) {
        double along = dot(points[i].direction, normal);
        if (along > reach) {
            reach = along;
            best = &points[i];
        }
    }
    return best;
}

/* Brings in the point that lies farthest beyond the triangle's plane; false if there is none. */
static bool pivot(const corner *points, int count, const double target[3], corner corners[3])
{
    double rows[3][3];
    double normal[3];
    invert(corners, rows);
    for (int axis = 0; axis < 3; axis++)
        normal[axis] = rows[0][axis] + rows[1][axis] + rows[2][axis];
    const corner *entering = farthest_along(points, count, normal);
    if (dot(entering->direction, normal) < 1 + 1e-7)
        return false;
    int leaving = -1;
    double least = INFINITY;
    for (int k = 0; k < 3; k++) {
        double rate = dot(rows[k], entering->direction);
        if (rate > 1e-6 && dot(rows[k], target) / rate < least) {
            least = dot(rows[k], target) / rate;
            leaving = k;
        }
    }
    if (leaving >= 0)
        corners[leaving] = *entering;
    return leaving >= 0;
}

/* The search starts from short stand-ins along the axes. Some stay where the set leaves half the
 * sphere open, and are then left out. */
static qs_neighbours enclose(const corner *points, int count, const double target[3])
{
    corner corners[3] = {{.index = -1}, {.index = -1}, {.index = -1}};
    for (int k = 0; k < 3; k++)
        corners[k].direction[k] = copysign(1e-3, target[k]);
    for (int step = 0; step < MOST_PIVOTS && pivot(points, count, target, corners);)
        step++;
    double rows[3][3];
    invert(corners, rows);
    int nearest = farthest_along(points, count, target)->index;
    qs_neighbours found = {{nearest, nearest, nearest, nearest}};
    float sum = 0;
    for (int k = 0; k < 3; k++) {
        if (corners[k].index >= 0 && dot(rows[k], target) > 1e-4) {
            found.indices[k] = corners[k].index;
            found.weights[k] = (float)dot(rows[k], target);
            sum += found.weights[k];
        }
    }
    for (int k = 0; k < 3; k++)
        found.weights[k] = sum > 0 ? found.weights[k] / sum : (float)(k == 0);
    return found;
}

/* Distances in steps of a sixth of an octave, from 1/32 m. */
enum { SHELLS = 64 };

static int shell_of(const qs_hrir_place *place)
{
    return (int)qs_clamp(3 * log2(dot(place->position, place->position)) + 30.5, 1, SHELLS - 2);
}

static int gather_best_shell(const qs_hrirs *hrirs, corner *points)
{
    int near[SHELLS] = {0};
    for (int i = 0; i < hrirs->count; i++)
        for (int offset = -1; offset <= 1; offset++)
            near[shell_of(&hrirs->places[i]) + offset] += offset ? 2 : 3;
    int best = 0;
    for (int shell = 0; shell < SHELLS; shell++)
        best = near[shell] >= near[best] ? shell : best;
    int count = 0;
    for (int i = 0; i < hrirs->count; i++) {
        int shell = shell_of(&hrirs->places[i]);
        points[count].index = i;
        count += shell >= best - 1 && shell <= best + 1 &&
                 qs_unit_or_front(hrirs->places[i].position, points[count].direction);
    }
    return count;
}

static bool check_cover(const corner *points, int count, qs_error *error)
{
    if (count < FEWEST_PLACES)
        return qs_fail(error, "it has %d usable directions; at least %d are needed", count,
                       FEWEST_PLACES);
    for (int side = -1; side <= 1; side += 2)
        if (side * farthest_along(points, count, (double[3]){0, side, 0})->direction[1] < 0.4)
            return qs_fail(error, "it has no direction on the %s", side > 0 ? "left" : "right");
    return true;
}

bool qs_sphere_triangulate(const qs_hrirs *hrirs, qs_neighbours nodes[QS_SPHERE_NODES],
                           qs_task *task, qs_error *error)
{
    corner *points = qs_alloc((size_t)hrirs->count, sizeof *points, error);
    int count = points ? gather_best_shell(hrirs, points) : 0;
    bool going = points && check_cover(points, count, error);
    for (int node = 0; going && node < QS_SPHERE_NODES; node++) {
        double direction[3];
        qs_sphere_direction(node, direction);
        nodes[node] = enclose(points, count, direction);
        going = qs_task_continue(task, (double)node / QS_SPHERE_NODES, error);
    }
    qs_free(points);
    return going;
}
