/* The two ends of a network in audio mode: the envelope of its input, and the offset and level of
 * its output. */
#ifndef QS_QFDN_LEVEL_H
#define QS_QFDN_LEVEL_H

#include "dsp/blocker.h"
#include "qfdn/loop.h"
#include "qfdn/trim.h"

_Static_assert((int)QS_QFDN_TICK == (int)QS_CHUNK, "a tick is a blocker's chunk");

/* Within a tick the envelope is `held` times `falls`, so following it needs no recursion. */
typedef struct {
    qs_blocker blockers[2];
    float offset_leak;
    int phase; /* frames of this tick that are done */
    double held;
    double falls[QS_QFDN_TICK + QS_MAX_LANES], rises[QS_QFDN_TICK + QS_MAX_LANES];
    double input_peak, output_peaks[2]; /* all fall slowly */
    double peak_release;
    double earlier_peak; /* of the input, before this tick */
    double gains[2], gain_steps[2], gain_pace;
    qs_qfdn_trim trim;
    qs_qfdn_trimmer *trim_tick;
    bool is_fixed;  /* the output has a gain of 1 and no limit */
    bool is_frozen; /* the gains stay as they are */
} qs_qfdn_level;

void qs_qfdn_level_init(qs_qfdn_level *level, double rate_hz);

/* The envelope's factor for each frame; from 0.5 to 1. */
void qs_qfdn_level_set_release(qs_qfdn_level *level, double release);

double qs_qfdn_level_envelope(const qs_qfdn_level *level);

/* Ends a chunk. */
void qs_qfdn_level_advance(qs_qfdn_level *level, int frames);

/* Fills the feed from its number of frames of input; `side` is read if the feed has one. The
 * envelope is never below the input, and reaches exactly 0 near -120 dB. */
typedef void qs_qfdn_follower(qs_qfdn_level *level, const float *input, const float *side,
                              qs_qfdn_feed *feed);
QS_SIMD_DECLARE(qs_qfdn_follower, qs_qfdn_follow);

/* Turns the pass's readings into audio. Writes whole vectors. */
typedef void qs_qfdn_finisher(qs_qfdn_level *level, const qs_qfdn_feed *feed,
                              const qs_qfdn_pass *pass, float *left, float *right);
QS_SIMD_DECLARE(qs_qfdn_finisher, qs_qfdn_finish);

#endif
