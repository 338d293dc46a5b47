/* The slow part of level matching, for every network but a room.
 *
 * A calibration finds a network's gain for noise. Real sound differs: it may be in tune with a
 * comb, lie where damping acts, or have a crest factor that stirs more or less self-oscillation. So
 * each outlet's loudness is compared with the input's over some seconds, and a gain makes up the
 * difference. The gain moves only while the input sounds, so it never bends a tail. */
#ifndef QS_QFDN_TRIM_H
#define QS_QFDN_TRIM_H

#include "base/simd.h"
#include "qfdn/circuit.h"

/* Gains are revised once in each tick of this many frames. No chunk crosses a tick. */
enum { QS_QFDN_TICK = QS_QFDN_CHUNK };

typedef struct {
    /* This tick's sound before any gain, which the caller writes a vector at a time. */
    float input[QS_QFDN_TICK + QS_MAX_LANES], outputs[2][QS_QFDN_TICK + QS_MAX_LANES];
    float side[QS_QFDN_TICK + QS_MAX_LANES];
    bool has_side;
    double gains[2];

    double in_flight, due,
        heard[2]; /* energies: the input's is due once it has had time to return */
    double input_offset;
    double tick_s, arrival, least_gain, most_gain;
    int lags[2]; /* in frames, of the differences that stand for treble */
} qs_qfdn_trim;

void qs_qfdn_trim_init(qs_qfdn_trim *trim, double rate_hz);

/* Sets how far the gains may go, and how long the input takes to return. */
void qs_qfdn_trim_suit(qs_qfdn_trim *trim, const qs_qfdn_settings *settings, double rate_hz);

/* Ends a tick. `input_peak` is the input's recent peak. */
typedef void qs_qfdn_trimmer(qs_qfdn_trim *trim, double input_peak);
QS_SIMD_DECLARE(qs_qfdn_trimmer, qs_qfdn_trim_tick);

#endif
