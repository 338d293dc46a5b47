/* The two ends of a network in audio mode: the envelope of its input, and the removal of offset
 * and of excess resonance from its output. */
#ifndef QS_QFDN_LEVEL_H
#define QS_QFDN_LEVEL_H

#include "qfdn/loop.h"

/* The output gain is revised once in each tick of this many frames. No chunk crosses a tick. */
enum { QS_QFDN_TICK = QS_QFDN_CHUNK };

typedef struct {
    double envelope;
    double offset[2], offset_pole;
    double input_peak, output_peak; /* both fall slowly */
    double peak_release;
    double earlier_peak; /* of the input, before this tick */
    double gain, gain_step, gain_pace;
} qs_qfdn_level;

void qs_qfdn_level_init(qs_qfdn_level *level, double rate_hz);

/* Ends a tick. */
void qs_qfdn_level_tick(qs_qfdn_level *level);

/* Fills the feed from its number of frames of input, which is clipped to [-1, 1]. The envelope is
 * never below the input; it falls by `release` each frame, and reaches exactly 0 near -120 dB. */
typedef void qs_qfdn_follower(qs_qfdn_level *level, const float *input, double release,
                              qs_qfdn_feed *feed);
QS_SIMD_DECLARE(qs_qfdn_follower, qs_qfdn_follow);

/* Turns the pass's readings into audio, from frame `phase` of a tick. Writes whole vectors. */
typedef void qs_qfdn_finisher(qs_qfdn_level *level, const qs_qfdn_feed *feed, qs_qfdn_pass *pass,
                              int phase, float *left, float *right);
QS_SIMD_DECLARE(qs_qfdn_finisher, qs_qfdn_finish);

#endif
