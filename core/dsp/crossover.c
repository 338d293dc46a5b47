#include "dsp/crossover.h"

#include "base/denormal.h"
#include "base/numbers.h"

#include <string.h>

#define FADE_S 0.05

/* The slowest pole falls by 100 dB in this many periods. */
#define RING_PERIODS 11

void qs_crossover_reset(qs_crossover *crossover, double rate_hz)
{
    *crossover = (qs_crossover){.frequency_hz = crossover->frequency_hz,
                                .rate_hz = rate_hz,
                                .fade_frames = (int)(FADE_S * rate_hz)};
}

static int ring_frames(const qs_crossover_pair *pair, double rate_hz)
{
    return pair->frequency_hz > 0 ? (int)(RING_PERIODS * rate_hz / pair->frequency_hz) : 0;
}

int qs_crossover_ring_frames(const qs_crossover *crossover)
{
    return QS_MAX(ring_frames(&crossover->present, crossover->rate_hz), crossover->change_frames);
}

static void begin_change(qs_crossover *c)
{
    qs_cascade all = {0};
    qs_cascade_add_butterworth(&all, QS_ALLPASS, QS_CROSSOVER_ORDER, c->frequency_hz, c->rate_hz);
    c->past = c->present;
    c->present = (qs_crossover_pair){c->frequency_hz};
    memcpy(c->present.allpasses, all.sections, sizeof c->present.allpasses);
    c->change_frames = c->started ? c->fade_frames + ring_frames(&c->past, c->rate_hz) : 0;
    c->frames_since_change = 0;
}

/* `in` may be `high`. */
static void run_pair(qs_crossover_pair *pair, const float *in, float *low, float *high, int frames)
{
    if (!(pair->frequency_hz > 0)) {
        memset(low, 0, sizeof *low * frames);
        memmove(high, in, sizeof *high * frames);
        return;
    }
    qs_crossover_pair local = *pair;
    for (int frame = 0; frame < frames; frame++) {
        double branches[2] = {in[frame], in[frame]};
        for (int i = 0; i < QS_CROSSOVER_SECTIONS; i++)
            branches[i % 2] =
                qs_biquad_step(&local.allpasses[i], &local.states[i], branches[i % 2]);
        low[frame] = (float)(0.5 * (branches[1] + branches[0]));
        high[frame] = (float)(0.5 * (branches[1] - branches[0]));
    }
    memcpy(pair->states, local.states, sizeof pair->states);
}

static void run_both(qs_crossover *c, const float *in, float *low, float *high, int frames)
{
    float past_low[QS_MAX_FRAMES], past_high[QS_MAX_FRAMES];
    for (int i = 0; i < frames; i++) {
        double part = fmin((double)c->frames_since_change++ / c->fade_frames, 1);
        high[i] = (float)(in[i] * part * part * (3 - 2 * part));
        past_high[i] = in[i] - high[i];
    }
    run_pair(&c->present, high, low, high, frames);
    run_pair(&c->past, past_high, past_low, past_high, frames);
    for (int i = 0; i < frames; i++) {
        low[i] += past_low[i];
        high[i] += past_high[i];
    }
}

void qs_crossover_run(qs_crossover *crossover, const float *in, float *low, float *high, int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int done = 0, count; done < frames; done += count) {
        if (crossover->frames_since_change == crossover->change_frames &&
            crossover->frequency_hz != crossover->present.frequency_hz)
            begin_change(crossover);
        crossover->started = true;
        int changing = crossover->change_frames - crossover->frames_since_change;
        count = changing > 0 ? QS_MIN(changing, frames - done) : frames - done;
        if (changing > 0)
            run_both(crossover, in + done, low + done, high + done, count);
        else
            run_pair(&crossover->present, in + done, low + done, high + done, count);
    }
    qs_restore_float_mode(saved);
}
