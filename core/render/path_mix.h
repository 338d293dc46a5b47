/* Voices as the mixing kernel sees them. */
#ifndef QS_RENDER_PATH_MIX_H
#define QS_RENDER_PATH_MIX_H

#include "dsp/ramp.h"
#include "render/band_filter.h"
#include "render/fractional_line.h"

#include <stddef.h>

/* A walk changes a path's colour so little that its weights can move in steps too small to hear,
 * one for each QS_BUS_FRAMES, at half the cost of moving every frame. */
typedef enum { QS_WEIGHTS_REST, QS_WEIGHTS_STEP, QS_WEIGHTS_SLIDE } qs_weight_motion;

/* Each value of a voice is its target plus `remaining` times its offset. */
typedef struct {
    qs_ramp remaining; /* from 1 to 0 */
    double delay_target, delay_offset;
    bool fading_out;
    float trail; /* the share left, as its ramp began, of a path lost during a movement; else 0 */
    bool coloured, target_coloured; /* whether it uses more buses than the first */
    qs_weight_motion weight_motion;
    float *targets, *offsets; /* a gain for each channel, then a weight for each bus */
} qs_path_voice;

typedef struct {
    int channels, bus_count;
    qs_bus *buses; /* channel by channel */
    int frames_since_step;
} qs_path_mix;

/* Adds the voices' shares of the line's last write to the buses. No ramp may end, and no step be
 * due, before its last frame. */
typedef void qs_path_mix_kernel(const qs_path_mix *mix, const qs_path_voice *voices, size_t count,
                                const qs_fractional_line *line, int frames);
QS_SIMD_DECLARE(qs_path_mix_kernel, qs_path_mix_run);

#endif
