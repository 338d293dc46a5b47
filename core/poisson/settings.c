#include "poisson/settings.h"

#include "base/random.h"

static const char *const mode_names[] = {"standard", "dense", "sparse", "rhythmic", "chaotic", 0};
static const char *const spatial_names[] = {"mono", "wide", "rotating", "binaural", "scatter", 0};

const qs_param qs_poisson_params[] = {
    {"preset", QS_CHOICE(qs_poisson_settings, preset), .choices = mode_names,
     .help = "sets mode, base, range, low, high, layers, randomize and spatial"},
    {"mode", QS_CHOICE(qs_poisson_settings, mode), .choices = mode_names,
     .help = "the rules for rates, frequencies, lengths and amplitudes"},
    {"base", QS_REAL(qs_poisson_settings, base_hz), .unit = "Hz", .min = 1, .max = 100000,
     .initial = 100, .help = "frequency that the grains start from"},
    {"range", QS_REAL(qs_poisson_settings, range_hz), .unit = "Hz", .max = 100000, .initial = 300,
     .help = "spread of the frequencies above the base"},
    {"low", QS_REAL(qs_poisson_settings, low_per_s), .unit = "per second", .max = 100000,
     .initial = 3, .help = "low rate of a layer"},
    {"high", QS_REAL(qs_poisson_settings, high_per_s), .unit = "per second", .max = 100000,
     .initial = 15, .help = "high rate of a layer"},
    {"layers", QS_WHOLE(qs_poisson_settings, layers), .min = 1, .max = QS_POISSON_MAX_LAYERS,
     .initial = 3, .help = "number of independent Poisson processes"},
    {"randomize", QS_SWITCH(qs_poisson_settings, randomize), .initial = 1,
     .help = "varies each layer's rate by chance"},
    {"spatial", QS_CHOICE(qs_poisson_settings, spatial), .choices = spatial_names,
     .help = "how the grains reach the outlets"},
    {"duration", QS_REAL(qs_poisson_settings, duration_ms), .unit = "ms", .max = 1e11,
     .help = "length of a run; 0 is endless"},
    {"fade", QS_REAL(qs_poisson_settings, fade_ms), .unit = "ms", .max = 3600000, .initial = 2000,
     .help = "fade in and out of a run"},
    {"length", QS_LIST(qs_poisson_settings, length_ms), .unit = "ms", .min = 1, .max = 3600000,
     .max_count = 2, .help = "shortest and longest grain; empty leaves it to the mode"},
    {"scale", QS_LIST(qs_poisson_settings, scale), .min = -128, .max = 128,
     .max_count = QS_MAX_LIST, .help = "pitch classes to snap to; empty turns it off"},
    {"root", QS_REAL(qs_poisson_settings, root_hz), .unit = "Hz", .min = 1, .max = 100000,
     .initial = 261.626, .help = "grain frequency that plays the source at its own speed"},
    {"position", QS_LIST(qs_poisson_settings, position), .max = 1, .max_count = 2,
     .help = "part of the source that grains read; empty is all of it"},
    {"voices", QS_WHOLE(qs_poisson_settings, voices), .min = 1, .max = QS_POISSON_MAX_VOICES,
     .initial = 4096, .help = "most grains that sound at once"},
    {"normalize", QS_SWITCH(qs_poisson_settings, normalize), .initial = 1,
     .help = "keeps the level at any density, and peaks at or under 0.9"},
    {"raw", QS_SWITCH(qs_poisson_settings, raw), .help = "applies neither gain nor fade"},
    {"report", QS_SWITCH(qs_poisson_settings, report), .help = "reports every grain"},
    QS_SEED_PARAM(qs_poisson_settings, seed),
    {"draw", QS_WHOLE(qs_poisson_settings, draw), .max = QS_POISSON_DRAWS - 1,
     .help = "which of the seed's draws of layer rates is in use; bang takes the next"},
    {0}};

static const struct preset {
    double duration_ms, base_hz, range_hz, low_per_s, high_per_s;
    int layers;
    bool randomize;
    qs_poisson_spatial spatial;
} presets[] = {
    [QS_POISSON_STANDARD] = {12000, 100, 300, 3, 15, 3, true, QS_POISSON_MONO},
    [QS_POISSON_DENSE] = {10000, 150, 400, 10, 25, 4, true, QS_POISSON_WIDE},
    [QS_POISSON_SPARSE] = {20000, 80, 500, 1, 5, 3, true, QS_POISSON_ROTATING},
    [QS_POISSON_RHYTHMIC] = {15000, 120, 200, 5, 12, 4, false, QS_POISSON_MONO},
    [QS_POISSON_CHAOTIC] = {12000, 100, 600, 2, 20, 5, true, QS_POISSON_WIDE},
};

void qs_poisson_apply_preset(qs_poisson_settings *settings)
{
    const struct preset *preset = &presets[settings->preset];
    settings->mode = settings->preset;
    settings->base_hz = preset->base_hz;
    settings->range_hz = preset->range_hz;
    settings->low_per_s = preset->low_per_s;
    settings->high_per_s = preset->high_per_s;
    settings->layers = preset->layers;
    settings->randomize = preset->randomize;
    settings->spatial = preset->spatial;
}

double qs_poisson_render_ms(const qs_poisson_settings *settings)
{
    return settings->duration_ms > 0 ? settings->duration_ms
                                     : presets[settings->preset].duration_ms;
}
