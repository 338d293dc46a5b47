/* Directions for rays. */
#ifndef QS_SURVEY_BOUNCE_H
#define QS_SURVEY_BOUNCE_H

#include "base/numbers.h"
#include "base/random.h"
#include "scene/vec3.h"

static inline qs_vec3 qs_ray_mirrored(qs_vec3 direction, qs_vec3 normal)
{
    return qs_vec3_step(direction, normal, -2 * qs_vec3_dot(direction, normal));
}

/* Uniform over the sphere: Marsaglia, "Choosing a point from the surface of a sphere" (1972). */
static inline qs_vec3 qs_ray_anywhere(qs_random *random)
{
    for (;;) {
        double x = 2 * qs_random_uniform(random) - 1;
        double y = 2 * qs_random_uniform(random) - 1;
        double square = x * x + y * y;
        if (square < 1)
            return (qs_vec3){2 * x * sqrt(1 - square), 2 * y * sqrt(1 - square), 1 - 2 * square};
    }
}

/* Lambert's law: the normal plus a uniform point of the unit sphere. */
static inline qs_vec3 qs_ray_scattered(qs_vec3 direction, qs_vec3 normal, qs_random *random)
{
    return qs_vec3_unit(qs_vec3_step(qs_ray_anywhere(random), normal,
                                     qs_vec3_dot(direction, normal) < 0 ? 1.000001 : -1.000001));
}

#endif
