#include "qreverb/settings.h"

#define REAL(field) QS_REAL(qs_qreverb_settings, field)
#define WHOLE(field) QS_WHOLE(qs_qreverb_settings, field)

/* The rows that both channels have: name, field and its kind, unit, range, default, help. The
 * counts come last, so that a dump of many short delays does not pass through many long ones. */
#define SHAPE_ROWS(ROW)                                                                            \
    ROW("mean", REAL, mean_ms, "ms", 0, 2000, 180, "centre of the states' times")                  \
    ROW("spread", REAL, spread_ms, "ms", 0, 2000, 350, "deviation of the states' times")           \
    ROW("offset", REAL, offset_ms, "ms", 0, 1000, 20, "added to every delay")                      \
    ROW("jitter", REAL, jitter_ms, "ms", 0, 500, 15, "deviation of the substates of one state")    \
    ROW("threshold", REAL, threshold, NULL, 0, 1, 0.65, "chance that a state is in superposition") \
    ROW("amplitude", REAL, amplitude, NULL, 0, 1, 0.25, "base gain of a reflection")               \
    ROW("decaymin", REAL, decay_min, NULL, 0, 1, 0.7, "weight of the last state")                  \
    ROW("decayrange", REAL, decay_range, NULL, 0, 1, 0.3, "extra weight of the first state")       \
    ROW("substates", WHOLE, substates, NULL, 1, QS_QREVERB_MAX_SUBSTATES, 4,                       \
        "reflections of a state in superposition")                                                 \
    ROW("states", WHOLE, states, NULL, 1, QS_QREVERB_MAX_STATES, 35, "number of states")

#define LEFT_ROW(name, kind, field, units, low, high, value, text)                                 \
    {name,          kind(left.field),   .unit = (units), .min = (low),                             \
     .max = (high), .initial = (value), .help = (text)},

#define RIGHT_ROW(name, kind, field, units, low, high, value, text)                                \
    {name,          kind(right.field),          .unit = (units), .min = (low),                     \
     .max = (high), .initial = QS_FOLLOWS_LEFT, .word = "auto",  .word_value = QS_FOLLOWS_LEFT,    \
     .help = (text)},

static const char *const topology_names[] = {"cascade", "taps", NULL};

const qs_param qs_qreverb_params[] = {
    SHAPE_ROWS(LEFT_ROW) /* and for both channels at once: */
    {"topology", QS_CHOICE(qs_qreverb_settings, topology), .choices = topology_names,
     .help = "feedback combs in series, or parallel taps"},
    {"decay", REAL(decay_ms), .unit = "ms", .min = 200, .max = 600000, .initial = QS_DECAY_OFF,
     .word = "off", .word_value = QS_DECAY_OFF, .help = "the T30 at 1 kHz, whatever the draw"},
    {"diffusion", REAL(diffusion), .max = 1, .help = "smears each echo into a wash"},
    {"damping", REAL(damping), .max = 1, .help = "how much sooner the treble dies"},
    {"cross", REAL(cross), .max = 1, .help = "how much each input feeds the other channel"},
    {"freeze", QS_SWITCH(qs_qreverb_settings, freeze),
     .help = "closes the input and holds the sound"},
    {"wet", REAL(wet), .max = 4, .initial = 0.5, .help = "gain of the reflections"},
    {"dry", REAL(dry), .max = 4, .initial = 1, .help = "gain of the input"},
    {"raw", QS_SWITCH(qs_qreverb_settings, raw), .help = "the script's untouched output"},
    {"evolve", REAL(evolve_ms), .unit = "ms", .max = 86400000,
     .help = "time in which every state is redrawn; 0 is off"},
    {"trigger", REAL(trigger_db), .unit = "dB", .min = -100, .max = 20, .initial = QS_TRIGGER_OFF,
     .word = "off", .word_value = QS_TRIGGER_OFF, .help = "an onset above this level draws anew"},
    {"tail", REAL(tail_ms), .unit = "ms", .max = 60000, .initial = 1000,
     .help = "how long the sound lasts after release, or after a rendered input"},
    {"fade", REAL(fade_ms), .unit = "ms", .max = 60000, .initial = 1000,
     .help = "length of the closing fade"},
    {0}};

const qs_param qs_qreverb_right_params[] = {SHAPE_ROWS(RIGHT_ROW){0}};

const char *const qs_qreverb_preset_names[] = {"subtle", "medium",  "heavy", "extreme", "close",
                                               "lush",   "scatter", "bloom", "cavern",  NULL};

/* The first four are the guide's. */
static const struct {
    int states, substates;
    double mean_ms, spread_ms, threshold, amplitude, tail_ms;
    double decay_ms, diffusion, damping, cross;
} presets[] = {{20, 3, 180, 250, 0.7, 0.18, 800, QS_DECAY_OFF},
               {35, 4, 180, 350, 0.65, 0.25, 1000, QS_DECAY_OFF},
               {45, 5, 180, 420, 0.62, 0.28, 1300, QS_DECAY_OFF},
               {60, 6, 180, 500, 0.6, 0.3, 1800, QS_DECAY_OFF},
               {10, 2, 10, 40, 0.6, 0.25, 1200, 700, 0.8, 0.4, 0.6},
               {8, 3, 200, 300, 0.6, 0.25, 3000, 2400, 0.9, 0.5, 0.6},
               {12, 3, 300, 400, 0.4, 0.4, 4000, 3200, 0.2, 0.5, 0.3},
               {24, 3, 700, 250, 0.7, 0.25, 2500, QS_DECAY_OFF, 1, 0.3, 0.6},
               {16, 3, 400, 600, 0.6, 0.3, 14000, 12000, 1, 0.85, 0.8}};

qs_qreverb_settings qs_qreverb_defaults(void)
{
    qs_qreverb_settings settings = {0};
    qs_params_reset(qs_qreverb_params, &settings);
    qs_params_reset(qs_qreverb_right_params, &settings);
    return settings;
}

void qs_qreverb_apply_preset(qs_qreverb_settings *settings, int preset)
{
    qs_qreverb_settings defaults = qs_qreverb_defaults();
    settings->left = defaults.left;
    settings->right = defaults.right;
    settings->left.states = presets[preset].states;
    settings->left.substates = presets[preset].substates;
    settings->left.mean_ms = presets[preset].mean_ms;
    settings->left.spread_ms = presets[preset].spread_ms;
    settings->left.threshold = presets[preset].threshold;
    settings->left.amplitude = presets[preset].amplitude;
    settings->tail_ms = presets[preset].tail_ms;
    settings->decay_ms = presets[preset].decay_ms;
    settings->diffusion = presets[preset].diffusion;
    settings->damping = presets[preset].damping;
    settings->cross = presets[preset].cross;
}

/* `right_at_medium` is the script's constant, which goes with `left_at_medium`. */
static double follow(double override, double left, double left_at_medium, double right_at_medium)
{
    return override == QS_FOLLOWS_LEFT ? left / left_at_medium * right_at_medium : override;
}

qs_shape qs_qreverb_shape(const qs_qreverb_settings *settings, qs_side side)
{
    qs_shape left = settings->left, right = settings->right;
    left.decay_ms = settings->raw ? QS_DECAY_OFF : settings->decay_ms;
    left.damping = settings->raw ? 0 : settings->damping;
    left.collapsed_factor = 0.8;
    left.superposed_factor = 0.5;
    if (side == QS_LEFT)
        return left;
    return (qs_shape){
        .states = (int)follow(right.states, left.states, 1, 1),
        .substates = (int)follow(right.substates, left.substates, 1, 1),
        .mean_ms = follow(right.mean_ms, left.mean_ms, 180, 160),
        .spread_ms = follow(right.spread_ms, left.spread_ms, 350, 380),
        .offset_ms = follow(right.offset_ms, left.offset_ms, 20, 25),
        .jitter_ms = follow(right.jitter_ms, left.jitter_ms, 15, 18),
        .threshold = follow(right.threshold, left.threshold, 0.65, 0.62),
        .amplitude = follow(right.amplitude, left.amplitude, 0.25, 0.23),
        .decay_min = follow(right.decay_min, left.decay_min, 0.7, 0.65),
        .decay_range = follow(right.decay_range, left.decay_range, 0.3, 0.35),
        .decay_ms = left.decay_ms,
        .damping = left.damping,
        .collapsed_factor = 0.75,
        .superposed_factor = 0.45,
    };
}
