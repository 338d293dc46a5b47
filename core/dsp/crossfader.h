/* Passing from one set of coefficients to the next while sound goes on.
 *
 * There are three slots: the one playing, the one fading in, and one that messages write to. Writes
 * between two chunks count as one change, and one that comes during a fade waits for its end.
 */
#ifndef QS_DSP_CROSSFADER_H
#define QS_DSP_CROSSFADER_H

#include "base/numbers.h"

#include <stdbool.h>

enum { QS_CROSSFADER_SLOTS = 3 };

/* From 0 to 1, level at both ends. */
static inline float qs_smoothstep(float part)
{
    return part * part * (3 - 2 * part);
}

typedef struct {
    /* In a fade the new slot first runs unheard, then fades in; then comes a rest. */
    int unheard_frames, fade_frames, rest_frames;
    int playing; /* the slot after it fades in, and the one after that waits */
    bool fading, waiting;
    int frames_left; /* of the fade, or else of the rest */
} qs_crossfader;

/* The slot that fades in, or between fades the one that plays. */
static inline int qs_crossfader_incoming(const qs_crossfader *fader)
{
    return (fader->playing + fader->fading) % QS_CROSSFADER_SLOTS;
}

static inline int qs_crossfader_newest(const qs_crossfader *fader)
{
    return (fader->playing + fader->fading + fader->waiting) % QS_CROSSFADER_SLOTS;
}

/* The slot to write a change to. */
static inline int qs_crossfader_offer(qs_crossfader *fader)
{
    fader->waiting = true;
    return qs_crossfader_newest(fader);
}

/* Lets the newest slot play at once. */
static inline void qs_crossfader_skip(qs_crossfader *fader)
{
    fader->playing = qs_crossfader_newest(fader);
    fader->fading = fader->waiting = false;
    fader->frames_left = 0;
}

/* Before each chunk: true if a fade starts now. */
static inline bool qs_crossfader_begin(qs_crossfader *fader)
{
    if (!fader->waiting || fader->frames_left)
        return false;
    fader->waiting = false;
    fader->fading = true;
    fader->frames_left = fader->unheard_frames + fader->fade_frames;
    return true;
}

/* Cuts a chunk short where a fade or a rest ends. */
static inline int qs_crossfader_limit(const qs_crossfader *fader, int frames)
{
    return fader->frames_left ? QS_MIN(frames, fader->frames_left) : frames;
}

/* The incoming slot's share of each frame of the chunk. */
static inline void qs_crossfader_shares(const qs_crossfader *fader, float *shares, int frames)
{
    for (int n = 0; n < frames; n++) {
        float part = 1 - (float)QS_MIN(fader->frames_left - n, fader->fade_frames) /
                             (float)fader->fade_frames;
        shares[n] = qs_smoothstep(part);
    }
}

static inline void qs_crossfader_blend(float *old, const float *incoming, const float *shares,
                                       int frames)
{
    for (int n = 0; n < frames; n++)
        old[n] += shares[n] * (incoming[n] - old[n]);
}

static inline void qs_crossfader_advance(qs_crossfader *fader, int frames)
{
    fader->frames_left -= fader->frames_left ? frames : 0;
    if (fader->frames_left || !fader->fading)
        return;
    fader->playing = qs_crossfader_incoming(fader);
    fader->fading = false;
    fader->frames_left = fader->rest_frames;
}

#endif
