/* Points spread evenly over the unit sphere, on a Fibonacci lattice. */
#ifndef QS_DSP_SPHERE_H
#define QS_DSP_SPHERE_H

#include "base/numbers.h"

/* Point `index` of `count`, turned about z by `turn_rad`. */
static inline void qs_sphere_point(int index, int count, double turn_rad, double point[3])
{
    double angle = turn_rad + index * QS_PI * (3 - sqrt(5));
    point[2] = 1 - (2.0 * index + 1) / count;
    point[0] = sqrt(1 - point[2] * point[2]) * cos(angle);
    point[1] = sqrt(1 - point[2] * point[2]) * sin(angle);
}

#endif
