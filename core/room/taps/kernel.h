/* Taps as the kernel sees them.
 *
 * A line has two rows: the signal, and the signal half a sample later than QS_HALF_LAG. Together
 * they are the signal at twice the rate, where four points interpolate well, and a tap reads a
 * third of the memory that render/fractional_line.h would. */
#ifndef QS_ROOM_TAPS_KERNEL_H
#define QS_ROOM_TAPS_KERNEL_H

#include "base/simd.h"
#include "dsp/blocker.h"
#include "dsp/delay_line.h"
#include "render/interpolation.h"
#include "room/taps/colour.h"

enum {
    QS_HALF_LAG = QS_SINC_TAPS / 2 - 1,
    /* What a line must hold beyond its longest delay. */
    QS_TAP_MARGIN = 2 * QS_CHUNK + QS_SINC_TAPS
};

/* The fastest change of delay, in frames per frame. */
#define QS_TAP_MAX_SLOPE 0.25

/* Each value is that at the start of the control period, and changes by its step every frame. */
typedef struct {
    float states[QS_COLOUR_WEIGHTS], weights[QS_COLOUR_WEIGHTS], weight_steps[QS_COLOUR_WEIGHTS];
    double delay, delay_step;
    const qs_delay_line *line;
    float *gains, *gain_steps; /* by channel, and at -1 for `solo` */
    bool weights_move;
} qs_tap_signal;

typedef struct {
    float poles[QS_COLOUR_WEIGHTS];
    int channels;
    int chunk_start; /* in the control period */
    float (*sums)[QS_CHUNK];
    float *solo; /* NULL, or one more channel, for this source alone */
} qs_tap_mix;

/* Adds a span of a chunk, up to whose end the lines have been written. Frames beside the span may
 * be changed, and mean nothing. A qs_tap_signal starts every `stride` bytes. */
typedef void qs_tap_kernel(const qs_tap_mix *mix, char *taps, size_t stride, size_t count,
                           qs_frame_span span);
QS_SIMD_DECLARE(qs_tap_kernel, qs_taps_mix);

/* Writes up to a chunk to both rows. `sinc` is for a fraction of one half. */
typedef void qs_tap_write_kernel(qs_delay_line *line, const float *sinc, const float *input,
                                 int frames);
QS_SIMD_DECLARE(qs_tap_write_kernel, qs_taps_write);

#endif
