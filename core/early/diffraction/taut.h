/* The shortest way between two points that touches some edges in turn: a thread pulled taut, which
 * meets each edge at equal angles (Keller's law), unless it has slid to one of its ends. */
#ifndef QS_EARLY_DIFFRACTION_TAUT_H
#define QS_EARLY_DIFFRACTION_TAUT_H

#include "scene/geometry.h"

enum { QS_TAUT_MAX_EDGES = 12 };

/* Given points[0] and points[count + 1], writes those between, and returns the length. */
double qs_pull_taut(const qs_geometry *geometry, const int *edges, int count, qs_vec3 *points);

/* The same for one stretch of a line, as the distance from its start. */
static inline double qs_taut_apex_m(qs_vec3 start, qs_vec3 axis, double length_m, qs_vec3 from,
                                    qs_vec3 to)
{
    qs_vec3 a = qs_vec3_sub(from, start);
    qs_vec3 b = qs_vec3_sub(to, start);
    double a_along = qs_vec3_dot(a, axis);
    double b_along = qs_vec3_dot(b, axis);
    double a_radius = qs_vec3_length(qs_vec3_step(a, axis, -a_along));
    double b_radius = qs_vec3_length(qs_vec3_step(b, axis, -b_along));
    double along = a_along + (b_along - a_along) * a_radius / (a_radius + b_radius + 1e-300);
    return along < 0 ? 0 : along > length_m ? length_m : along;
}

#endif
