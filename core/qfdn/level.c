#include "qfdn/level.h"

#include "base/numbers.h"

static const double offset_corner_hz = 12;
static const double peak_release_s = 2;
static const double gain_time_s = 0.01;

/* A note on a resonance may come out this many times the input's peak, and no more. */
static const double headroom = 1.5;

/* The envelope falls towards minus this, and so arrives at 0. */
static const double envelope_floor = 1e-6;

static const double negligible = 1e-9;

void qs_qfdn_level_init(qs_qfdn_level *level, double rate_hz)
{
    double tick_s = QS_QFDN_TICK / rate_hz;
    *level = (qs_qfdn_level){.offset_leak = qs_blocker_leak(offset_corner_hz, rate_hz),
                             .peak_release = exp(-tick_s / peak_release_s),
                             .gains = {1, 1},
                             .gain_pace = 1 - exp(-tick_s / gain_time_s),
                             .trim_tick = QS_SIMD_PICK(qs_qfdn_trim_tick, qs_simd_best())};
    qs_qfdn_trim_init(&level->trim, rate_hz);
}

double qs_qfdn_level_envelope(const qs_qfdn_level *level)
{
    return level->held * level->falls[level->phase];
}

void qs_qfdn_level_set_release(qs_qfdn_level *level, double release)
{
    double envelope = qs_qfdn_level_envelope(level);
    for (int i = 0; i < QS_QFDN_TICK + QS_MAX_LANES; i++) {
        level->falls[i] = i == 0 ? 1 : level->falls[i - 1] * release;
        level->rises[i] = 1 / level->falls[i];
    }
    level->held = envelope * level->rises[level->phase];
}

static void steer_gains(qs_qfdn_level *level)
{
    const double *trims = level->trim.gains;
    double peak = QS_MAX(level->output_peaks[0] * trims[0], level->output_peaks[1] * trims[1]);
    double ceiling = headroom * level->input_peak;
    double restraint = peak > ceiling ? ceiling / peak : 1;
    for (int side = 0; side < 2; side++) {
        level->gains[side] += level->gain_steps[side] * QS_QFDN_TICK;
        double wanted = level->is_fixed    ? 1
                        : level->is_frozen ? level->gains[side]
                                           : restraint * trims[side];
        level->gain_steps[side] = (wanted - level->gains[side]) * level->gain_pace / QS_QFDN_TICK;
        level->output_peaks[side] *= level->peak_release;
    }
}

static void tick(qs_qfdn_level *level)
{
    double fallen = (level->held + envelope_floor) * level->falls[QS_QFDN_TICK] - envelope_floor;
    level->held = level->held > 0 && fallen > 0 ? fallen : 0;
    level->input_peak = QS_MAX(level->input_peak, level->held);
    if (!level->is_fixed && !level->is_frozen)
        level->trim_tick(&level->trim, level->input_peak);
    steer_gains(level);
    level->earlier_peak = level->input_peak;
    level->input_peak *= level->is_frozen ? 1 : level->peak_release;
    for (int side = 0; level->held == 0 && side < 2; side++)
        if (fabsf(level->blockers[side].offset[0]) < negligible)
            level->blockers[side] = (qs_blocker){0};
}

void qs_qfdn_level_advance(qs_qfdn_level *level, int frames)
{
    level->phase = (level->phase + frames) % QS_QFDN_TICK;
    if (level->phase == 0)
        tick(level);
}
