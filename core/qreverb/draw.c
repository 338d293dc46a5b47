#include "qreverb/draw.h"

#include "base/numbers.h"

#define MAX_GAIN 0.95
#define DELAYS_PER_T30 8
#define SHORTEST_T30_MS 200

static qs_state_chances draw_chances(qs_random *stream)
{
    qs_state_chances chances;
    chances.time = (float)qs_random_gaussian(stream);
    /* Strictly inside (0, 1), so that thresholds of 0 and 1 leave no exception. */
    chances.collapse = ((float)(qs_random_bits(stream) >> 9) + 0.5F) / (1 << 23);
    for (int i = 0; i < QS_QREVERB_MAX_SUBSTATES; i++)
        chances.jitter[i] = (float)qs_random_gaussian(stream);
    return chances;
}

static void draw_missing_states(qs_draw *draw)
{
    while (draw->drawn < draw->shape.states)
        draw->chances[draw->drawn++] = draw_chances(&draw->first_stream);
}

void qs_draw_start(qs_draw *draw, uint32_t seed, int number, qs_side side)
{
    uint64_t stream = 2 * ((uint64_t)number * QS_SIDES + side);
    draw->first_stream = qs_random_start(seed, stream);
    draw->redraw_stream = qs_random_start(seed, stream + 1);
    draw->drawn = 0;
    draw_missing_states(draw);
}

void qs_draw_reshape(qs_draw *draw, const qs_shape *shape)
{
    draw->shape = *shape;
    draw->loss = qs_loss_for(qs_shape_t30_ms(shape), shape->damping);
    if (shape->decay_ms == QS_DECAY_OFF)
        draw->loss.overall = 0;
    draw_missing_states(draw);
}

void qs_draw_renew(qs_draw *draw, int state)
{
    draw->chances[state] = draw_chances(&draw->redraw_stream);
}

static double time_uncertainty_ms(const qs_shape *shape, double normal)
{
    return shape->mean_ms + shape->spread_ms * normal;
}

static double amplitude_precision(double time_ms)
{
    return 1 / (1 + fabs(time_ms) / 1000);
}

/* `state` counts from 1. */
static double state_decay(const qs_shape *shape, int state)
{
    return shape->decay_min + shape->decay_range * (shape->states - state) / shape->states;
}

static bool collapses(const qs_shape *shape, double uniform)
{
    return uniform > shape->threshold;
}

/* Delays are rounded to the six digits that Pd prints, so that a saved report is exact. */
static qs_reflection reflection(const qs_draw *draw, double delay_ms, double gain, int substate)
{
    double steps_per_ms = delay_ms < 1000 ? 1000 : delay_ms < 10000 ? 100 : 10;
    delay_ms = (double)(int64_t)(delay_ms * steps_per_ms + 0.5) / steps_per_ms;
    return (qs_reflection){qs_clamp(delay_ms, 1000 / draw->rate_hz, QS_QREVERB_MAX_DELAY_MS),
                           QS_MIN(gain, MAX_GAIN) * qs_loss_gain(draw->loss, delay_ms), substate};
}

int qs_draw_reflections(const qs_draw *draw, int state,
                        qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES])
{
    const qs_shape *shape = &draw->shape;
    const qs_state_chances *chances = &draw->chances[state];
    double time_ms = time_uncertainty_ms(shape, chances->time);
    double delay_ms = fabs(time_ms) + shape->offset_ms;
    double gain = shape->amplitude * amplitude_precision(time_ms) * state_decay(shape, state + 1);
    if (collapses(shape, chances->collapse)) {
        reflections[0] = reflection(draw, delay_ms, gain * shape->collapsed_factor, 0);
        return 1;
    }
    for (int sub = 1; sub <= shape->substates; sub++)
        reflections[sub - 1] =
            reflection(draw, delay_ms + shape->jitter_ms * chances->jitter[sub - 1],
                       gain * shape->superposed_factor / sub, sub);
    return shape->substates;
}

double qs_expected_reflections(const qs_shape *shape)
{
    return shape->states * (1 + shape->threshold * (shape->substates - 1));
}

/* The mean of |N(mean, deviation)|. */
static double folded_mean(double mean, double deviation)
{
    if (deviation == 0)
        return mean;
    double z = mean / deviation;
    return deviation * sqrt(2 / QS_PI) * exp(-z * z / 2) + mean * erf(z / sqrt(2));
}

double qs_expected_delay_ms(const qs_shape *shape)
{
    double centre_ms = folded_mean(shape->mean_ms, shape->spread_ms) + shape->offset_ms;
    /* Jitter lengthens the mean only where negative delays are cut off. */
    return (centre_ms + folded_mean(centre_ms, shape->jitter_ms)) / 2;
}

double qs_shape_t30_ms(const qs_shape *shape)
{
    return shape->decay_ms != QS_DECAY_OFF
               ? shape->decay_ms
               : fmax(DELAYS_PER_T30 * qs_expected_delay_ms(shape), SHORTEST_T30_MS);
}
