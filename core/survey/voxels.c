#include "survey/voxels.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { FEWEST_ACROSS = 8, MOST_ACROSS = 400 };

/* The air round an open scene is followed this far out, as a share of its diagonal. */
static const double open_margin = 0.15;
/* The grid's second layer starts just inside the bounds, so that a box's walls cut only the first.
 */
static const double inset = 0.01;

qs_vec3 qs_voxel_point(const qs_voxels *voxels, int voxel, qs_vec3 within)
{
    return qs_vec3_add(voxels->origin,
                       (qs_vec3){(qs_voxel_along(voxels, voxel, 0) + within.x) * voxels->size_m.x,
                                 (qs_voxel_along(voxels, voxel, 1) + within.y) * voxels->size_m.y,
                                 (qs_voxel_along(voxels, voxel, 2) + within.z) * voxels->size_m.z});
}

/* How far a voxel reaches from its centre along a direction, times that direction's length. */
static double radius(const qs_voxels *voxels, qs_vec3 along)
{
    return 0.5001 * (fabs(along.x) * voxels->size_m.x + fabs(along.y) * voxels->size_m.y +
                     fabs(along.z) * voxels->size_m.z);
}

static bool touches(const qs_voxels *voxels, const qs_geometry *geometry, const qs_polygon *piece,
                    qs_vec3 centre)
{
    const qs_wall *wall = &geometry->walls[piece->wall];
    if (fabs(qs_vec3_dot(wall->normal, centre) - wall->offset) > radius(voxels, wall->normal))
        return false;
    const qs_vec3 *corners = geometry->corners + piece->first_corner;
    for (int i = 0, before = piece->corner_count - 1; i < piece->corner_count; before = i++) {
        qs_vec3 outward = qs_vec3_cross(qs_vec3_sub(corners[i], corners[before]), wall->normal);
        if (qs_vec3_dot(outward, qs_vec3_sub(centre, corners[i])) > radius(voxels, outward))
            return false;
    }
    return true;
}

static void cut_by_piece(qs_voxels *voxels, const qs_geometry *geometry, int piece)
{
    qs_bounds bounds = qs_piece_bounds(geometry, piece);
    int first[3];
    int last[3];
    for (int axis = 0; axis < 3; axis++) {
        double origin = qs_vec3_at(voxels->origin, axis);
        double per_m = qs_vec3_at(voxels->per_m, axis);
        int end = voxels->counts[axis] - 1;
        first[axis] = (int)qs_clamp((qs_vec3_at(bounds.low, axis) - origin) * per_m - 1e-4, 0, end);
        last[axis] = (int)qs_clamp((qs_vec3_at(bounds.high, axis) - origin) * per_m + 1e-4, 0, end);
    }
    for (int z = first[2]; z <= last[2]; z++)
        for (int y = first[1]; y <= last[1]; y++)
            for (int x = first[0]; x <= last[0]; x++) {
                int16_t *label =
                    &voxels->labels[x + y * voxels->strides[1] + z * voxels->strides[2]];
                qs_vec3 offset = {(x + 0.5) * voxels->size_m.x, (y + 0.5) * voxels->size_m.y,
                                  (z + 0.5) * voxels->size_m.z};
                if (*label == QS_VOXEL_FREE && touches(voxels, geometry, &geometry->pieces[piece],
                                                       qs_vec3_add(voxels->origin, offset)))
                    *label = QS_VOXEL_CUT;
            }
}

static void lay_out(qs_voxels *voxels, int wanted, qs_bounds bounds)
{
    qs_vec3 extent = qs_bounds_extent(bounds);
    double side_m = cbrt(extent.x * extent.y * extent.z / wanted);
    double sizes_m[3];
    voxels->total = 1;
    for (int axis = 0; axis < 3; axis++) {
        double length_m = qs_vec3_at(extent, axis);
        int across = (int)qs_clamp(length_m / side_m, FEWEST_ACROSS, MOST_ACROSS);
        sizes_m[axis] = QS_MAX(length_m, 1e-9) / (across + 2 * inset);
        voxels->counts[axis] = across + 2;
        voxels->strides[axis] = voxels->total;
        voxels->total *= across + 2;
    }
    voxels->size_m = (qs_vec3){sizes_m[0], sizes_m[1], sizes_m[2]};
    voxels->per_m = (qs_vec3){1 / sizes_m[0], 1 / sizes_m[1], 1 / sizes_m[2]};
    voxels->origin = qs_vec3_step(bounds.low, voxels->size_m, inset - 1);
}

bool qs_voxels_make(qs_voxels *voxels, const qs_geometry *geometry, int wanted, qs_error *error)
{
    lay_out(voxels, wanted,
            geometry->closed ? geometry->air_bounds
                             : qs_bounds_padded(geometry->bounds, open_margin * geometry->size_m));
    voxels->labels = qs_alloc((size_t)voxels->total, sizeof *voxels->labels, error);
    if (!voxels->labels)
        return false;
    for (int voxel = 0; voxel < voxels->total; voxel++) {
        bool inner = true;
        for (int axis = 0; axis < 3; axis++)
            inner = inner && qs_voxel_along(voxels, voxel, axis) % (voxels->counts[axis] - 1);
        voxels->labels[voxel] = inner ? QS_VOXEL_FREE : QS_VOXEL_CUT;
    }
    for (int piece = 0; piece < geometry->piece_count; piece++)
        cut_by_piece(voxels, geometry, piece);
    return true;
}
