/* The spatial modes. Four of them treat the centre bus, the sum of the grains, and crossfade when
 * the mode changes. `scatter` and `apart` instead give each new grain gains of its own. */
#ifndef QS_POISSON_SPACE_H
#define QS_POISSON_SPACE_H

#include "base/numbers.h"
#include "dsp/layout.h"
#include "dsp/ramp.h"
#include "poisson/ears.h"

typedef struct {
    int channels;
    double rate_hz;
    qs_poisson_spatial spatial;
    qs_layout layout;
    double lowest_z, highest_z; /* of scattered grains */
    qs_ramp weights[QS_POISSON_SCATTER];
    qs_ears wide, binaural;
    double turn; /* of the rotation, from 0 to 1 */
    float turning_gains[QS_MAX_CHANNELS];
    /* What a change of layout took from `turning_gains`, which is given back and faded out. */
    float layout_step[QS_MAX_CHANNELS];
    qs_ramp layout_fade;
} qs_space;

/* `space` starts zeroed. Set the rate and restart before anything else. */
void qs_space_init(qs_space *space, int channels);
void qs_space_set_rate(qs_space *space, double rate_hz);

/* The layout has no more channels than the space. */
void qs_space_set_layout(qs_space *space, const qs_layout *layout);
void qs_space_set_spatial(qs_space *space, qs_poisson_spatial spatial);

/* Ends any crossfade, empties the filters and turns the rotation back to its start. */
void qs_space_restart(qs_space *space);

/* The gain that gives the present mode the power of `mono` on two speakers. */
double qs_space_makeup(const qs_space *space);

/* Writes a gain per channel for a direction chosen by two chances that are uniform in [0, 1). */
void qs_space_scatter(const qs_space *space, const double chance[2], float *gains);

/* Adds the treated centre bus to the channels. */
void qs_space_run(qs_space *space, const qs_chunk centre, qs_chunk *channels);

#endif
