#include "poisson/settings.h"

#include "base/memory.h"
#include "base/random.h"

#include <string.h>

static const char *const mode_names[] = {"standard", "dense", "sparse", "rhythmic", "chaotic", 0};
static const char *const spatial_names[] = {"mono",    "wide",  "rotating", "binaural",
                                            "scatter", "apart", 0};
static const char *const envelope_names[] = {"hann", "percussive", "swell", "flat", 0};
static const char *const preset_names[] = {"standard", "dense",  "sparse", "rhythmic", "chaotic",
                                           "shimmer",  "rumble", "rain",   "pulse",    "bells",
                                           "blur",     "rewind", 0};

static void apply_preset(void *part);
static void apply_mode(void *part);

/* With both of their numbers, two values can always be joined by a ramp. */
static void complete_pairs(void *part)
{
    qs_poisson_settings *settings = part;
    for (qs_list *transpose = &settings->transpose; transpose->count < 2;)
        transpose->values[transpose->count++] = 0;
    if (settings->grid.count == 1)
        settings->grid.values[settings->grid.count++] = 1;
}

const qs_param qs_poisson_params[] = {
    {"preset", QS_CHOICE(qs_poisson_settings, preset), .choices = preset_names,
     .apply = apply_preset, .help = "sets the next eight, and envelope, reverse and grid"},
    {"mode", QS_CHOICE(qs_poisson_settings, mode), .choices = mode_names, .apply = apply_mode,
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
     .initial = 3, .ramps = true, .help = "number of independent Poisson processes"},
    {"randomize", QS_SWITCH(qs_poisson_settings, randomize), .initial = 1,
     .help = "varies each layer's rate by chance"},
    {"spatial", QS_CHOICE(qs_poisson_settings, spatial), .choices = spatial_names,
     .help = "how the grains reach the outlets"},
    {"duration", QS_REAL(qs_poisson_settings, duration_ms), .unit = "ms", .max = 1e11,
     .jumps = true, .help = "length of a run; 0 is endless"},
    {"fade", QS_REAL(qs_poisson_settings, fade_ms), .unit = "ms", .max = 3600000, .initial = 2000,
     .jumps = true, .help = "fade in and out of a run"},
    {"length", QS_LIST(qs_poisson_settings, length_ms), .unit = "ms", .min = 1, .max = 3600000,
     .max_count = 2, .ramps = true,
     .help = "shortest and longest grain; empty leaves it to preset and mode"},
    {"scale", QS_LIST(qs_poisson_settings, scale), .min = -128, .max = 128,
     .max_count = QS_MAX_LIST, .help = "pitch classes to snap to; empty turns it off"},
    {"transpose", QS_LIST(qs_poisson_settings, transpose), .unit = "semitones", .min = -96,
     .max = 96, .max_count = 2, .ramps = true, .apply = complete_pairs,
     .help = "shift of every grain, and a random spread to either side"},
    {"envelope", QS_CHOICE(qs_poisson_settings, envelope), .choices = envelope_names,
     .help = "shape of a grain's loudness"},
    {"reverse", QS_REAL(qs_poisson_settings, reverse), .max = 1,
     .help = "chance that a grain plays backwards"},
    {"grid", QS_LIST(qs_poisson_settings, grid), .unit = "ms", .max = 60000, .max_count = 2,
     .ramps = true, .apply = complete_pairs,
     .help = "period of a pulse, and its pull on the onsets, 0 to 1; empty or 0 turns it off"},
    {"root", QS_REAL(qs_poisson_settings, root_hz), .unit = "Hz", .min = 1, .max = 100000,
     .initial = 261.626, .help = "grain frequency that plays the source at its own speed"},
    {"position", QS_LIST(qs_poisson_settings, position), .max = 1, .max_count = 2, .ramps = true,
     .help = "part of the source that grains read; empty is all of it"},
    {"history", QS_REAL(qs_poisson_settings, history_ms), .unit = "ms", .min = 10, .max = 300000,
     .initial = 2000, .jumps = true, .help = "how far back grains read the input"},
    {"match", QS_SWITCH(qs_poisson_settings, match), .help = "allows for the level of the source"},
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

bool qs_poisson_check(const qs_poisson_settings *settings, qs_error *error)
{
    const qs_list *transpose = &settings->transpose, *grid = &settings->grid;
    if (transpose->count == 2 && transpose->values[1] < 0)
        return qs_fail(error,
                       "transpose: a spread of %g is not allowed; it takes 0 to 96 semitones",
                       transpose->values[1]);
    if (grid->count > 0 && grid->values[0] > 0 && grid->values[0] < 1)
        return qs_fail(error, "grid: a period of %g ms is not allowed; it takes 1 to 60000, or 0",
                       grid->values[0]);
    if (grid->count == 2 && grid->values[1] > 1)
        return qs_fail(error, "grid: a pull of %g is not allowed; it takes 0 to 1",
                       grid->values[1]);
    return true;
}

const qs_param qs_poisson_ramped[] = {{"preset", QS_REAL(qs_poisson_settings, usual_length_ms[0]),
                                       .min = 1, .max = 3600000, .max_count = 2},
                                      {0}};

/* No ramp leads through the periods that are too short. */
bool qs_poisson_jumps(const qs_param *row, const void *before, const void *after)
{
    const qs_poisson_settings *from = before, *to = after;
    return row->offset == offsetof(qs_poisson_settings, grid) &&
           (from->grid.values[0] == 0 || to->grid.values[0] == 0);
}

static const double mode_lengths_ms[][2] = {
    {100, 300}, {30, 110}, {300, 800}, {80, 200}, {50, 350}};

/* In the order of their names. A base of 261.626 Hz plays a source at its own pitch. */
static const struct preset {
    qs_poisson_mode mode;
    double duration_ms, base_hz, range_hz, low_per_s, high_per_s;
    int layers;
    bool randomize;
    qs_poisson_spatial spatial;
    qs_envelope_shape envelope;
    double length_ms[2]; /* or 0 for the mode's */
    double reverse, grid_ms;
} presets[] = {
    // clang-format off
    {QS_POISSON_STANDARD, 12000, 100, 300, 3, 15, 3, true, QS_POISSON_MONO},
    {QS_POISSON_DENSE, 10000, 150, 400, 10, 25, 4, true, QS_POISSON_WIDE},
    {QS_POISSON_SPARSE, 20000, 80, 500, 1, 5, 3, true, QS_POISSON_ROTATING},
    {QS_POISSON_RHYTHMIC, 15000, 120, 200, 5, 12, 4, false, QS_POISSON_MONO},
    {QS_POISSON_CHAOTIC, 12000, 100, 600, 2, 20, 5, true, QS_POISSON_WIDE},
    {QS_POISSON_RHYTHMIC, 20000, 1760, 120, 3, 7, 5, true, QS_POISSON_APART,
     QS_ENVELOPE_HANN, {150, 900}},
    {QS_POISSON_CHAOTIC, 20000, 28, 45, 4, 12, 4, true, QS_POISSON_APART,
     QS_ENVELOPE_HANN, {250, 1200}},
    {QS_POISSON_CHAOTIC, 15000, 1500, 6000, 20, 90, 6, true, QS_POISSON_APART,
     QS_ENVELOPE_PERCUSSIVE, {3, 25}},
    {QS_POISSON_RHYTHMIC, 16000, 110, 4, 1.5, 2.5, 8, false, QS_POISSON_SCATTER,
     QS_ENVELOPE_PERCUSSIVE, {100, 320}, .grid_ms = 125},
    {QS_POISSON_CHAOTIC, 30000, 500, 900, 0.5, 1.5, 4, true, QS_POISSON_SCATTER,
     QS_ENVELOPE_PERCUSSIVE, {1500, 5000}},
    {QS_POISSON_STANDARD, 15000, 261.626, 0, 20, 20, 3, false, QS_POISSON_APART,
     QS_ENVELOPE_HANN, {80, 240}},
    {QS_POISSON_STANDARD, 15000, 261.626, 0, 2, 2, 3, false, QS_POISSON_APART,
     QS_ENVELOPE_FLAT, {300, 700}, .reverse = 1},
    // clang-format on
};

_Static_assert(QS_COUNT(presets) + 1 == QS_COUNT(preset_names), "a name for each preset");

static void apply_mode(void *part)
{
    qs_poisson_settings *settings = part;
    const double *own = presets[settings->preset].length_ms;
    memcpy(settings->usual_length_ms, own[0] > 0 ? own : mode_lengths_ms[settings->mode],
           sizeof settings->usual_length_ms);
}

static void apply_preset(void *part)
{
    qs_poisson_settings *settings = part;
    const struct preset *preset = &presets[settings->preset];
    settings->mode = preset->mode;
    settings->base_hz = preset->base_hz;
    settings->range_hz = preset->range_hz;
    settings->low_per_s = preset->low_per_s;
    settings->high_per_s = preset->high_per_s;
    settings->layers = preset->layers;
    settings->randomize = preset->randomize;
    settings->spatial = preset->spatial;
    settings->envelope = preset->envelope;
    settings->reverse = preset->reverse;
    settings->grid = (qs_list){preset->grid_ms > 0 ? 2 : 0, {preset->grid_ms, 1}};
    apply_mode(settings);
}

void qs_poisson_settings_init(qs_poisson_settings *settings)
{
    qs_params_reset(qs_poisson_params, settings);
    apply_mode(settings);
    complete_pairs(settings);
}

double qs_poisson_render_ms(const qs_poisson_settings *settings)
{
    return settings->duration_ms > 0 ? settings->duration_ms
                                     : presets[settings->preset].duration_ms;
}
