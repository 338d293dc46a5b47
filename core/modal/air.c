#include "modal/air.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { POCKET_RATIO = 50, NOT_AIR = -1 };

/* Parts are grouped in trees of parents, whose root is the group's first part. */
static int root_of(int *parents, int part)
{
    while (parents[part] != part)
        part = parents[part] = parents[parents[part]];
    return part;
}

static bool join_groups(void *context, qs_opening opening)
{
    int *parents = context;
    if (parents[opening.lower] != NOT_AIR && parents[opening.upper] != NOT_AIR) {
        int a = root_of(parents, opening.lower), b = root_of(parents, opening.upper);
        parents[QS_MAX(a, b)] = QS_MIN(a, b);
    }
    return true;
}

/* Leaves each part of the air a group of its own. Every part is asked, since a group may reach
 * outside through a hole, or through a crack between the planes of a rough wall. */
static bool drop_outside(const qs_lattice *lattice, const qs_geometry *geometry, int *parents,
                         qs_task *task, qs_error *error)
{
    for (int part = 0; part < (int)lattice->part_count; part++) {
        bool inside = qs_geometry_contains(geometry, qs_lattice_part_point(lattice, part));
        parents[part] = inside ? part : NOT_AIR;
        if (!qs_task_continue(task, 0, error))
            return false;
    }
    return true;
}

bool qs_air_find(const qs_lattice *lattice, const qs_geometry *geometry, int *space_of_part,
                 int *space_count, qs_task *task, qs_error *error)
{
    int count = (int)lattice->part_count;
    int *parents = qs_alloc(count, 2 * sizeof *parents, error);
    if (!parents || !drop_outside(lattice, geometry, parents, task, error)) {
        qs_free(parents);
        return false;
    }
    qs_lattice_openings(lattice, join_groups, parents);
    int *voxels = parents + count, largest = 0;
    for (int part = 0; part < count; part++) {
        if (parents[part] != NOT_AIR) {
            int root = root_of(parents, part);
            voxels[root] += __builtin_popcountll(lattice->parts[part].voxels);
            largest = QS_MAX(largest, voxels[root]);
        }
    }
    *space_count = 0;
    for (int part = 0; part < count; part++) {
        int root = parents[part] == NOT_AIR ? NOT_AIR : root_of(parents, part);
        if (root == NOT_AIR || voxels[root] <= largest / POCKET_RATIO)
            space_of_part[part] = NOT_AIR;
        else
            space_of_part[part] = root == part ? (*space_count)++ : space_of_part[root];
    }
    qs_free(parents);
    return true;
}
