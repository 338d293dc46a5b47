/* Points, directions and axis-aligned boxes in metres, passed by value. */
#ifndef QS_SCENE_VEC3_H
#define QS_SCENE_VEC3_H

#include <math.h>
#include <stdbool.h>

typedef struct qs_vec3 {
    double x, y, z;
} qs_vec3;

typedef struct qs_bounds {
    qs_vec3 low, high;
} qs_bounds;

static inline qs_vec3 qs_vec3_add(qs_vec3 a, qs_vec3 b)
{
    return (qs_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline qs_vec3 qs_vec3_sub(qs_vec3 a, qs_vec3 b)
{
    return (qs_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline qs_vec3 qs_vec3_scale(qs_vec3 a, double factor)
{
    return (qs_vec3){a.x * factor, a.y * factor, a.z * factor};
}

/* from + distance * direction */
static inline qs_vec3 qs_vec3_step(qs_vec3 from, qs_vec3 direction, double distance)
{
    return qs_vec3_add(from, qs_vec3_scale(direction, distance));
}

/* a at share 0, b at share 1. */
static inline qs_vec3 qs_vec3_mix(qs_vec3 a, qs_vec3 b, double share)
{
    return qs_vec3_step(a, qs_vec3_sub(b, a), share);
}

static inline double qs_vec3_dot(qs_vec3 a, qs_vec3 b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline qs_vec3 qs_vec3_cross(qs_vec3 a, qs_vec3 b)
{
    return (qs_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double qs_vec3_length(qs_vec3 a)
{
    return sqrt(qs_vec3_dot(a, a));
}

static inline double qs_vec3_distance(qs_vec3 a, qs_vec3 b)
{
    return qs_vec3_length(qs_vec3_sub(a, b));
}

/* The zero vector stays zero. Vectors along an axis come out exact. */
static inline qs_vec3 qs_vec3_unit(qs_vec3 a)
{
    double length = qs_vec3_length(a);
    return length > 0 ? (qs_vec3){a.x / length, a.y / length, a.z / length} : a;
}

/* Axis 0, 1, 2 is x, y, z. */
static inline double qs_vec3_at(qs_vec3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

static inline qs_bounds qs_bounds_empty(void)
{
    return (qs_bounds){{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
}

static inline qs_bounds qs_bounds_join(qs_bounds a, qs_bounds b)
{
    return (qs_bounds){
        {a.low.x < b.low.x ? a.low.x : b.low.x, a.low.y < b.low.y ? a.low.y : b.low.y,
         a.low.z < b.low.z ? a.low.z : b.low.z},
        {a.high.x > b.high.x ? a.high.x : b.high.x, a.high.y > b.high.y ? a.high.y : b.high.y,
         a.high.z > b.high.z ? a.high.z : b.high.z}};
}

static inline qs_bounds qs_bounds_with(qs_bounds bounds, qs_vec3 point)
{
    return qs_bounds_join(bounds, (qs_bounds){point, point});
}

static inline bool qs_bounds_meet(const qs_bounds *a, const qs_bounds *b)
{
    return a->low.x <= b->high.x && a->high.x >= b->low.x && a->low.y <= b->high.y &&
           a->high.y >= b->low.y && a->low.z <= b->high.z && a->high.z >= b->low.z;
}

static inline qs_bounds qs_bounds_padded(qs_bounds bounds, double margin)
{
    qs_vec3 pad = {margin, margin, margin};
    return (qs_bounds){qs_vec3_sub(bounds.low, pad), qs_vec3_add(bounds.high, pad)};
}

static inline qs_vec3 qs_bounds_extent(qs_bounds bounds)
{
    return qs_vec3_sub(bounds.high, bounds.low);
}

#endif
