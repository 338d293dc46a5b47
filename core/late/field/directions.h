/* From where each part of a late field must come, for their sum to follow an echogram. */
#ifndef QS_LATE_FIELD_DIRECTIONS_H
#define QS_LATE_FIELD_DIRECTIONS_H

#include "late/field/blend.h"

typedef struct {
    qs_arrival arrival;
    double energies[QS_FEED_PARTS]; /* that each part plays */
} qs_direction_bin;

/* Reads QS_BLEND_BINS bins. Leaves a silent part as it is. */
void qs_directions_fit(const qs_direction_bin *bins, float (*arriving)[QS_FEED_DIRECTIONS]);

#endif
