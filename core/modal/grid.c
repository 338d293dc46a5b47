#include "modal/grid.h"

#include "base/memory.h"
#include "modal/air.h"

typedef struct {
    qs_grid *grid;
    qs_error *error;
} builder;

static double box_volume_m3(const qs_lattice *lattice)
{
    return lattice->step_m[0] * lattice->step_m[1] * lattice->step_m[2];
}

/* Replaces the spaces in `cell_of_part` by cells. */
static void number_cells(qs_grid *grid)
{
    int count = 0;
    const qs_lattice *lattice = &grid->lattice;
    for (size_t part = 0; part < lattice->part_count; part++) {
        if (grid->cell_of_part[part] < 0)
            continue;
        int voxels = __builtin_popcountll(lattice->parts[part].voxels);
        double volume_m3 = box_volume_m3(lattice) * voxels / QS_VOXELS_PER_BOX;
        grid->cells[count] = (qs_cell){(float)(1 / sqrt(volume_m3)), -1, grid->cell_of_part[part],
                                       voxels == QS_VOXELS_PER_BOX};
        grid->cell_of_part[part] = count++;
        grid->volume_m3 += volume_m3;
    }
}

/* The flow through an opening is its area times the difference in pressure over the step. */
static bool couple_cells(builder *b, const int ends[2], int axis, double aperture)
{
    qs_grid *grid = b->grid;
    double step_m = grid->lattice.step_m[axis];
    double conductance = aperture * box_volume_m3(&grid->lattice) / (step_m * step_m);
    float coupling =
        (float)(conductance * grid->cells[ends[0]].to_pressure * grid->cells[ends[1]].to_pressure);
    for (int end = 0; end < 2; end++) {
        qs_cell *cell = &grid->cells[ends[end]];
        cell->whole &= aperture == 1;
        grid->op.rows[ends[end]].diagonal +=
            (float)(conductance * cell->to_pressure * cell->to_pressure);
        qs_operator_extra link = {ends[end], 2 * axis + 1 - end, ends[1 - end], coupling};
        if (!qs_operator_couple(&grid->op, link, b->error))
            return false;
    }
    return true;
}

static bool add_opening(void *context, qs_opening opening)
{
    builder *b = context;
    int ends[2] = {b->grid->cell_of_part[opening.lower], b->grid->cell_of_part[opening.upper]};
    return ends[0] < 0 || ends[1] < 0 || couple_cells(b, ends, opening.axis, opening.aperture);
}

/* Where a slanted wall cuts the line between two voxels on either side of a box's face, that spot
 * of the face is as likely open as not. Counted as closed, it would slow sound along the wall. */
static bool widen_opening(builder *b, int cell, int axis, int direction)
{
    int ends[2];
    ends[1 - direction] = cell;
    ends[direction] = b->grid->op.rows[cell].neighbour[2 * axis + direction];
    return ends[0] == ends[1] || couple_cells(b, ends, axis, 0.5 / QS_VOXELS_PER_FACE);
}

static qs_patch *find_patch(builder *b, int part, int wall_index, int outward)
{
    qs_grid *grid = b->grid;
    int cell = grid->cell_of_part[part], *first = &grid->cells[cell].first_patch;
    for (int patch = *first; patch >= 0; patch = grid->patches[patch].next)
        if (grid->patches[patch].wall == wall_index)
            return &grid->patches[patch];
    if (!qs_grow(&grid->patches, &grid->patch_capacity, grid->patch_count + 1,
                 sizeof *grid->patches, b->error))
        return NULL;
    const qs_wall *wall = &grid->geometry->walls[wall_index];
    qs_vec3 centre = qs_lattice_box_centre(&grid->lattice, grid->lattice.parts[part].box);
    float distance_m = (float)(outward * (wall->offset - qs_vec3_dot(wall->normal, centre)));
    grid->patches[grid->patch_count] =
        (qs_patch){cell, wall_index, *first, outward, 0, centre, distance_m};
    *first = (int)grid->patch_count++;
    return &grid->patches[*first];
}

/* Lines along an axis meet a wall of area S and normal n as if its area were S |n[axis]|. Weighting
 * each by |n[axis]| again makes the three axes add up to S; unweighted they would give the
 * staircase's area. */
static bool add_wall(void *context, const qs_crossing *crossing)
{
    builder *b = context;
    const qs_lattice *lattice = &b->grid->lattice;
    int axis = crossing->axis;
    double along = qs_vec3_at(b->grid->geometry->walls[crossing->wall].normal, axis);
    double facing = fabs(along);
    double area_m2 = facing * box_volume_m3(lattice) / lattice->step_m[axis] / QS_VOXELS_PER_FACE;
    bool slants_across_face =
        facing < 0.999 && (crossing->voxel[axis] + 1) % QS_VOXELS_PER_EDGE == 0;
    for (int side = 0; side < 2; side++) {
        int voxel[3] = {crossing->voxel[0], crossing->voxel[1], crossing->voxel[2]};
        voxel[axis] += side;
        int part = qs_lattice_part_at(lattice, voxel);
        if (!crossing->faces[side] || part < 0 || b->grid->cell_of_part[part] < 0)
            continue;
        qs_patch *patch = find_patch(b, part, crossing->wall, (along > 0) == (side == 0) ? 1 : -1);
        if (!patch || (slants_across_face && !widen_opening(b, patch->cell, axis, 1 - side)))
            return false;
        patch->area_m2 += (float)area_m2;
        patch->centroid = qs_vec3_step(
            patch->centroid, qs_vec3_sub(qs_lattice_voxel_centre(lattice, voxel), patch->centroid),
            area_m2 / patch->area_m2);
        b->grid->area_m2 += area_m2;
    }
    return true;
}

bool qs_grid_build(qs_grid *grid, const qs_geometry *geometry, double spacing_m, qs_task *task,
                   qs_error *error)
{
    qs_lattice *lattice = &grid->lattice;
    grid->geometry = qs_geometry_retain(geometry);
    if (!qs_lattice_build(lattice, geometry, spacing_m, task, error))
        return false;
    grid->cell_of_part = qs_alloc(lattice->part_count, sizeof *grid->cell_of_part, error);
    if (!grid->cell_of_part ||
        !qs_air_find(lattice, geometry, grid->cell_of_part, &grid->space_count, task, error))
        return false;
    int cell_count = 0;
    for (size_t part = 0; part < lattice->part_count; part++)
        cell_count += grid->cell_of_part[part] >= 0;
    grid->sealed_count = grid->space_count;
    if (cell_count == 0)
        return qs_fail(error, "a spacing of %g m finds no air in this room; make it smaller",
                       spacing_m);
    grid->cells = qs_alloc(cell_count, sizeof *grid->cells, error);
    if (!grid->cells || !qs_operator_init(&grid->op, cell_count, error))
        return false;
    number_cells(grid);
    builder b = {grid, error};
    return qs_lattice_openings(lattice, add_opening, &b) &&
           qs_lattice_crossings(lattice, geometry, add_wall, &b, task, error);
}

void qs_grid_free(qs_grid *grid)
{
    qs_geometry_release(grid->geometry);
    qs_lattice_free(&grid->lattice);
    qs_operator_free(&grid->op);
    qs_free(grid->cell_of_part);
    qs_free(grid->cells);
    qs_free(grid->patches);
    *grid = (qs_grid){0};
}
