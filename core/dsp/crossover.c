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

static void begin_change(qs_crossover *c)
{
    double hz = c->frequency_hz, old_hz = c->present.frequency_hz;
    c->past = c->present;
    c->present = (qs_crossover_pair){hz};
    if (hz > 0) {
        qs_cascade_add_butterworth(&c->present.low, QS_LOWPASS, QS_CROSSOVER_ORDER, hz, c->rate_hz);
        qs_cascade_add_butterworth(&c->present.high, QS_HIGHPASS, QS_CROSSOVER_ORDER, hz,
                                   c->rate_hz);
    }
    int ring_frames = old_hz > 0 ? (int)(RING_PERIODS * c->rate_hz / old_hz) : 0;
    c->change_frames = c->started ? c->fade_frames + ring_frames : 0;
    c->frames_since_change = 0;
}

static void run_pair(qs_crossover_pair *pair, const float *in, float *low, float *high, int frames)
{
    if (pair->frequency_hz > 0)
        qs_cascade_run(&pair->low, &pair->low_state, in, low, frames);
    else
        memset(low, 0, sizeof *low * frames);
    qs_cascade_run(&pair->high, &pair->high_state, in, high, frames);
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
