#include "qreverb/diffuser.h"

#define GAIN 0.6F

/* After so many passes, GAIN has left less than -170 dB. */
enum { DRAINING_PASSES = 40 };

/* No more frames than its delay. */
static inline void run_allpass(qs_allpass *stage, float *restrict signal, int frames)
{
    float stored[QS_CHUNK];
    const float *delayed = qs_delay_line_read(&stage->line, stage->delay);
    for (int i = 0; i < frames; i++) {
        stored[i] = signal[i] - GAIN * delayed[i];
        signal[i] = delayed[i] + GAIN * stored[i];
    }
    qs_delay_line_write(&stage->line, stored, frames);
}

static void run_stage(qs_allpass *stage, float *signal, int frames)
{
    if (frames == QS_CHUNK && stage->delay >= QS_CHUNK) {
        run_allpass(stage, signal, QS_CHUNK);
        return;
    }
    for (int done = 0; done < frames; done += stage->delay)
        run_allpass(stage, signal + done, QS_MIN(frames - done, stage->delay));
}

static void run_in_part(qs_allpass *stage, float *signal, int frames)
{
    float shares[QS_CHUNK], part[QS_CHUNK];
    qs_ramp_fill(&stage->share, shares, frames);
    for (int i = 0; i < frames; i++) {
        part[i] = shares[i] * signal[i];
        signal[i] *= 1 - shares[i];
    }
    run_stage(stage, part, frames);
    for (int i = 0; i < frames; i++)
        signal[i] += part[i];
}

void QS_SIMD(qs_diffuser_run)(qs_diffuser *diffuser, float *signal, int frames)
{
    int busy = 0;
    for (int i = 0; i < diffuser->busy_stages; i++) {
        qs_allpass *stage = &diffuser->stages[i];
        bool is_on = stage->share.target > 0;
        if (is_on || qs_ramp_moving(&stage->share))
            stage->frames_to_drain = DRAINING_PASSES * stage->delay + stage->share.frames_left;
        int count = is_on ? frames : QS_MIN(frames, stage->frames_to_drain);
        (is_on && !qs_ramp_moving(&stage->share) ? run_stage : run_in_part)(stage, signal, count);
        stage->frames_to_drain -= is_on ? 0 : count;
        busy = stage->frames_to_drain > 0 ? i + 1 : busy;
    }
    diffuser->busy_stages = busy;
}
