/* The blend of a room's networks that comes closest to an echogram. Each network is given energy
 * in a profile over time and with a gain per band; time is in cells since the echogram's start. */
#ifndef QS_LATE_FIELD_BLEND_H
#define QS_LATE_FIELD_BLEND_H

#include "late/field/plan.h"

/* A profile is level within each of the first bins. */
enum { QS_BLEND_STEPS = 15, QS_BLEND_BINS = 28 };

/* The last bin has no end. */
extern const int qs_blend_edges[QS_BLEND_BINS];

typedef struct {
    float at[QS_BLEND_BINS][QS_ECHOGRAM_BANDS];
} qs_energies;

typedef struct {
    float profiles[QS_SLOPES][QS_BLEND_STEPS];
    float gains[QS_SLOPES][QS_ECHOGRAM_BANDS]; /* of energy */
    qs_energies heard[QS_SLOPES];              /* of each profile, before the gains */
} qs_blend;

/* Each band of `wanted` adds up to 1, or is empty. */
void qs_blend_fit(qs_blend *blend, const qs_energies *wanted, const qs_slopes *slopes,
                  const qs_field_plan *plan, double rate_hz);

#endif
