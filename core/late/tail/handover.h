/* Passing from one set of coefficients to the next while sound goes on.
 *
 * There are three slots: the one playing, the one fading in, and one that messages write to. Writes
 * between two chunks count as one change, and one that comes during a fade waits for its end.
 */
#ifndef QS_LATE_TAIL_HANDOVER_H
#define QS_LATE_TAIL_HANDOVER_H

#include "base/numbers.h"

#include <stdbool.h>

typedef struct {
    /* In a fade the new slot first runs unheard, then fades in; then comes a rest. */
    int unheard_frames, fade_frames, rest_frames;
    int playing; /* the slot after it fades in, and the one after that waits */
    bool fading, waiting;
    int frames_left; /* of the fade, or else of the rest */
} qs_handover;

static inline int qs_handover_incoming(const qs_handover *h)
{
    return (h->playing + 1) % 3;
}

/* The slot to write a change to. */
static inline int qs_handover_offer(qs_handover *h)
{
    h->waiting = true;
    return (h->playing + 1 + h->fading) % 3;
}

/* Lets the newest slot play at once. */
static inline void qs_handover_skip(qs_handover *h)
{
    h->playing = (h->playing + h->fading + h->waiting) % 3;
    h->fading = h->waiting = false;
    h->frames_left = 0;
}

/* Before each chunk: true if a fade starts now. */
static inline bool qs_handover_begin(qs_handover *h)
{
    if (!h->waiting || h->frames_left)
        return false;
    h->waiting = false;
    h->fading = true;
    h->frames_left = h->unheard_frames + h->fade_frames;
    return true;
}

/* Cuts a chunk short where a fade or a rest ends. */
static inline int qs_handover_limit(const qs_handover *h, int frames)
{
    return h->frames_left ? QS_MIN(frames, h->frames_left) : frames;
}

/* The incoming slot's share of each frame of the chunk. */
static inline void qs_handover_shares(const qs_handover *h, float *shares, int frames)
{
    for (int n = 0; n < frames; n++) {
        float part = 1 - (float)QS_MIN(h->frames_left - n, h->fade_frames) / (float)h->fade_frames;
        shares[n] = part * part * (3 - 2 * part);
    }
}

static inline void qs_handover_blend(float *old, const float *incoming, const float *shares,
                                     int frames)
{
    for (int n = 0; n < frames; n++)
        old[n] += shares[n] * (incoming[n] - old[n]);
}

static inline void qs_handover_advance(qs_handover *h, int frames)
{
    h->frames_left -= h->frames_left ? frames : 0;
    if (h->frames_left || !h->fading)
        return;
    h->playing = qs_handover_incoming(h);
    h->fading = false;
    h->frames_left = h->rest_frames;
}

#endif
