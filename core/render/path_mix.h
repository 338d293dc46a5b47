/* Voices as the mixing kernel sees them. */
#ifndef QS_RENDER_PATH_MIX_H
#define QS_RENDER_PATH_MIX_H

#include "dsp/ramp.h"
#include "render/band_filter.h"
#include "render/fractional_line.h"

#include <stddef.h>

/* Each value of a voice is its target plus `remaining` times its offset. */
typedef struct {
    qs_ramp remaining; /* from 1 to 0 */
    double delay_target, delay_offset;
    bool fading_out;
    bool coloured;     /* uses more buses than the first */
    bool weights_move; /* has offsets among its weights */
    bool target_coloured;
    float *targets, *offsets; /* a gain for each channel, then a weight for each bus */
} qs_path_voice;

typedef struct {
    int channels, bus_count;
    qs_bus *buses; /* channel by channel */
} qs_path_mix;

/* Adds the voices' shares of the line's last write to the buses. No ramp may end before then. */
typedef void qs_path_mix_kernel(const qs_path_mix *mix, const qs_path_voice *voices, size_t count,
                                const qs_fractional_line *line, int frames);
QS_SIMD_DECLARE(qs_path_mix_kernel, qs_path_mix_run);

#endif
