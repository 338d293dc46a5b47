/* How loud a draw's reflections are, from their gains alone.
 *
 * The logarithm of a cascade's response is, to first order, the sum of gain * exp(-i w delay) over
 * its combs. Scattered delays add in power. Delays that lie close together, as with a small spread
 * or jitter, add in amplitude at low frequencies, and the cascade's gain grows exponentially.
 */
#ifndef QS_QREVERB_LEVEL_H
#define QS_QREVERB_LEVEL_H

#include "qreverb/draw.h"

/* The cascade drains its offset after each group of this many states. */
enum { QS_STATES_PER_GROUP = 12 };

typedef struct {
    /* Factor for every gain: 1, unless the cascade's resonances would exceed any safe level. */
    double restraint;
    /* RMS gain of the restrained reflections for sound with the spectrum of speech or music; the
     * input is divided by it. It has a floor, so that vanishing gains fade to silence. */
    double wet_gain;
    /* Under `decay`, the share of the wet power that is left to sustain.h. */
    double sustained;
} qs_level;

qs_level qs_level_of(const qs_draw *draw, qs_topology topology);

#endif
