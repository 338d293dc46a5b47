/* How one source must be fed to a room's slopes for the sum to follow its echogram. */
#ifndef QS_LATE_FIELD_FEED_H
#define QS_LATE_FIELD_FEED_H

#include "dsp/echogram.h"

#include <stdint.h>

enum {
    QS_FEED_TAPS = 64,
    QS_FEED_DIRECTIONS = 64,
    /* What each slope sends round again, then the sound on its first way through any of them. */
    QS_FEED_PARTS = QS_SLOPES + 1
};

/* A plain value of 2 kB, whose fields are the player's. */
typedef struct {
    uint64_t room; /* stands for the slopes and the rate */
    int first_tap;
    float taps[QS_SLOPES][QS_FEED_TAPS];
    /* Natural logarithms of each slope's gain at 0 Hz, and of the steps of its shelves. */
    float levels[QS_SLOPES][QS_ECHOGRAM_BANDS];
    float exposure[QS_SLOPES];                         /* as a gain */
    float arriving[QS_FEED_PARTS][QS_FEED_DIRECTIONS]; /* energy */
} qs_late_feed;

/* Plays the echogram `advance_ms` early. For a worker: it takes about 0.3 ms, and allocates
 * nothing. */
void qs_late_feed_fit(qs_late_feed *feed, const qs_echogram *echogram, double advance_ms,
                      double rate_hz);

#endif
