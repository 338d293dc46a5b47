#include "poisson/run.h"

#include "base/numbers.h"
#include "dsp/ramp.h"

static bool fades(const qs_poisson_settings *settings)
{
    return settings->fade_ms > 0 && !settings->raw;
}

static double remaining_ms(const qs_run *run, const qs_poisson_settings *settings)
{
    if (run->stage != QS_RUN_PLAYING)
        return 0;
    return settings->duration_ms > 0 ? settings->duration_ms - qs_run_time_ms(run) : INFINITY;
}

void qs_run_start(qs_run *run, const qs_poisson_settings *settings, int64_t frames)
{
    if (run->stage == QS_RUN_IDLE)
        run->level = fades(settings) ? 0 : 1;
    run->stage = QS_RUN_PLAYING;
    run->earlier_ms = 0;
    run->frames = frames;
}

void qs_run_stop(qs_run *run)
{
    if (run->stage == QS_RUN_PLAYING)
        run->stage = QS_RUN_STOPPING;
}

void qs_run_set_rate(qs_run *run, double rate_hz)
{
    run->earlier_ms = run->frames ? qs_run_time_ms(run) : run->earlier_ms;
    run->frames = 0;
    run->rate_hz = rate_hz;
}

double qs_run_time_ms(const qs_run *run)
{
    return run->earlier_ms + (double)run->frames * 1000 / run->rate_hz;
}

double qs_run_open_s(const qs_run *run, const qs_poisson_settings *settings)
{
    double chunk_s = QS_POISSON_CHUNK / run->rate_hz;
    if (fades(settings) && run->stage != QS_RUN_IDLE)
        return chunk_s;
    return qs_clamp(remaining_ms(run, settings) / 1000, 0, chunk_s);
}

/* The level heads for `goal`, the line of the fade out, by at most `step` a frame.
 * Bounding the speed is what keeps a change of duration or fade from clicking. */
static void follow(qs_run *run, double goal, double step, float *levels)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        levels[i] = (float)run->level;
        goal -= step;
        run->level = qs_clamp(qs_clamp(goal, run->level - step, run->level + step), 0, 1);
    }
}

bool qs_run_advance(qs_run *run, const qs_poisson_settings *settings, bool sounding,
                    float levels[QS_POISSON_CHUNK])
{
    const double shortest_fade_ms = 5;
    double fade_ms = fades(settings) ? fmax(settings->fade_ms, shortest_fade_ms) : QS_RAMP_MS;
    double step = 1000 / (fade_ms * run->rate_hz);
    double goal = fades(settings) ? remaining_ms(run, settings) / fade_ms : INFINITY;
    bool moving = run->level < 1 || goal < 1 + step * QS_POISSON_CHUNK;
    if (moving)
        follow(run, goal, step, levels);

    run->frames += QS_POISSON_CHUNK;
    bool silent = fades(settings) ? run->level == 0 : !sounding;
    if (silent && remaining_ms(run, settings) <= 0)
        run->stage = QS_RUN_IDLE;
    return moving;
}
