/* One channel's reflections, after the pseudocode of Shai Cohen's Quantum Uncertainty Reverb.
 *
 * Chance and shape are kept apart: a draw holds only standard normal and uniform numbers, and the
 * reflections are a function of those and the shape. So a moved parameter reshapes the draw.
 */
#ifndef QS_QREVERB_DRAW_H
#define QS_QREVERB_DRAW_H

#include "base/random.h"
#include "qreverb/loss.h"
#include "qreverb/settings.h"

/* Six deviations beyond the greatest mean, at the greatest spread. */
enum { QS_QREVERB_MAX_DELAY_MS = 16000 };

typedef struct {
    double delay_ms, gain;
    int substate; /* from 1, or 0 if the state has collapsed */
} qs_reflection;

typedef struct {
    float time, collapse, jitter[QS_QREVERB_MAX_SUBSTATES];
} qs_state_chances;

typedef struct {
    qs_shape shape;
    qs_loss loss; /* of the combs */
    double rate_hz;
    qs_random first_stream, redraw_stream;
    int drawn;
    qs_state_chances chances[QS_QREVERB_MAX_STATES];
} qs_draw;

/* Makes this draw number `number` of `seed` for one side, in its present shape. */
void qs_draw_start(qs_draw *draw, uint32_t seed, int number, qs_side side);

/* Keeps the chances of the states that remain, and draws any that are new. */
void qs_draw_reshape(qs_draw *draw, const qs_shape *shape);

/* Draws one state, counted from 0, again. */
void qs_draw_renew(qs_draw *draw, int state);

/* Writes the reflections of one state, counted from 0, and returns how many there are. Gains are
 * below 1, and delays at least one sample. */
int qs_draw_reflections(const qs_draw *draw, int state,
                        qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES]);

/* Means over all draws. */
double qs_expected_reflections(const qs_shape *shape);
double qs_expected_delay_ms(const qs_shape *shape);

/* `decay`, or if that is off, about what the guide's presets have with such delays. */
double qs_shape_t30_ms(const qs_shape *shape);

#endif
