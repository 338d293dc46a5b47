/* How a line is read: at rest through a filter of three taps, or sample by sample as it glides. */
#ifndef QS_QFDN_TAP_H
#define QS_QFDN_TAP_H

#include "dsp/delay_line.h"
#include "dsp/ramp.h"

/* Where an outlet hears a line: a share of its length, and that in whole samples. */
typedef struct {
    double share;
    int delay;
} qs_qfdn_pickup;

typedef struct {
    double samples; /* the loop's length at rest */
    qs_ramp length; /* and at present */
    int delay;      /* `samples`, rounded */
    qs_qfdn_pickup pickups[2];
    double loss, log_loss; /* the gain of a pass at rest, and the logarithm of that of each frame */

    /* A lowpass, tilted to delay by the fraction of a sample that `delay` lacks. Its outer weights
     * average `added_outer` more than the tilt needs, and at least `least_outer`. */
    bool is_filtered;
    int spacing;
    double least_outer, added_outer;
    double newer, same, older;

    bool is_allpass; /* in place of the filter, for a loop that must lose nothing */
    double last;     /* that was read sample by sample */
} qs_qfdn_tap;

/* Puts the tap at rest, with no filter. The pickups keep their shares. */
void qs_qfdn_tap_place(qs_qfdn_tap *tap, double samples);

/* Gives it the filter, if the line is long enough. */
void qs_qfdn_tap_filter(qs_qfdn_tap *tap, double least_outer, double added_outer);

static inline bool qs_qfdn_tap_glides(const qs_qfdn_tap *tap)
{
    return qs_ramp_moving(&tap->length) || tap->length.target != tap->samples;
}

/* The shortest length from or to which it can glide. */
static inline int qs_qfdn_tap_shortest_glide(const qs_qfdn_tap *tap)
{
    return 2 * tap->spacing + 8;
}

/* How many frames can be read before the line is written again. */
int qs_qfdn_tap_most_frames(const qs_qfdn_tap *tap);

/* For a tap that glides or is an allpass: what returns to the loop, with its loss. */
void qs_qfdn_tap_read(qs_qfdn_tap *tap, const qs_delay_line *line, double *values, int frames);

/* For a tap that glides: adds what an outlet hears, times `weight`. */
void qs_qfdn_tap_hear(const qs_qfdn_tap *tap, const qs_delay_line *line, int side, double weight,
                      double *sums, int frames);

#endif
