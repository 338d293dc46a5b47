/* Reading a mode between the cells: Lagrange interpolation through six cells along each axis,
 * mirrored at walls, so that nothing is read from behind one. */
#ifndef QS_MODAL_PROBE_H
#define QS_MODAL_PROBE_H

#include "modal/grid.h"

enum { QS_PROBE_WIDTH = 6 };

typedef struct {
    bool in_air;
    int cells[QS_PROBE_WIDTH][QS_PROBE_WIDTH][QS_PROBE_WIDTH];
    double weights[3][QS_PROBE_WIDTH], slopes[3][QS_PROBE_WIDTH];
} qs_probe;

typedef struct {
    double pressure;
    qs_vec3 gradient;
} qs_probe_reading;

void qs_probe_place(qs_probe *probe, const qs_grid *grid, qs_vec3 point);

/* Zero outside the air. */
qs_probe_reading qs_probe_read(const qs_probe *probe, const qs_grid *grid, const float *vector);

#endif
