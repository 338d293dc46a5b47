#include "modal/lattice.h"

#include "base/memory.h"
#include "base/numbers.h"

/* Along each axis: the distance between neighbours' bits, and the voxels of a box's upper face. */
static const int bit_step[3] = {1, 4, 16};
static const uint64_t upper_face[3] = {0x8888888888888888, 0xF000F000F000F000, 0xFFFF000000000000};

/* Voxel centres are a little off centre, so that no wall drawn on round numbers meets one. */
static const double centre_share[3] = {0.500137, 0.500291, 0.499547};

static double boxes_along(const qs_geometry *geometry, int axis, double spacing_m)
{
    double length_m = qs_vec3_at(qs_bounds_extent(geometry->air_bounds), axis);
    return fmax(1, ceil(length_m / spacing_m - 1e-3));
}

double qs_lattice_size(const qs_geometry *geometry, double spacing_m)
{
    return boxes_along(geometry, 0, spacing_m) * boxes_along(geometry, 1, spacing_m) *
           boxes_along(geometry, 2, spacing_m);
}

static int box_stride(const qs_lattice *lattice, int axis)
{
    return axis == 0 ? 1 : lattice->counts[0] * (axis == 1 ? 1 : lattice->counts[1]);
}

static int box_coordinate(const qs_lattice *lattice, int box, int axis)
{
    return box / box_stride(lattice, axis) % lattice->counts[axis];
}

/* The voxel's box, or -1, and its bit there. */
static int locate(const qs_lattice *lattice, const int voxel[3], uint64_t *bit)
{
    int box = 0, position = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (voxel[axis] < 0 || voxel[axis] >= lattice->counts[axis] * QS_VOXELS_PER_EDGE)
            return -1;
        box += voxel[axis] / QS_VOXELS_PER_EDGE * box_stride(lattice, axis);
        position += voxel[axis] % QS_VOXELS_PER_EDGE * bit_step[axis];
    }
    *bit = (uint64_t)1 << position;
    return box;
}

int qs_lattice_part_at(const qs_lattice *lattice, const int voxel[3])
{
    uint64_t bit;
    int box = locate(lattice, voxel, &bit);
    if (box < 0)
        return -1;
    int part = lattice->boxes[box].first_part;
    while (!(lattice->parts[part].voxels & bit))
        part++;
    return part;
}

qs_vec3 qs_lattice_voxel_centre(const qs_lattice *lattice, const int voxel[3])
{
    double at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = lattice->origin_m[axis] +
                   (voxel[axis] + centre_share[axis]) * lattice->step_m[axis] / QS_VOXELS_PER_EDGE;
    return (qs_vec3){at[0], at[1], at[2]};
}

qs_vec3 qs_lattice_box_centre(const qs_lattice *lattice, int box)
{
    double at[3];
    for (int axis = 0; axis < 3; axis++)
        at[axis] = lattice->origin_m[axis] +
                   (box_coordinate(lattice, box, axis) + 0.5) * lattice->step_m[axis];
    return (qs_vec3){at[0], at[1], at[2]};
}

/* The voxels joined to any of `voxels` within their box, these included. */
static uint64_t spread(const qs_lattice_box *box, uint64_t voxels)
{
    uint64_t reached = voxels;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t open = ~box->cut[axis] & ~upper_face[axis];
        reached |= (voxels & open) << bit_step[axis] | (voxels >> bit_step[axis] & open);
    }
    return reached;
}

qs_vec3 qs_lattice_part_point(const qs_lattice *lattice, int part)
{
    const qs_lattice_part *own = &lattice->parts[part];
    uint64_t inner = own->voxels & ~spread(&(qs_lattice_box){0}, ~own->voxels);
    int position = __builtin_ctzll(inner ? inner : own->voxels), voxel[3];
    for (int axis = 0; axis < 3; axis++)
        voxel[axis] = box_coordinate(lattice, own->box, axis) * QS_VOXELS_PER_EDGE +
                      position / bit_step[axis] % QS_VOXELS_PER_EDGE;
    return qs_lattice_voxel_centre(lattice, voxel);
}

/* Follows the line that starts at crossing.voxel, one voxel before the lattice. */
static bool follow_line(const qs_lattice *lattice, const qs_geometry *geometry,
                        qs_crossing crossing, qs_crossing_visitor *visit, void *context)
{
    int axis = crossing.axis;
    qs_vec3 start = qs_lattice_voxel_centre(lattice, crossing.voxel);
    qs_vec3 direction = {axis == 0, axis == 1, axis == 2};
    double distance_m = 0, voxel_m = lattice->step_m[axis] / QS_VOXELS_PER_EDGE;
    qs_hit hit;
    for (bool first = true;; first = false) {
        bool more = qs_geometry_nearest(geometry, qs_vec3_step(start, direction, distance_m),
                                        direction, HUGE_VAL, &hit);
        distance_m += more ? hit.distance_m : 0;
        int before = (int)(distance_m / voxel_m) - 1;
        bool apart = first || !more || before != crossing.voxel[axis];
        crossing.faces[1] = apart;
        if (!first && !visit(context, &crossing))
            return false;
        if (!more)
            return true;
        crossing.voxel[axis] = before;
        crossing.wall = hit.wall;
        crossing.faces[0] = apart;
    }
}

bool qs_lattice_crossings(const qs_lattice *lattice, const qs_geometry *geometry,
                          qs_crossing_visitor *visit, void *context, qs_task *task, qs_error *error)
{
    for (int axis = 0; axis < 3; axis++) {
        int across = (axis + 1) % 3, over = (axis + 2) % 3;
        int width = lattice->counts[across] * QS_VOXELS_PER_EDGE;
        int lines = width * lattice->counts[over] * QS_VOXELS_PER_EDGE;
        for (int line = 0; line < lines; line++) {
            qs_crossing start = {.axis = axis};
            start.voxel[axis] = -1;
            start.voxel[across] = line % width;
            start.voxel[over] = line / width;
            if (!qs_task_continue(task, 0, error) ||
                !follow_line(lattice, geometry, start, visit, context))
                return false;
        }
    }
    return true;
}

static bool mark_cut(void *context, const qs_crossing *crossing)
{
    qs_lattice *lattice = context;
    uint64_t bit;
    int box = locate(lattice, crossing->voxel, &bit);
    if (box >= 0)
        lattice->boxes[box].cut[crossing->axis] |= bit;
    return true;
}

static bool split_into_parts(qs_lattice *lattice, int box, qs_error *error)
{
    for (uint64_t left = UINT64_MAX; left;) {
        uint64_t voxels = left & -left;
        for (uint64_t before = 0; voxels != before; voxels = spread(&lattice->boxes[box], voxels))
            before = voxels;
        if (!qs_grow(&lattice->parts, &lattice->part_capacity, lattice->part_count + 1,
                     sizeof *lattice->parts, error))
            return false;
        lattice->parts[lattice->part_count++] = (qs_lattice_part){voxels, box};
        left &= ~voxels;
    }
    lattice->boxes[box + 1].first_part = (int)lattice->part_count;
    return true;
}

bool qs_lattice_build(qs_lattice *lattice, const qs_geometry *geometry, double spacing_m,
                      qs_task *task, qs_error *error)
{
    for (int axis = 0; axis < 3; axis++) {
        lattice->counts[axis] = (int)boxes_along(geometry, axis, spacing_m);
        lattice->origin_m[axis] = qs_vec3_at(geometry->air_bounds.low, axis);
        lattice->step_m[axis] =
            qs_vec3_at(qs_bounds_extent(geometry->air_bounds), axis) / lattice->counts[axis];
    }
    lattice->box_count = (int)qs_lattice_size(geometry, spacing_m);
    lattice->boxes = qs_alloc(lattice->box_count + 1, sizeof *lattice->boxes, error);
    if (!lattice->boxes || !qs_lattice_crossings(lattice, geometry, mark_cut, lattice, task, error))
        return false;
    for (int box = 0; box < lattice->box_count; box++)
        if (!qs_task_continue(task, 0, error) || !split_into_parts(lattice, box, error))
            return false;
    return true;
}

void qs_lattice_free(qs_lattice *lattice)
{
    qs_free(lattice->boxes);
    qs_free(lattice->parts);
    *lattice = (qs_lattice){0};
}

bool qs_lattice_openings(const qs_lattice *lattice, qs_opening_visitor *visit, void *context)
{
    for (int lower = 0; lower < (int)lattice->part_count; lower++) {
        int box = lattice->parts[lower].box;
        for (int axis = 0; axis < 3; axis++) {
            if (box_coordinate(lattice, box, axis) + 1 == lattice->counts[axis])
                continue;
            uint64_t leaving =
                lattice->parts[lower].voxels & upper_face[axis] & ~lattice->boxes[box].cut[axis];
            uint64_t entering = leaving >> (QS_VOXELS_PER_EDGE - 1) * bit_step[axis];
            const qs_lattice_box *next = &lattice->boxes[box + box_stride(lattice, axis)];
            for (int upper = next->first_part; upper < next[1].first_part; upper++) {
                double links = __builtin_popcountll(entering & lattice->parts[upper].voxels);
                qs_opening opening = {lower, upper, axis, links / QS_VOXELS_PER_FACE};
                if (links > 0 && !visit(context, opening))
                    return false;
            }
        }
    }
    return true;
}
