/* The shape of a room, repaired: planes, walls, convex pieces and edges.
 *
 * A geometry never changes once made, so any thread that holds a reference may read it, and the
 * pointer identifies the shape for caches. Walls reflect on both sides: which way a normal points
 * means nothing. Lengths are metres, z is up. */
#ifndef QS_SCENE_GEOMETRY_H
#define QS_SCENE_GEOMETRY_H

#include <stdbool.h>

#include "base/error.h"
#include "scene/names.h"
#include "scene/rays/tree.h"
#include "scene/vec3.h"

#define QS_PIECE_MAX_CORNERS 16
#define QS_PLAN_MAX_CORNERS 1024
#define QS_MAX_MATERIALS 256

/* The points p with dot(normal, p) = offset. Its walls are first_wall, then each next_on_plane,
 * smallest first. Where they overlap, the first one is on top. */
typedef struct qs_plane {
    qs_vec3 normal;
    double offset;
    int first_wall;
} qs_plane;

/* Connected faces of one plane and one material; it may be concave and have holes. */
typedef struct qs_wall {
    qs_vec3 normal; /* the same numbers as in planes[plane] */
    double offset;
    int plane, next_on_plane; /* -1 ends the list */
    int material;
    int first_piece, piece_count;
    int first_outline, outline_count;
    double area_m2;
    qs_bounds bounds;
} qs_wall;

/* corners[first_corner .. first_corner + corner_count), which lie in the wall's plane to rounding.
 * A piece is convex and runs counter-clockwise about the wall's normal. An outline is a closed loop
 * of the wall's border, for display. */
typedef struct qs_polygon {
    int wall;
    int first_corner, corner_count;
} qs_polygon;

/* A wedge of space round a straight line, between two neighbouring walls. Turning `tangent`
 * towards `normal` by `angle_rad` sweeps the wedge from walls[0] to walls[1], and
 * cross(tangent, normal) points from start to end. A free rim has 2 pi and the same wall twice, a
 * room's corner pi / 2; a screen standing on a floor has two such corners at its foot. */
typedef struct qs_edge {
    qs_vec3 start, end;
    qs_vec3 tangent; /* unit, from the edge into walls[0] */
    qs_vec3 normal;  /* unit, of walls[0], into the wedge */
    double angle_rad;
    double slack_m; /* how far the walls may stop short of the line, or run past it */
    int walls[2];
    bool in_room; /* false if it faces no air, and these come last; a guess unless watertight */
} qs_edge;

static inline qs_vec3 qs_edge_bisector(const qs_edge *edge)
{
    return qs_vec3_step(qs_vec3_scale(edge->tangent, cos(edge->angle_rad / 2)), edge->normal,
                        sin(edge->angle_rad / 2));
}

typedef struct qs_geometry {
    qs_plane *planes;
    qs_wall *walls;
    qs_polygon *pieces, *outlines;
    qs_vec3 *corners;
    qs_edge *edges;
    qs_material_name *materials;
    int plane_count, wall_count, piece_count, outline_count, corner_count, edge_count;
    int material_count;
    qs_tree tree; /* over the pieces, with boxes padded by tolerance_m */

    qs_bounds bounds;
    double size_m;             /* the diagonal of the bounds */
    double tolerance_m;        /* features smaller than this were removed */
    bool watertight;           /* the air fills one shell, with two faces at every edge */
    bool closed;               /* it encloses a room, perhaps with small holes */
    double volume_m3;          /* of the room's air; 0 unless closed */
    double area_m2;            /* that touches the room's air; of all walls, once, unless closed */
    double *material_areas_m2; /* the same by material */
    qs_bounds air_bounds;      /* all of `bounds` unless closed */

    struct qs_spaces *spaces; /* private */
} qs_geometry;

/* A room with a corner at the origin: the polygon 0 0, x 0, x y, 0 y. NULL on failure. */
const qs_geometry *qs_geometry_box(qs_vec3 size, qs_error *error);

/* A floor plan of x y pairs, in either winding, raised to a height. Walls come in the order of the
 * plan's sides, then the floor, then the ceiling; materials are walls, floor, ceiling. */
const qs_geometry *qs_geometry_polygon(double height_m, const double *xy, int corner_count,
                                       qs_error *error);

/* Counting is atomic. Both accept NULL. */
const qs_geometry *qs_geometry_retain(const qs_geometry *geometry);
void qs_geometry_release(const qs_geometry *geometry);

/* The same shape with the air that surrounds a point: a room sealed off from the others, say. If
 * none does, it is the main air, which a new geometry has: its roomiest space, or the open air. It
 * is one of a fixed few, which share their arrays and their count of references. */
const qs_geometry *qs_geometry_around(const qs_geometry *geometry, qs_vec3 point);

/* Whether a point is in the air of a closed room: not outside, nor within a pillar. Small holes and
 * the direction of normals do not matter. Always false for an open scene. */
bool qs_geometry_contains(const qs_geometry *geometry, qs_vec3 point);

/* Where two walls of a plane overlap, the smaller is on top, like a carpet on a floor. */
static inline bool qs_wall_covers(const qs_geometry *geometry, int wall, int other)
{
    double area_m2 = geometry->walls[wall].area_m2, other_m2 = geometry->walls[other].area_m2;
    return area_m2 != other_m2 ? area_m2 < other_m2 : wall < other;
}

qs_bounds qs_piece_bounds(const qs_geometry *geometry, int piece);

/* Whether a point of a piece's plane lies in the piece, border included. */
bool qs_piece_contains(const qs_geometry *geometry, int piece, qs_vec3 point);

typedef struct qs_hit {
    double distance_m;
    int wall, piece;
} qs_hit;

/* The first wall within reach_m (which may be HUGE_VAL) along a unit direction. Planes within
 * 1e-10 * size_m of the origin are passed, so a ray may start on the wall it has just left. */
bool qs_geometry_nearest(const qs_geometry *geometry, qs_vec3 origin, qs_vec3 direction,
                         double reach_m, qs_hit *hit);

/* Whether a piece lies between two points: they are on opposite sides of its plane, both further
 * than 1e-10 * size_m from it, and the line crosses within the piece. */
bool qs_geometry_blocked(const qs_geometry *geometry, qs_vec3 from, qs_vec3 to);

#endif
