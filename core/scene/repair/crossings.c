/* Finds the wedges where two faces pass through each other. */
#include "base/numbers.h"
#include "scene/rays/crossing.h"
#include "scene/repair/repair.h"

#define SQUARE_COSINE 1e-6 /* walls crossing at a right angle need no edges */
#define PARALLEL_SINE 1e-3
#define MAX_MEETINGS 1e8
enum { MAX_CROSSING_EDGES = 500000 };

typedef struct {
    qs_repair *repair;
    double meetings;
    int edge_count;
} crossing_finder;

/* A stretch of the line in which two planes meet. */
typedef struct {
    qs_vec3 axis, ends[2];
} chord;

static const qs_wall *wall_of(const qs_geometry *geometry, int piece)
{
    return &geometry->walls[geometry->pieces[piece].wall];
}

/* Where the piece passes through a wall's plane, by rising distance along the chord's axis. */
static bool cut_piece(const qs_geometry *geometry, int piece, const qs_wall *wall, chord *c)
{
    const qs_vec3 *corners = geometry->corners + geometry->pieces[piece].first_corner;
    int count = geometry->pieces[piece].corner_count, found = 0;
    double lift_m = QS_ON_PLANE * geometry->size_m; /* a side in the plane counts for one piece */
    for (int i = 0, before = count - 1; i < count && found < 2; before = i++) {
        double a = qs_height_above(wall, corners[before]) + lift_m;
        double b = qs_height_above(wall, corners[i]) + lift_m;
        if ((a < 0) != (b < 0))
            c->ends[found++] = qs_vec3_mix(corners[before], corners[i], a / (a - b));
    }
    if (found == 2 && qs_vec3_dot(qs_vec3_sub(c->ends[1], c->ends[0]), c->axis) < 0)
        *c = (chord){c->axis, {c->ends[1], c->ends[0]}};
    return found == 2;
}

static bool shared_chord(const qs_geometry *geometry, const int pieces[2], chord *c)
{
    chord other = *c;
    if (!cut_piece(geometry, pieces[0], wall_of(geometry, pieces[1]), c) ||
        !cut_piece(geometry, pieces[1], wall_of(geometry, pieces[0]), &other))
        return false;
    if (qs_vec3_dot(qs_vec3_sub(other.ends[0], c->ends[0]), c->axis) > 0)
        c->ends[0] = other.ends[0];
    if (qs_vec3_dot(qs_vec3_sub(other.ends[1], c->ends[1]), c->axis) < 0)
        c->ends[1] = other.ends[1];
    return qs_vec3_dot(qs_vec3_sub(c->ends[1], c->ends[0]), c->axis) > geometry->tolerance_m;
}

typedef struct {
    const qs_geometry *geometry;
    qs_vec3 point;
    int wall;
    bool found;
} wall_probe;

static double probe_piece(void *context, int piece, double reach)
{
    wall_probe *probe = context;
    probe->found |= probe->geometry->pieces[piece].wall == probe->wall &&
                    qs_piece_contains(probe->geometry, piece, probe->point);
    return reach;
}

/* A wall that ends close to the chord has given its edges from that rim. */
static bool runs_past(const qs_geometry *geometry, int piece, const chord *c)
{
    int wall = geometry->pieces[piece].wall;
    qs_vec3 normal = geometry->walls[wall].normal;
    qs_vec3 middle = qs_vec3_mix(c->ends[0], c->ends[1], QS_PROBE_SHARE);
    for (int side = -1; side <= 1; side += 2) {
        wall_probe probe = {geometry,
                            qs_vec3_step(middle, qs_vec3_cross(normal, c->axis),
                                         side * QS_GAP_TOLERANCES * geometry->tolerance_m),
                            wall};
        if (qs_piece_contains(geometry, piece, probe.point))
            continue;
        qs_tree_walk(&geometry->tree, probe.point, normal, 0, probe_piece, &probe);
        if (!probe.found)
            return false;
    }
    return true;
}

/* The four wedges round a chord, each starting at the first wall. */
static bool add_wedges(crossing_finder *f, const int walls[2], const chord *c)
{
    const qs_wall *all = f->repair->geometry->walls;
    for (int i = 0; i < 4; i++) {
        int end = i / 2;
        qs_vec3 axis = qs_vec3_scale(c->axis, end ? -1 : 1);
        qs_edge edge = {.start = c->ends[end], .end = c->ends[!end], .walls = {walls[0], walls[1]}};
        edge.normal = qs_vec3_scale(all[walls[0]].normal, i % 2 ? -1 : 1);
        edge.tangent = qs_vec3_cross(edge.normal, axis);
        qs_vec3 other = qs_vec3_cross(all[walls[1]].normal, axis);
        double angle_rad = atan2(qs_vec3_dot(other, edge.normal), qs_vec3_dot(other, edge.tangent));
        edge.angle_rad = angle_rad < 0 ? angle_rad + QS_PI : angle_rad;
        if (!qs_repair_add_edge(f->repair, edge))
            return false;
    }
    f->edge_count += 4;
    return true;
}

static bool meet(crossing_finder *f, const int pieces[2])
{
    const qs_geometry *geometry = f->repair->geometry;
    if (++f->meetings > MAX_MEETINGS || f->edge_count > MAX_CROSSING_EDGES)
        return qs_fail(f->repair->error,
                       "the faces are too tangled: up to %d pairs may pass through each other, "
                       "and the bounds of up to %.0f may meet",
                       MAX_CROSSING_EDGES / 4, MAX_MEETINGS / 2);
    int walls[2] = {geometry->pieces[pieces[0]].wall, geometry->pieces[pieces[1]].wall};
    if (walls[0] >= walls[1])
        return true;
    qs_vec3 normals[2] = {geometry->walls[walls[0]].normal, geometry->walls[walls[1]].normal};
    qs_vec3 across = qs_vec3_cross(normals[0], normals[1]);
    if (fabs(qs_vec3_dot(normals[0], normals[1])) < SQUARE_COSINE ||
        qs_vec3_length(across) < PARALLEL_SINE)
        return true;
    chord c = {qs_vec3_unit(across)};
    return !shared_chord(geometry, pieces, &c) || !runs_past(geometry, pieces[0], &c) ||
           !runs_past(geometry, pieces[1], &c) || add_wedges(f, walls, &c);
}

static bool meet_neighbours(crossing_finder *f, int piece)
{
    const qs_tree *tree = &f->repair->geometry->tree;
    qs_bounds box = qs_piece_bounds(f->repair->geometry, piece);
    int stack[QS_TREE_MAX_DEPTH + 1] = {0};
    for (int depth = 1; depth > 0;) {
        const qs_tree_node *node = &tree->nodes[stack[--depth]];
        if (!qs_bounds_meet(&node->bounds, &box))
            continue;
        for (int i = 0; i < node->count; i++)
            if (!meet(f, (int[]){piece, tree->items[node->first + i]}))
                return false;
        for (int i = 0; node->count == 0 && i < 2; i++)
            stack[depth++] = node->first + i;
    }
    return true;
}

bool qs_repair_find_crossings(qs_repair *repair)
{
    crossing_finder finder = {.repair = repair};
    int count = repair->geometry->piece_count;
    for (int piece = 0; piece < count; piece++)
        if (!meet_neighbours(&finder, piece) || !qs_repair_continue(repair, piece, count))
            return false;
    return true;
}
