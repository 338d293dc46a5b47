/* The end correction of a hole is Rayleigh's integral for a piston in a wall (The Theory of Sound,
 * section 302), lowered towards Levine and Schwinger's value as the wall round it shrinks. */
#include "modal/boundary.h"

#include "base/memory.h"
#include "base/numbers.h"

/* The end of a bare pipe, 0.6133 radii, over that of one in a wall, 0.8216. */
#define UNFLANGED 0.7465

/* A square's mean of 1 / r over itself is that of one point at this many sides. */
#define SELF_DISTANCE 0.3363

/* In steps. The centre of a box may lie on a slanted wall, or behind it. */
#define LEAST_DEPTH 0.1

typedef struct {
    qs_patch *patch;
    qs_boundary kind;
} vent;

static size_t list_vents(const qs_boundaries *boundaries, qs_grid *grid, vent *vents)
{
    size_t count = 0;
    for (qs_patch *patch = grid->patches; patch < grid->patches + grid->patch_count; patch++) {
        qs_boundary kind = boundaries->kinds[grid->geometry->walls[patch->wall].material];
        if (kind != QS_BOUNDARY_HARD && vents)
            vents[count] = (vent){patch, kind};
        count += kind != QS_BOUNDARY_HARD;
    }
    return count;
}

/* The length of air that moves with the vents of a kind, at one of them. */
static double piston_end_m(const vent *own, const vent *vents, size_t count)
{
    double end_m = 0;
    for (const vent *other = vents; other < vents + count; other++) {
        double area_m2 = other->patch->area_m2;
        if (other->kind == own->kind && area_m2 > 0)
            end_m += area_m2 / (QS_TWO_PI *
                                fmax(qs_vec3_distance(own->patch->centroid, other->patch->centroid),
                                     SELF_DISTANCE * sqrt(area_m2)));
    }
    return end_m;
}

/* From 0 where the vents fill their plane, as at the end of a pipe, to 1 in a wide wall. */
static double flange(const qs_boundaries *boundaries, const qs_geometry *geometry, int wall)
{
    double open_m2 = 0, all_m2 = 0;
    for (int i = geometry->planes[geometry->walls[wall].plane].first_wall; i >= 0;
         i = geometry->walls[i].next_on_plane) {
        all_m2 += geometry->walls[i].area_m2;
        if (boundaries->kinds[geometry->walls[i].material] != QS_BOUNDARY_HARD)
            open_m2 += geometry->walls[i].area_m2;
    }
    return 1 - sqrt(open_m2 / all_m2);
}

/* Where the flow narrows into a hole, a grid of step h adds h^2 / 6 over the hole's end to the
 * air's mass, which is taken off the way from the cell's centre. Within one cell it adds less. */
static double inner_depth_m(double distance_m, double piston_m, double flanged)
{
    double share = fmax(1 - flanged * 2 / 3 * fmax(distance_m, 0) / piston_m, 1.0 / 3);
    return fmin(share * distance_m, piston_m);
}

/* The flow through a vent is its area times the cell's pressure over the depth. */
static void release(const qs_boundaries *boundaries, qs_grid *grid, const vent *own,
                    const vent *vents, size_t count)
{
    qs_patch *patch = own->patch;
    qs_cell *cell = &grid->cells[patch->cell];
    const double *step_m = grid->lattice.step_m;
    double least_m = LEAST_DEPTH * fmin(step_m[0], fmin(step_m[1], step_m[2]));
    double flanged = flange(boundaries, grid->geometry, patch->wall), inner_m = patch->distance_m;
    if (own->kind == QS_BOUNDARY_OPEN || flanged > 0) {
        double piston_m = piston_end_m(own, vents, count);
        inner_m = inner_depth_m(inner_m, piston_m, flanged);
        if (own->kind == QS_BOUNDARY_OPEN)
            patch->end_m = (float)(piston_m * (UNFLANGED + (1 - UNFLANGED) * flanged));
    }
    patch->depth_m = (float)fmax(patch->end_m + inner_m, least_m);
    grid->op.rows[patch->cell].diagonal +=
        patch->area_m2 / patch->depth_m * cell->to_pressure * cell->to_pressure;
    cell->whole = false;
    cell->vented = true;
}

static bool count_sealed_spaces(qs_grid *grid, const vent *vents, size_t count, qs_error *error)
{
    bool *vented = qs_alloc(grid->space_count, sizeof *vented, error);
    if (!vented)
        return false;
    for (size_t i = 0; i < count; i++) {
        int space = grid->cells[vents[i].patch->cell].space;
        grid->sealed_count -= !vented[space];
        vented[space] = true;
    }
    qs_free(vented);
    return true;
}

bool qs_boundaries_apply(const qs_boundaries *boundaries, qs_grid *grid, qs_task *task,
                         qs_error *error)
{
    vent *vents = qs_alloc(list_vents(boundaries, grid, NULL), sizeof *vents, error);
    if (!vents)
        return false;
    size_t count = list_vents(boundaries, grid, vents);
    bool ok = count_sealed_spaces(grid, vents, count, error);
    for (size_t i = 0; ok && i < count; i++) {
        release(boundaries, grid, &vents[i], vents, count);
        ok = qs_task_continue(task, 0, error);
    }
    qs_free(vents);
    return ok;
}

/* The pressure is taken to fall in a straight line, at the mean slope of the walls on that side. */
double qs_boundary_mirror(const qs_grid *grid, int cell, int side, int steps)
{
    if (!grid->cells[cell].vented)
        return 1;
    double slope = 0, area_m2 = 0;
    for (int i = grid->cells[cell].first_patch; i >= 0; i = grid->patches[i].next) {
        const qs_patch *patch = &grid->patches[i];
        double facing = qs_vec3_at(grid->geometry->walls[patch->wall].normal, side / 2) *
                        (side % 2 ? patch->outward : -patch->outward);
        if (facing > 0) {
            area_m2 += patch->area_m2 * facing;
            slope += patch->depth_m > 0 ? patch->area_m2 * facing * facing / patch->depth_m : 0;
        }
    }
    double fall = slope > 0 ? slope / area_m2 * grid->lattice.step_m[side / 2] : 0;
    return (1 - fall * steps) / (1 + fall * (steps - 1));
}
