/* The steps from a mesh to a geometry, and what they hand to each other. Private to core/scene. */
#ifndef QS_SCENE_REPAIR_REPAIR_H
#define QS_SCENE_REPAIR_REPAIR_H

#include <stdint.h>

#include "scene/mesh.h"
#include "scene/repair/cells.h"
#include "scene/spaces.h"

enum { QS_MAX_RING = 256 };

#define QS_GAP_TOLERANCES 25  /* a wall this near to a rim touches it */
#define QS_PROBE_SHARE 0.4771 /* along an edge; off centre, where models often have a seam */

typedef struct {
    int points[3]; /* counter-clockwise about the wall's normal, once there are walls */
    int material, plane, wall;
    int first_segment, segment_count;
} qs_triangle;

/* A triangle's side, or a stretch of it between the corners of other triangles that lie on it. The
 * segments that join the same two points form a ring. */
typedef struct {
    int from, to;
    int triangle;
    int next_in_ring;
} qs_segment;

/* A wall's border where another wall runs by, and the way out of the wall across it. */
typedef struct {
    int wall;
    qs_vec3 outward;
    bool is_free; /* no other face ends there */
} qs_rim;

/* A piece that closes a gap, counter-clockwise about its wall's normal. */
typedef struct {
    int wall, corner_count;
    qs_vec3 corners[4];
} qs_sliver;

typedef struct {
    double tolerance; /* features below this share of the model's size are removed */
    bool is_room;     /* a watertight shell holds air, however thin it is */
    double fit_m;
    qs_fit *fit; /* NULL to fit no planes */
} qs_repair_options;

typedef struct {
    const qs_mesh *mesh;
    qs_repair_options options;
    qs_geometry *geometry;
    qs_task *task;
    qs_error *error;

    qs_mesh fitted; /* takes the place of a scan's mesh */
    qs_vec3 *points;
    int *point_of_vertex;
    qs_triangle *triangles;
    qs_segment *segments;
    qs_sliver *slivers;
    int point_count, triangle_count, segment_count, sliver_count;
    size_t segment_capacity, corner_capacity, edge_capacity, sliver_capacity;
    qs_body bodies[QS_MAX_SPACES]; /* of the spaces that were found in cells */
} qs_repair;

const qs_geometry *qs_repair_mesh(const qs_mesh *mesh, qs_repair_options options, qs_task *task,
                                  qs_error *error);

/* The steps, in order. */
bool qs_repair_weld(qs_repair *repair);
bool qs_repair_triangulate(qs_repair *repair);
bool qs_repair_connect(qs_repair *repair);
bool qs_repair_fit_planes(qs_repair *repair);
bool qs_repair_find_planes(qs_repair *repair);
bool qs_repair_find_walls(qs_repair *repair);
bool qs_repair_find_pieces(qs_repair *repair);
bool qs_repair_find_outlines(qs_repair *repair);
bool qs_repair_find_spaces(qs_repair *repair);
bool qs_repair_measure(qs_repair *repair);
bool qs_repair_find_edges(qs_repair *repair);
bool qs_repair_find_crossings(qs_repair *repair);
bool qs_repair_finish_edges(qs_repair *repair);
bool qs_repair_add_slivers(qs_repair *repair);

/* Corrects the ends, angle and slack of an edge along a rim, and notes the slivers it needs. */
bool qs_repair_close_gap(qs_repair *repair, const qs_rim *rim, qs_edge *edge);

/* Appends an edge to the geometry's. */
bool qs_repair_add_edge(qs_repair *repair, qs_edge edge);

/* Appends a point, moved onto a wall's plane, to the geometry's corners. */
bool qs_repair_add_corner(qs_repair *repair, int wall, int point);

/* Reports a step's progress; false once the task is cancelled. */
static inline bool qs_repair_continue(const qs_repair *repair, int done, int total)
{
    return qs_task_continue(repair->task, (double)done / total, repair->error);
}

static inline qs_vec3 qs_repair_corner(const qs_repair *repair, int triangle, int corner)
{
    return repair->points[repair->triangles[triangle].points[corner]];
}

/* Along the normal, and as long as the area. */
static inline qs_vec3 qs_area_vector(qs_vec3 a, qs_vec3 b, qs_vec3 c)
{
    return qs_vec3_scale(qs_vec3_cross(qs_vec3_sub(b, a), qs_vec3_sub(c, a)), 0.5);
}

static inline qs_vec3 qs_repair_area_vector(const qs_repair *repair, int triangle)
{
    return qs_area_vector(qs_repair_corner(repair, triangle, 0),
                          qs_repair_corner(repair, triangle, 1),
                          qs_repair_corner(repair, triangle, 2));
}

/* How far b stands out from the way from a to c: positive for a left turn about the normal. */
static inline double qs_turn_m(qs_vec3 a, qs_vec3 b, qs_vec3 c, qs_vec3 normal)
{
    return 2 * qs_vec3_dot(qs_area_vector(a, b, c), normal) /
           (qs_vec3_distance(a, b) + qs_vec3_distance(b, c));
}

/* The representative of an item's set, in a forest where a root is its own parent. */
static inline int qs_set_root(int *parents, int item)
{
    while (parents[item] != item)
        item = parents[item] = parents[parents[item]];
    return item;
}

/* The lower of the two representatives stands for the union. */
static inline void qs_sets_join(int *parents, int a, int b)
{
    a = qs_set_root(parents, a);
    b = qs_set_root(parents, b);
    parents[a > b ? a : b] = a > b ? b : a;
}

/* `count` sets of one item each; NULL on failure. */
int *qs_sets_new(int count, qs_error *error);

typedef struct {
    double size;
    int item;
} qs_ranked;

/* Largest first, and equal ones by item, so that every platform gives the same order. */
void qs_rank(qs_ranked *items, int count);

#endif
