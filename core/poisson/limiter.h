/* Holds peaks at or under a ceiling by one slow gain for all channels.
 *
 * It hears each chunk's peak some chunks before that chunk plays, and glides down to meet it. It
 * then holds the gain and lets it return over seconds, so that single grains do not pump. */
#ifndef QS_POISSON_LIMITER_H
#define QS_POISSON_LIMITER_H

#include <stdbool.h>

#define QS_POISSON_CEILING 0.9

enum { QS_LIMITER_MAX_LEAD = 63 };

typedef struct {
    int lead; /* chunks between hearing a peak and playing it */
    int hold_chunks, hold_left;
    double release, quick_release;
    double gain;                             /* between the last chunk played and the next */
    double allowed[QS_LIMITER_MAX_LEAD + 1]; /* for the chunks heard, next to play first */
    int heard;
} qs_limiter;

/* Forgets all peaks, and sets `lead` to about 10 ms. */
void qs_limiter_reset(qs_limiter *limiter, double chunks_per_s);

/* Call it `lead` times before the first qs_limiter_next, and once more before each. */
void qs_limiter_hear(qs_limiter *limiter, double peak);

/* Sets `gain` to where the next chunk should end, on a straight line from where it was. While not
 * `engaged` it returns to 1 within milliseconds. */
void qs_limiter_next(qs_limiter *limiter, bool engaged);

#endif
