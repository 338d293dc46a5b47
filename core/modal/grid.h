/* Finite volumes in a room's air: cells with the volume and the openings that the walls leave them.
 *
 * A cell's pressure is that at the centre of its box. The operator acts on pressure times the root
 * of the cell's volume, which makes it symmetric, and gives a unit vector a unit square integral.
 */
#ifndef QS_MODAL_GRID_H
#define QS_MODAL_GRID_H

#include "modal/lattice.h"
#include "modal/operator.h"

typedef struct {
    float to_pressure; /* 1 / sqrt(volume) */
    int first_patch;   /* -1 if it touches no wall */
    int space;
    bool whole;  /* it fills its box, and each side is all open or a hard wall */
    bool vented; /* it touches a wall that is not hard */
} qs_cell;

/* The piece of a wall that a cell touches, with its true area however the wall is slanted. */
typedef struct {
    int cell, wall, next;
    int outward; /* 1 if the wall's normal points out of the air, or -1 */
    float area_m2;
    qs_vec3 centroid; /* of the voxels beside it */
    float distance_m; /* outwards from the centre of the cell's box to the wall's plane */
    /* From the wall, and from that centre, to where the pressure vanishes; 0 for a hard wall. */
    float end_m, depth_m;
} qs_patch;

typedef struct {
    const qs_geometry *geometry; /* retained */
    qs_lattice lattice;
    qs_operator op; /* a row per cell */
    int *cell_of_part;
    qs_cell *cells;
    qs_patch *patches;
    size_t patch_count, patch_capacity;
    int space_count;  /* unconnected spaces */
    int sealed_count; /* those with hard walls only, which have a mode at 0 Hz */
    double volume_m3, area_m2;
} qs_grid;

/* Fills a zeroed grid, which must be freed even on failure. The geometry must be closed. All walls
 * are hard until modal/boundary.h says otherwise. */
bool qs_grid_build(qs_grid *grid, const qs_geometry *geometry, double spacing_m, qs_task *task,
                   qs_error *error);
void qs_grid_free(qs_grid *grid);

static inline double qs_grid_pressure(const qs_grid *grid, const float *vector, int cell)
{
    return (double)vector[cell] * grid->cells[cell].to_pressure;
}

#endif
