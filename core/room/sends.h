/* Shares one source out between a room's direct sound, reflections, tail and modes: each gets its
 * own mix of the bands below and above the crossover. A plain value. */
#ifndef QS_ROOM_SENDS_H
#define QS_ROOM_SENDS_H

#include "base/numbers.h"
#include "dsp/crossover.h"
#include "dsp/ramp.h"

#include <stdint.h>

/* The first two are in the order of the taps' lines. */
enum { QS_SEND_DIRECT, QS_SEND_REFLECTED, QS_SEND_TAIL, QS_SEND_MODES, QS_SENDS };

typedef struct {
    double low, high;
} qs_send_gains;

typedef struct {
    qs_crossover crossover;
    qs_ramp lows[QS_SENDS], highs[QS_SENDS];
    double offset; /* of the low band */
    int64_t silent_frames;
    bool is_quiet;
} qs_sends;

void qs_sends_init(qs_sends *sends, double rate_hz);
void qs_sends_clear(qs_sends *sends);

/* Gains glide, or apply at once while the source is quiet. A crossover of 0 has no low band. */
void qs_sends_set(qs_sends *sends, double crossover_hz, const qs_send_gains gains[QS_SENDS]);

/* Call it at even intervals: it notices when the filters have rung out. */
void qs_sends_advance(qs_sends *sends);

/* Up to a chunk. False, and nothing is written, while the source is quiet. */
bool qs_sends_process(qs_sends *sends, const float *input, float outputs[QS_SENDS][QS_CHUNK],
                      int frames);

#endif
