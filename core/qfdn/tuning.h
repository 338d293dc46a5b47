/* One setting of a network, worked out for a sample rate.
 *
 * The lines do not hold the paper's cells, but their distance from rest, times the input's
 * envelope E. A pass through the loop is
 *
 *     cells = rest + lines * loss / (E * level)
 *     lines = (step(cells, input * drive / E) - rest_after) * E * level
 *
 * so an empty network stays empty whatever its setting, and nothing outlasts the envelope. Under
 * `raw`, rest is the initial state and all the factors are 1, which leaves the paper's network.
 * In a linear tuning, step(cells, x) is step(rest, x) + mix (cells - rest); see linear.h.
 */
#ifndef QS_QFDN_TUNING_H
#define QS_QFDN_TUNING_H

#include "qfdn/linear.h"
#include "qfdn/tap.h"

typedef struct {
    qs_qfdn_circuit circuit;
    bool raw, is_room, is_linear, is_frozen;
    bool has_glided; /* so that its taps need looking at before each pass */
    double drive, level;
    double release; /* the envelope's factor for each frame */
    int max_frames; /* in one pass, while no tap glides */
    int heard_cells;
    double left[QS_QFDN_MAX_LINES], right[QS_QFDN_MAX_LINES]; /* repeated along a register */
    qs_qfdn_tap taps[QS_QFDN_MAX_LINE_CELLS];
    qs_qfdn_linear linear;
    qs_random random;
    double rest[QS_QFDN_MAX_CELLS];
    double rest_after[QS_QFDN_MAX_CELLS]; /* what one silent step makes of `rest` */
} qs_qfdn_tuning;

/* Sets everything but the random stream and `rest_after`, with a level of 1. Allocates nothing. */
void qs_qfdn_tuning_build(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings, double rate_hz,
                          qs_qfdn_working *working);

/* Closes the input and takes out the losses. The level stays that of the tuning as it was. */
void qs_qfdn_tuning_freeze(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings,
                           qs_qfdn_working *working);

/* The most frames that the next pass may have. */
int qs_qfdn_tuning_most_frames(const qs_qfdn_tuning *tuning);

/* The length that a cell's tap rests at: whole samples, unless a filter or a note tunes it. */
double qs_qfdn_tap_samples(const qs_qfdn_settings *settings, int cell, double rate_hz);

static inline int qs_qfdn_fade_frames(double rate_hz)
{
    return 1 + (int)(0.03 * rate_hz);
}

/* The furthest back that a cell's line is read. */
int qs_qfdn_reach(const qs_qfdn_settings *settings, int cell, double rate_hz);

#endif
