#include "poisson/draw.h"

qs_random qs_onset_stream(const qs_poisson_settings *settings)
{
    return qs_random_start(settings->seed, 2 * (uint64_t)settings->draw);
}

qs_chances qs_chances_start(const qs_poisson_settings *settings)
{
    uint64_t draw = (uint64_t)settings->draw;
    return (qs_chances){qs_random_start(settings->seed, 2 * draw + 1),
                        qs_random_start(settings->seed, 2 * QS_POISSON_DRAWS + draw)};
}

/* So that Pd can report exactly what sounds. GCC 12 drops a pair of plain casts that it has
 * vectorised. */
static double rounded(double value)
{
    volatile float narrow = (float)value;
    return narrow;
}

qs_grain_draw qs_grain_draw_next(qs_chances *chances, const qs_poisson_settings *settings,
                                 const qs_onsets *onsets)
{
    /* Every grain draws all of them, so that no setting shifts the chances of another. */
    enum { LAYER, FREQUENCY, LENGTH = FREQUENCY + 2, DIRECTION, PLACE = DIRECTION + 2, CHANCES };
    double chance[CHANCES];
    for (int i = 0; i < CHANCES; i++)
        chance[i] = qs_random_uniform(&chances->rules);
    double spread = qs_random_uniform(&chances->variations);
    bool backwards = qs_random_uniform(&chances->variations) < settings->reverse;

    int layer = qs_onsets_layer(onsets, chance[LAYER]);
    double mode_hz = qs_grain_frequency_hz(settings, layer, &chance[FREQUENCY]);
    qs_grain grain = {.layer = layer,
                      .frequency_hz = rounded(qs_grain_pitch_hz(settings, mode_hz, spread)),
                      .length_ms = rounded(qs_grain_length_ms(settings, chance[LENGTH])),
                      .amplitude = qs_grain_amplitude(settings),
                      .envelope = backwards ? qs_envelope_backwards(settings->envelope)
                                            : settings->envelope};
    return (qs_grain_draw){grain,
                           {chance[DIRECTION], chance[DIRECTION + 1]},
                           qs_grain_position(settings, chance[PLACE]),
                           (backwards ? -1 : 1) * grain.frequency_hz / settings->root_hz};
}
