/* What a patcher can set in the quantum uncertainty reverb, and the presets. */
#ifndef QS_QREVERB_SETTINGS_H
#define QS_QREVERB_SETTINGS_H

#include "base/param.h"

enum { QS_QREVERB_MAX_STATES = 1000, QS_QREVERB_MAX_SUBSTATES = 16 };

typedef enum { QS_LEFT, QS_RIGHT, QS_SIDES } qs_side;
typedef enum { QS_TOPOLOGY_CASCADE, QS_TOPOLOGY_TAPS } qs_topology;

/* The numbers that turn one channel's chance draws into reflections. */
typedef struct {
    int states, substates;
    double mean_ms, spread_ms, offset_ms, jitter_ms;
    double threshold, amplitude, decay_min, decay_range;
    double collapsed_factor, superposed_factor; /* fixed for each side */
    double decay_ms, damping;                   /* the same on both sides */
} qs_shape;

typedef struct {
    qs_shape left;
    qs_shape right; /* a field holds QS_FOLLOWS_LEFT unless it is overridden */
    qs_topology topology;
    double decay_ms; /* or QS_DECAY_OFF */
    double diffusion, damping, cross;
    double wet, dry;
    bool freeze, raw;
    double evolve_ms;  /* 0: off */
    double trigger_db; /* QS_TRIGGER_OFF, or the level of an onset */
    double tail_ms, fade_ms;
} qs_qreverb_settings;

#define QS_FOLLOWS_LEFT (-1)
#define QS_DECAY_OFF (-1)
#define QS_TRIGGER_OFF 1000

extern const qs_param qs_qreverb_params[];

/* The right channel's overrides: the same names and ranges, and the word "auto". */
extern const qs_param qs_qreverb_right_params[];

extern const char *const qs_qreverb_preset_names[];

/* The Medium preset, and every other default. */
qs_qreverb_settings qs_qreverb_defaults(void);

/* Sets both channels' shapes, decay, diffusion, damping, cross and tail; leaves the rest. */
void qs_qreverb_apply_preset(qs_qreverb_settings *settings, int preset);

/* One side's complete shape. The right follows the left in the script's ratios. Under `raw` it has
 * no decay or damping. */
qs_shape qs_qreverb_shape(const qs_qreverb_settings *settings, qs_side side);

#endif
