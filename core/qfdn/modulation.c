#include "qfdn/modulation.h"

#include "base/numbers.h"

/* The pairs swing at rates spread over an octave by the golden ratio. */
static const double slowest_hz = 0.55;
static const double paces[QS_QFDN_PAIRS] = {1, 1.618, 1.236, 1.854, 1.472, 1.09, 1.708, 1.326};

/* The tangent of half the widest angle. */
static const double widest = 1;

static const double full_depth_s = 0.2;
static const double golden_radians = 2.39996;

/* The tangent of half an angle gives its cosine and sine without a library call. */
static qs_qfdn_turn present_turn(const qs_qfdn_modulation *modulation, int pair)
{
    double tangent = widest * modulation->depth * modulation->swings[pair][0];
    double scale = 2 / (1 + tangent * tangent);
    return (qs_qfdn_turn){scale - 1, scale * tangent};
}

void qs_qfdn_modulation_init(qs_qfdn_modulation *modulation, int tick_frames, double rate_hz)
{
    *modulation = (qs_qfdn_modulation){.tick_frames = tick_frames, .tick_s = tick_frames / rate_hz};
    for (int pair = 0; pair < QS_QFDN_PAIRS; pair++) {
        modulation->swings[pair][0] = sin(golden_radians * pair);
        modulation->swings[pair][1] = cos(golden_radians * pair);
        modulation->turns[pair].cosine = 1;
    }
}

void qs_qfdn_modulation_set(qs_qfdn_modulation *modulation, double depth, double speed,
                            bool at_once)
{
    modulation->wanted_depth = depth;
    modulation->speed = speed;
    if (!at_once)
        return;
    modulation->depth = depth;
    modulation->is_on = depth > 0;
    for (int pair = 0; pair < QS_QFDN_PAIRS; pair++)
        modulation->turns[pair] = present_turn(modulation, pair);
}

void qs_qfdn_modulation_tick(qs_qfdn_modulation *modulation)
{
    modulation->is_on = modulation->depth > 0 || modulation->wanted_depth > 0;
    if (!modulation->is_on)
        return;
    qs_qfdn_turn *turns = modulation->turns;
    for (int pair = 0; pair < QS_QFDN_PAIRS; pair++)
        turns[pair] = present_turn(modulation, pair);
    double most = modulation->tick_s / full_depth_s;
    modulation->depth =
        qs_clamp(modulation->wanted_depth, modulation->depth - most, modulation->depth + most);
    double slowest_radians = QS_TWO_PI * slowest_hz * modulation->speed * modulation->tick_s;
    double per_frame = 1.0 / modulation->tick_frames;
    for (int pair = 0; pair < QS_QFDN_PAIRS; pair++) {
        /* Two shears, which keep the oscillator's amplitude for ever. */
        double *swing = modulation->swings[pair];
        double radians = slowest_radians * paces[pair];
        swing[0] += radians * swing[1];
        swing[1] -= radians * swing[0];
        qs_qfdn_turn next = present_turn(modulation, pair);
        turns[pair].cosine_step = (next.cosine - turns[pair].cosine) * per_frame;
        turns[pair].sine_step = (next.sine - turns[pair].sine) * per_frame;
    }
}
