/* A network's memory, lines or a register, and one pass round it; tuning.h gives the formula.
 *
 * A pass changes nothing until it is stored, so that two tunings can each make one from the same
 * memory and be blended. */
#ifndef QS_QFDN_LOOP_H
#define QS_QFDN_LOOP_H

#include "dsp/delay_line.h"
#include "qfdn/modulation.h"
#include "qfdn/tuning.h"

/* The input to a pass. Past its frames, the arrays hold finite numbers of no meaning. */
typedef struct {
    double envelope[QS_QFDN_CHUNK];
    double inverse[QS_QFDN_CHUNK];  /* of the envelope */
    double relative[QS_QFDN_CHUNK]; /* the input over the envelope */
    double side[QS_QFDN_CHUNK];     /* half of left minus right, likewise, if `has_side` */
    const qs_qfdn_turn *turns;      /* of the modulation, or NULL */
    int frames, phase;              /* the phase is the first frame's place in its tick */
    bool has_side;
} qs_qfdn_feed;

typedef struct {
    union {
        double lines[QS_QFDN_MAX_LINE_CELLS][QS_QFDN_CHUNK];
        double cells[QS_QFDN_MAX_CELLS]; /* of a register, whose passes have one frame */
    } next;
    double returned[QS_QFDN_MAX_LINES][QS_QFDN_CHUNK]; /* by the lines, in a linear tuning */
    double input[QS_QFDN_CHUNK];
    double left[QS_QFDN_CHUNK], right[QS_QFDN_CHUNK];
} qs_qfdn_pass;

typedef struct qs_qfdn_loop qs_qfdn_loop;

typedef void qs_qfdn_line_pass(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning,
                               const qs_qfdn_feed *feed, qs_qfdn_pass *pass);
QS_SIMD_DECLARE(qs_qfdn_line_pass, qs_qfdn_pass_lines);

struct qs_qfdn_loop {
    int cell_count;
    double *cells; /* the register, or NULL if there are lines */
    qs_delay_line lines[QS_QFDN_MAX_LINE_CELLS];
    qs_qfdn_line_pass *pass_lines;
    qs_qfdn_kernel *step_chunk;
    qs_qfdn_working *working; /* borrowed */
};

/* Lines start with no room; reserve it. Release the loop even if this fails. */
bool qs_qfdn_loop_init(qs_qfdn_loop *loop, const qs_qfdn_settings *settings,
                       qs_qfdn_working *working, qs_error *error);
void qs_qfdn_loop_free(qs_qfdn_loop *loop);
void qs_qfdn_loop_clear(qs_qfdn_loop *loop);

/* Sets the tuning's `rest_after`, by the same arithmetic that its passes use. */
void qs_qfdn_loop_settle(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, qs_qfdn_pass *pass);

/* The feed has at most qs_qfdn_tuning_most_frames. The tuning's glides and chance move on. */
void qs_qfdn_loop_pass(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, const qs_qfdn_feed *feed,
                       qs_qfdn_pass *pass);

/* Takes `pass` from `old` towards itself by `weights`, one for each frame. */
void qs_qfdn_loop_blend(const qs_qfdn_loop *loop, qs_qfdn_pass *pass, const qs_qfdn_pass *old,
                        const float *weights, int frames);

void qs_qfdn_loop_store(qs_qfdn_loop *loop, const qs_qfdn_pass *pass, int frames);

/* The cells that the next frame will see, before any damping. */
void qs_qfdn_loop_peek(const qs_qfdn_loop *loop, const qs_qfdn_tuning *tuning, double envelope,
                       double *cells);

#endif
