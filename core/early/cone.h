/* Convex polygons, and the cones of rays that pass through them. */
#ifndef QS_EARLY_CONE_H
#define QS_EARLY_CONE_H

#include "early/chain.h"

enum { QS_WINDOW_MAX_CORNERS = 24 };

/* The points of positive height. */
typedef struct {
    qs_vec3 normal;
    double offset;
} qs_half_space;

/* The rays from an apex, beyond a window on a wall. sides[0] is the wall's plane. A cone with no
 * sides, and plane -1, is all of space. */
typedef struct {
    qs_vec3 apex;
    int plane;
    int side_count;
    qs_half_space sides[QS_WINDOW_MAX_CORNERS + 1];
} qs_cone;

static inline double qs_height(const qs_half_space *side, qs_vec3 point)
{
    return qs_vec3_dot(side->normal, point) - side->offset;
}

/* A distance safely above rounding and far below the nudge. Thinner slivers are dropped. */
double qs_hairline_m(const qs_geometry *geometry);

/* The side of a wall's plane away from a point. */
qs_half_space qs_beyond_wall(const qs_wall *wall, qs_vec3 point);

/* The cone through a convex window that runs counter-clockwise about the wall's normal. A side
 * that rounding has tilted into the window is left out, which only widens the cone. */
void qs_cone_through(qs_cone *cone, qs_vec3 apex, const qs_wall *wall, const qs_vec3 *window,
                     int corner_count, double hairline_m);

/* Narrows range[0] to range[1], as shares of the way between two points, to the part in the cone.
 * False if there is none. */
bool qs_cone_clip_line(const qs_cone *cone, qs_vec3 from, qs_vec3 to, double range[2]);

enum { QS_ABOVE = 1, QS_BELOW = 2, QS_ACROSS = QS_ABOVE | QS_BELOW };

/* Writes the corners' heights, as 0 within a hairline, and tells on which sides there are any. */
static inline int qs_polygon_sides(const qs_vec3 *corners, int count, const qs_half_space *side,
                                   double hairline_m, double *heights)
{
    int sides = 0;
    for (int i = 0; i < count; i++) {
        double height = qs_height(side, corners[i]);
        int here = (height > hairline_m ? QS_ABOVE : 0) | (height < -hairline_m ? QS_BELOW : 0);
        heights[i] = here ? height : 0;
        sides |= here;
    }
    return sides;
}

/* Writes the part whose heights have the sign of `sign`: at most count + 1 corners. */
int qs_polygon_part(const qs_vec3 *corners, int count, const double *heights, double sign,
                    qs_vec3 *part);

/* A point of a wall, with its coordinates in the wall's plane. */
typedef struct {
    double u, v;
} qs_flat_point;

/* Writes a window that holds all the points, which lie on the wall: their convex hull, or a
 * rectangle if the hull has too many corners. `scratch` has room for 2 * count + 1 points. */
int qs_window_around(const qs_wall *wall, const qs_vec3 *points, int count, qs_flat_point *scratch,
                     qs_vec3 window[QS_WINDOW_MAX_CORNERS]);

#endif
