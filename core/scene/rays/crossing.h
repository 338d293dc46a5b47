/* Where a ray or a segment meets one piece: the decisions behind every query, with or without
 * Embree. Private to core/scene. */
#ifndef QS_SCENE_RAYS_CROSSING_H
#define QS_SCENE_RAYS_CROSSING_H

#include "scene/geometry.h"

/* A point this share of the room's size from a plane is on it. */
#define QS_ON_PLANE 1e-10

typedef struct {
    const qs_geometry *geometry;
    qs_vec3 origin, direction;
    qs_hit hit; /* starts with the reach as its distance and -1 as its piece */
} qs_ray_query;

static inline double qs_height_above(const qs_wall *wall, qs_vec3 point)
{
    return qs_vec3_dot(wall->normal, point) - wall->offset;
}

/* The distance at which a ray crosses a piece, if that is within reach; else -1. */
static inline double qs_ray_crossing(const qs_ray_query *ray, int piece, double reach_m)
{
    const qs_geometry *geometry = ray->geometry;
    const qs_wall *wall = &geometry->walls[geometry->pieces[piece].wall];
    double height_m = qs_height_above(wall, ray->origin);
    double climb = qs_vec3_dot(wall->normal, ray->direction);
    if (!(height_m * climb < 0) || fabs(height_m) <= QS_ON_PLANE * geometry->size_m)
        return -1;
    double distance_m = -height_m / climb;
    if (distance_m > reach_m ||
        !qs_piece_contains(geometry, piece, qs_vec3_step(ray->origin, ray->direction, distance_m)))
        return -1;
    return distance_m;
}

static inline bool qs_piece_covers(const qs_geometry *geometry, int piece, int other)
{
    int wall = geometry->pieces[piece].wall, other_wall = geometry->pieces[other].wall;
    return wall == other_wall ? piece < other : qs_wall_covers(geometry, wall, other_wall);
}

/* Keeps the piece if it is the nearest so far. The order of trying does not matter. */
static inline bool qs_ray_try(qs_ray_query *ray, int piece)
{
    double distance_m = qs_ray_crossing(ray, piece, ray->hit.distance_m);
    if (distance_m < 0 || (distance_m == ray->hit.distance_m && ray->hit.piece >= 0 &&
                           qs_piece_covers(ray->geometry, ray->hit.piece, piece)))
        return false;
    ray->hit = (qs_hit){distance_m, ray->geometry->pieces[piece].wall, piece};
    return true;
}

static inline bool qs_piece_blocks(const qs_geometry *geometry, int piece, qs_vec3 from, qs_vec3 to)
{
    const qs_wall *wall = &geometry->walls[geometry->pieces[piece].wall];
    double a = qs_height_above(wall, from), b = qs_height_above(wall, to);
    double least_m = QS_ON_PLANE * geometry->size_m;
    return a * b < 0 && fabs(a) > least_m && fabs(b) > least_m &&
           qs_piece_contains(geometry, piece, qs_vec3_mix(from, to, a / (a - b)));
}

/* Some piece that blocks the segment, or -1. */
int qs_find_blocker(const qs_geometry *geometry, qs_vec3 from, qs_vec3 to);

#endif
