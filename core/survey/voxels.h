/* A grid over a scene, which knows the voxels that no wall touches. Two such that share a face
 * have no wall between them. */
#ifndef QS_SURVEY_VOXELS_H
#define QS_SURVEY_VOXELS_H

#include "scene/geometry.h"

#include <stdint.h>

enum { QS_VOXEL_CUT = -2, QS_VOXEL_FREE = -1 };

/* The outermost voxels all count as cut, so a free one has six neighbours. */
typedef struct {
    qs_vec3 origin, size_m, per_m;
    int counts[3], strides[3], total;
    int16_t *labels; /* cut, free, or a zone */
} qs_voxels;

/* With about `wanted` voxels. */
bool qs_voxels_make(qs_voxels *voxels, const qs_geometry *geometry, int wanted, qs_error *error);

static inline int qs_voxel_along(const qs_voxels *voxels, int voxel, int axis)
{
    return voxel / voxels->strides[axis] % voxels->counts[axis];
}

/* The point at `within`, from 0 to 1 along each axis. */
qs_vec3 qs_voxel_point(const qs_voxels *voxels, int voxel, qs_vec3 within);

/* -1 outside the grid. */
static inline int qs_voxel_at(const qs_voxels *voxels, qs_vec3 point)
{
    double x = (point.x - voxels->origin.x) * voxels->per_m.x;
    double y = (point.y - voxels->origin.y) * voxels->per_m.y;
    double z = (point.z - voxels->origin.z) * voxels->per_m.z;
    if (!(x >= 0 && y >= 0 && z >= 0 && x < voxels->counts[0] && y < voxels->counts[1] &&
          z < voxels->counts[2]))
        return -1;
    return (int)x + (int)y * voxels->strides[1] + (int)z * voxels->strides[2];
}

#endif
