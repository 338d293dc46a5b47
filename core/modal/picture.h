/* A level slice through one mode. */
#ifndef QS_MODAL_PICTURE_H
#define QS_MODAL_PICTURE_H

#include "modal/solution.h"

enum { QS_PICTURE_MAX_PIXELS = 65536 };

typedef struct {
    int columns, rows;
} qs_picture_size;

/* The largest picture of the room's bounds that has nearly square pixels, and at most so many. */
qs_picture_size qs_picture_fit(const qs_geometry *geometry, int pixels);

/* Writes the pressure at the pixels' centres, x running fastest, as a share of the mode's peak.
 * Exactly 0 means outside the room. */
bool qs_picture_draw(const qs_grid *grid, const qs_room_mode *mode, double height_m,
                     qs_picture_size size, float *pixels, qs_task *task, qs_error *error);

#endif
