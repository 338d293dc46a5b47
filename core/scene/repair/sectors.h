/* The space between two walls round one segment, before it becomes an edge. Private to core/scene.
 */
#ifndef QS_SCENE_REPAIR_SECTORS_H
#define QS_SCENE_REPAIR_SECTORS_H

#include "base/numbers.h"
#include "scene/repair/repair.h"

#define QS_FLAT_RAD 1e-4    /* angles closer than this are the same */
#define QS_IN_LINE_RAD 1e-3 /* the most that one edge may bend */

/* A wall where it leaves a segment. */
typedef struct {
    int wall;
    qs_vec3 tangent;
    double angle_rad;
} qs_leaf;

/* Turning leaves[0] counter-clockwise about the line from `from` to `to` reaches leaves[1]. */
typedef struct {
    int from, to;
    qs_leaf leaves[2];
    double angle_rad;
    qs_rim rim;    /* if only one of the walls has the segment; else its wall is -1 */
    double cut[2]; /* the shares of the segment left out at `from` and at `to` */
} qs_sector;

static inline qs_vec3 qs_direction_of(const qs_repair *repair, int from, int to)
{
    return qs_vec3_unit(qs_vec3_sub(repair->points[to], repair->points[from]));
}

/* From 0 up to 2 pi. */
static inline double qs_angle_about(qs_vec3 axis, qs_vec3 from, qs_vec3 to)
{
    double angle = atan2(qs_vec3_dot(axis, qs_vec3_cross(from, to)), qs_vec3_dot(from, to));
    return angle < 0 ? angle + 2 * QS_PI : angle;
}

static inline qs_sector qs_sector_reversed(qs_sector s)
{
    return (qs_sector){s.to,        s.from, {s.leaves[1], s.leaves[0]},
                       s.angle_rad, s.rim,  {s.cut[1], s.cut[0]}};
}

typedef bool (*qs_sector_sink)(void *context, qs_sector part);

/* Hands on what is left of a sector between the walls that run by without sharing its segment. */
bool qs_sector_divide(const qs_repair *repair, qs_sector s, qs_sector_sink sink, void *context);

#endif
