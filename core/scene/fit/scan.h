/* A scanned surface, while planes are fitted to it. Private to core/scene. */
#ifndef QS_SCENE_FIT_SCAN_H
#define QS_SCENE_FIT_SCAN_H

#include "scene/repair/repair.h"

enum { QS_NO_REGION = -1 };

/* Triangles that lie near one plane. The sums are about the low corner of the model's bounds. */
typedef struct {
    qs_vec3 normal, area_vector, moment;
    double offset, area_m2;
    int count;
} qs_region;

/* It works on the repair's points and triangles; a triangle's `plane` is its region. */
typedef struct {
    qs_repair *repair;
    int *neighbours; /* three to a triangle; -1 where there is none, or several */
    qs_region *regions;
    int region_count;
    double tolerance_m;
} qs_scan;

static inline double qs_region_height_m(const qs_region *region, qs_vec3 point)
{
    return qs_vec3_dot(region->normal, point) - region->offset;
}

/* Sets `regions`, and each triangle's region or QS_NO_REGION. If it follows the noise, the
 * tolerance may widen up to `widest_m`. */
bool qs_scan_find_regions(qs_scan *scan, double widest_m);

/* Moves the points onto their regions, and then removes those that add nothing to the shape. */
bool qs_scan_simplify(qs_scan *scan);

#endif
