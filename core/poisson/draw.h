/* What chance decides about one grain. */
#ifndef QS_POISSON_DRAW_H
#define QS_POISSON_DRAW_H

#include "poisson/grain.h"
#include "poisson/onsets.h"

/* `transpose` and `reverse` have a stream of their own, so a take is the same with or without. */
typedef struct {
    qs_random rules, variations;
} qs_chances;

typedef struct {
    qs_grain grain;      /* with the mode's amplitude, and no onset */
    double direction[2]; /* chances, for qs_space_scatter */
    double place;        /* in a source, from 0 to 1 */
    double speed;        /* through a source; negative for backwards */
} qs_grain_draw;

/* The streams of the settings' seed and draw: that of the onsets, and those of the grains. */
qs_random qs_onset_stream(const qs_poisson_settings *settings);
qs_chances qs_chances_start(const qs_poisson_settings *settings);

qs_grain_draw qs_grain_draw_next(qs_chances *chances, const qs_poisson_settings *settings,
                                 const qs_onsets *onsets);

#endif
