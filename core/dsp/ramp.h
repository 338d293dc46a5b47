/* A value that moves to its target in a straight line, so that a change never clicks.
 *
 * It counts frames, so it passes through the same values at any block size, and it arrives
 * exactly. A zeroed ramp rests at 0.
 */
#ifndef QS_DSP_RAMP_H
#define QS_DSP_RAMP_H

#include <stdbool.h>

/* How long a slider's change takes unless there is a reason for another time. */
#define QS_RAMP_MS 20.0

typedef struct {
    double target, step;
    int frames_left;
} qs_ramp;

static inline double qs_ramp_value(const qs_ramp *ramp)
{
    return ramp->target - ramp->step * ramp->frames_left;
}

static inline bool qs_ramp_moving(const qs_ramp *ramp)
{
    return ramp->frames_left > 0;
}

/* Heads for `target` from the present value, or jumps there if `frames` is 0. A ramp that is
 * already heading there keeps its pace. */
static inline void qs_ramp_to(qs_ramp *ramp, double target, int frames)
{
    if (frames <= 0)
        *ramp = (qs_ramp){.target = target};
    else if (target != ramp->target)
        *ramp = (qs_ramp){target, (target - qs_ramp_value(ramp)) / frames, frames};
}

/* Moves on by `frames` and returns the value there. */
static inline double qs_ramp_advance(qs_ramp *ramp, int frames)
{
    ramp->frames_left = ramp->frames_left > frames ? ramp->frames_left - frames : 0;
    return qs_ramp_value(ramp);
}

/* Writes the values of the next `frames` frames and moves past them. */
static inline void qs_ramp_fill(qs_ramp *ramp, float *values, int frames)
{
    int i = 0;
    for (; i < frames && qs_ramp_moving(ramp); i++)
        values[i] = (float)qs_ramp_advance(ramp, 1);
    for (float rest = (float)ramp->target; i < frames; i++)
        values[i] = rest;
}

#endif
