/* Reading a mode between the cells: Lagrange interpolation through six cells along each axis,
 * mirrored at walls, so that nothing is read from behind one. */
#ifndef QS_MODAL_PROBE_H
#define QS_MODAL_PROBE_H

#include "modal/grid.h"

enum { QS_PROBE_WIDTH = 6, QS_PROBE_CELLS = QS_PROBE_WIDTH * QS_PROBE_WIDTH * QS_PROBE_WIDTH };

typedef struct {
    bool in_air;
    int space;
    float mirrors[QS_PROBE_WIDTH][QS_PROBE_WIDTH][QS_PROBE_WIDTH]; /* factors on the cells */
    int cells[QS_PROBE_WIDTH][QS_PROBE_WIDTH][QS_PROBE_WIDTH];
    double weights[3][QS_PROBE_WIDTH], slopes[3][QS_PROBE_WIDTH];
} qs_probe;

typedef struct {
    double pressure;
    qs_vec3 gradient;
} qs_probe_reading;

void qs_probe_place(qs_probe *probe, const qs_grid *grid, qs_vec3 point);

/* What one cell's pressure adds to a reading, as factors. */
typedef struct {
    int cell;
    double weight;
    qs_vec3 slope;
} qs_probe_term;

/* For a probe in the air, and an index below QS_PROBE_CELLS. */
static inline qs_probe_term qs_probe_term_at(const qs_probe *probe, int index)
{
    int x = index / (QS_PROBE_WIDTH * QS_PROBE_WIDTH), y = index / QS_PROBE_WIDTH % QS_PROBE_WIDTH;
    int z = index % QS_PROBE_WIDTH;
    double wx = probe->weights[0][x], wy = probe->weights[1][y], wz = probe->weights[2][z];
    double mirror = probe->mirrors[x][y][z];
    qs_vec3 slope = {probe->slopes[0][x] * wy * wz, wx * probe->slopes[1][y] * wz,
                     wx * wy * probe->slopes[2][z]};
    return (qs_probe_term){probe->cells[x][y][z], mirror * wx * wy * wz,
                           qs_vec3_scale(slope, mirror)};
}

/* Zero outside the air. */
qs_probe_reading qs_probe_read(const qs_probe *probe, const qs_grid *grid, const float *vector);

#endif
