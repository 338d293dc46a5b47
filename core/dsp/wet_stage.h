/* What every reverb does last to its wet signal: pre-delay, low cut, high cut and width.
 *
 *     qs_wet_stage stage = {.settings = qs_wet_neutral()};
 *     qs_wet_stage_init(&stage, 2, 48000);
 *     stage.settings.predelay_ms = 30;
 *     qs_wet_stage_update(&stage, &error);
 *     qs_wet_stage_process(&stage, wet, frames);
 *
 * Changes apply at once until the first frame, and are smoothed after it. A control that is neutral
 * is skipped, so that it costs nothing and changes no bit.
 */
#ifndef QS_DSP_WET_STAGE_H
#define QS_DSP_WET_STAGE_H

#include "base/numbers.h"
#include "base/param.h"
#include "dsp/delay_line.h"
#include "dsp/layout.h"
#include "dsp/ramp.h"

typedef struct {
    double predelay_ms, lowcut_hz, highcut_hz, width;
} qs_wet_settings;

extern const qs_param qs_wet_params[];

qs_wet_settings qs_wet_neutral(void);

typedef struct {
    qs_ramp pitch; /* the logarithm of the warped cutoff */
    qs_ramp share; /* 0 is off */
    float states[2][QS_MAX_CHANNELS];
} qs_wet_filter;

/* All but `settings` is private. */
typedef struct {
    qs_wet_settings settings;
    int channels, mixed_channels;
    bool is_ambisonic, has_run;
    double rate_hz;

    qs_delay_line line; /* a row for each channel, once there has been a pre-delay */
    int recorded;
    int delay, old_delay, wanted_delay;
    qs_ramp crossfade, width;
    qs_wet_filter lowcut, highcut;
} qs_wet_stage;

/* For a stage that is zeroed but for neutral settings. Width then treats the channels as speakers.
 */
void qs_wet_stage_init(qs_wet_stage *stage, int channels, double rate_hz);
void qs_wet_stage_free(qs_wet_stage *stage);

/* Follows `settings`. The first pre-delay allocates; on failure nothing changes. */
bool qs_wet_stage_update(qs_wet_stage *stage, qs_error *error);

/* A new rate gives up the delayed sound. On failure nothing changes. */
bool qs_wet_stage_set_rate(qs_wet_stage *stage, double rate_hz, qs_error *error);

/* Tells width which channels are in use, and whether they are ambisonic. */
void qs_wet_stage_set_layout(qs_wet_stage *stage, const qs_layout *layout);

/* Cheap enough for a perform routine. */
void qs_wet_stage_clear(qs_wet_stage *stage);

/* Whether qs_wet_stage_process would change the signal. It must be called all the same. */
bool qs_wet_stage_is_active(const qs_wet_stage *stage);

/* In place, on up to QS_MAX_FRAMES frames of every channel. */
void qs_wet_stage_process(qs_wet_stage *stage, float *const *channels, int frames);

#endif
