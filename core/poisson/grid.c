#include "poisson/grid.h"

#include "base/numbers.h"

void qs_beat_grid_set(qs_beat_grid *grid, const qs_list *setting, double run_s)
{
    bool was_off = grid->period_s == 0;
    grid->period_s = setting->count > 0 ? setting->values[0] / 1000 : 0;
    grid->pull = setting->values[1];
    if (was_off)
        qs_beat_grid_restart(grid, run_s);
}

void qs_beat_grid_restart(qs_beat_grid *grid, double run_s)
{
    grid->phase = 0;
    qs_beat_grid_advance(grid, run_s);
}

static bool pulls(const qs_beat_grid *grid)
{
    return grid->period_s > 0 && grid->pull > 0;
}

/* The process's time at a moment, both in periods. */
static double process_phase(const qs_beat_grid *grid, double phase)
{
    double beat = round(phase), offset = phase - beat, width = 1 - grid->pull;
    if (fabs(offset) >= width / 2)
        return beat + (offset > 0 ? 0.5 : -0.5);
    return beat + offset / width;
}

double qs_beat_grid_process_s(const qs_beat_grid *grid, double seconds)
{
    if (!pulls(grid))
        return seconds;
    double end = grid->phase + seconds / grid->period_s;
    return (process_phase(grid, end) - process_phase(grid, grid->phase)) * grid->period_s;
}

double qs_beat_grid_onset_s(const qs_beat_grid *grid, double process_s)
{
    if (!pulls(grid))
        return process_s;
    double phase = process_phase(grid, grid->phase) + process_s / grid->period_s;
    double beat = floor(phase + 0.5);
    return fmax(beat + (phase - beat) * (1 - grid->pull) - grid->phase, 0) * grid->period_s;
}

void qs_beat_grid_advance(qs_beat_grid *grid, double seconds)
{
    if (grid->period_s > 0) {
        grid->phase += seconds / grid->period_s;
        grid->phase -= floor(grid->phase);
    }
}
