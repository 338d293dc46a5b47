/* Image sources, and the test that decides whether a chain of reflections is a real path. Every
 * search proposes chains and leaves the decision to qs_chain_reaches, so all find the same set. */
#ifndef QS_EARLY_CHAIN_H
#define QS_EARLY_CHAIN_H

#include "dsp/path_set.h"
#include "scene/rays/rays.h"

#include <stdint.h>

enum { QS_EARLY_MAX_ORDER = 128 };

/* images[0] is where the sound starts, and images[i + 1] is images[i] mirrored in walls[i]. */
typedef struct {
    int count;
    int32_t walls[QS_MAX_CHAIN];
    qs_vec3 images[QS_MAX_CHAIN + 1];
} qs_chain;

/* Positive on the side the normal points to. */
static inline double qs_wall_height(const qs_wall *wall, qs_vec3 point)
{
    return qs_vec3_dot(wall->normal, point) - wall->offset;
}

static inline qs_vec3 qs_wall_mirror(const qs_wall *wall, qs_vec3 point)
{
    return qs_vec3_step(point, wall->normal, -2 * qs_wall_height(wall, point));
}

/* Where the line between two points meets the wall's plane; false if both are on one side. */
static inline bool qs_wall_crossing(const qs_wall *wall, qs_vec3 from, qs_vec3 to, qs_vec3 *point)
{
    double before = qs_wall_height(wall, from);
    double after = qs_wall_height(wall, to);
    if (before * after >= 0)
        return false;
    *point = qs_vec3_mix(from, to, before / (before - after));
    return true;
}

/* A floor or a ceiling of a room whose other walls are upright. */
static inline bool qs_wall_is_level(const qs_wall *wall)
{
    return fabs(wall->normal.z) > 0.5;
}

/* The point of a box that lies furthest along a direction. */
static inline qs_vec3 qs_bounds_furthest(const qs_bounds *bounds, qs_vec3 direction)
{
    return (qs_vec3){direction.x > 0 ? bounds->high.x : bounds->low.x,
                     direction.y > 0 ? bounds->high.y : bounds->low.y,
                     direction.z > 0 ? bounds->high.z : bounds->low.z};
}

static inline qs_vec3 qs_chain_end(const qs_chain *chain)
{
    return chain->images[chain->count];
}

static inline void qs_chain_extend(qs_chain *chain, const qs_geometry *geometry, int wall)
{
    chain->images[chain->count + 1] =
        qs_wall_mirror(&geometry->walls[wall], chain->images[chain->count]);
    chain->walls[chain->count++] = wall;
}

/* The wall that is on top at a point of this wall's plane, or -1. */
int qs_top_wall_at(const qs_geometry *geometry, int index, qs_vec3 point);

/* Whether a point of its plane is on the wall. Where walls overlap, only the top one counts. */
bool qs_wall_holds(const qs_geometry *geometry, int wall, qs_vec3 point);

/* Whether the sound arrives: each reflection falls on its wall and nothing blocks the way. */
bool qs_chain_reaches(const qs_chain *chain, const qs_rays *rays, qs_vec3 target);

/* Finds the chain of `count` walls that a ray from the target meets on its way towards an image.
 * True if that chain's own image is within `miss_m` of it, and its sound arrives. */
bool qs_chain_follow(qs_chain *chain, const qs_rays *rays, qs_vec3 start, qs_vec3 image,
                     qs_vec3 target, int count, double miss_m);

/* The last image of another starting point. */
qs_vec3 qs_chain_image(const qs_chain *chain, const qs_geometry *geometry, qs_vec3 start);

/* The direction in which sound sets out, given the one it has after the last reflection. */
qs_vec3 qs_chain_departure(const qs_chain *chain, const qs_geometry *geometry, qs_vec3 heading);

/* Moves a point by less than a millionth of the room's size, in a direction that no model is
 * aligned with, and into the room if the point is on a wall. Paths between nudged points meet no
 * border exactly, so each is found once without tolerances. `which` is 0 for a source and 1 for a
 * receiver. `inside` tells whether the point is in a closed room. */
qs_vec3 qs_nudge(const qs_geometry *geometry, qs_vec3 point, int which, bool *inside);

/* What the searches are asked, and where their answers go. */
typedef struct {
    const qs_rays *rays;
    qs_vec3 source, receiver; /* nudged */
    int order;
    bool plan_only; /* leave out level walls */
    bool (*found)(void *context, const qs_chain *chain, qs_error *error);
    void *context;
} qs_search;

#endif
