/* Equal boxes that fill the bounds of a room's air, each of 4 x 4 x 4 voxels, and how the walls cut
 * them.
 *
 * Neighbouring voxels are joined unless a wall crosses the line between their centres, so a wall
 * needs neither thickness nor a right side. A part is a connected set of one box's voxels, held as
 * a mask with bit x + 4 y + 16 z. */
#ifndef QS_MODAL_LATTICE_H
#define QS_MODAL_LATTICE_H

#include "base/task.h"
#include "scene/geometry.h"

#include <stddef.h>
#include <stdint.h>

enum { QS_VOXELS_PER_EDGE = 4, QS_VOXELS_PER_FACE = 16, QS_VOXELS_PER_BOX = 64 };

typedef struct {
    uint64_t cut[3]; /* the voxels that a wall parts from the next one up each axis */
    int first_part;
} qs_lattice_box;

typedef struct {
    uint64_t voxels;
    int box;
} qs_lattice_part;

typedef struct {
    int counts[3], box_count;
    double origin_m[3], step_m[3];
    qs_lattice_box *boxes; /* x runs fastest; one more at the end closes the last box's parts */
    qs_lattice_part *parts;
    size_t part_count, part_capacity;
} qs_lattice;

/* How many boxes there would be with no step longer than `spacing_m`. */
double qs_lattice_size(const qs_geometry *geometry, double spacing_m);

/* Fills a zeroed lattice, which must be cleared even on failure. */
bool qs_lattice_build(qs_lattice *lattice, const qs_geometry *geometry, double spacing_m,
                      qs_task *task, qs_error *error);
void qs_lattice_free(qs_lattice *lattice);

/* -1 beyond the lattice. */
int qs_lattice_part_at(const qs_lattice *lattice, const int voxel[3]);

qs_vec3 qs_lattice_voxel_centre(const qs_lattice *lattice, const int voxel[3]);
qs_vec3 qs_lattice_box_centre(const qs_lattice *lattice, int box);

/* The centre of a voxel near the middle of a part. */
qs_vec3 qs_lattice_part_point(const qs_lattice *lattice, int part);

/* Two parts that meet across the share `aperture` of a box's face; `upper` is further up the axis.
 */
typedef struct {
    int lower, upper, axis;
    double aperture;
} qs_opening;

typedef bool qs_opening_visitor(void *context, qs_opening opening);

/* Stops, and is false, as soon as the visitor is. */
bool qs_lattice_openings(const qs_lattice *lattice, qs_opening_visitor *visit, void *context);

/* A wall where it crosses a line of voxel centres, between `voxel` and the next up the axis. */
typedef struct {
    int voxel[3], axis, wall;
    bool faces[2]; /* whether the lower and the upper voxel see it, with no other wall between */
} qs_crossing;

typedef bool qs_crossing_visitor(void *context, const qs_crossing *crossing);

bool qs_lattice_crossings(const qs_lattice *lattice, const qs_geometry *geometry,
                          qs_crossing_visitor *visit, void *context, qs_task *task,
                          qs_error *error);

#endif
