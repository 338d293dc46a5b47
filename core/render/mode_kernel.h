/* The resonators' arithmetic, a block of 64 frames at a time.
 *
 * A mode's state z is the sum of past input, each sample times p to its age. It is kept in double
 * precision and moves once a block, so rounding does not build up however low or long the mode is.
 * Within a block single precision is enough, and there is no recursion to wait for.
 */
#ifndef QS_RENDER_MODE_KERNEL_H
#define QS_RENDER_MODE_KERNEL_H

#include "render/mode_table.h"

typedef float qs_mode_block[QS_MODE_BLOCK];

/* One channel's sums, lane by lane. */
typedef float qs_mode_lanes[QS_MODE_BLOCK][QS_MAX_LANES];

/* With `advance`, first z = p^64 z + the sum of p^(64 - n) input[n], where a NULL input is
 * silence. Then each channel's ringing, the sum over the modes of Re(c p^n z), goes into `ringing`.
 * A page adds to that, or to `sums`, which are folded into it at the end. */
typedef struct {
    qs_mode_doubles *states;
    bool advance;
    const float *input;
    int channels;
    qs_mode_lanes *sums;
    qs_mode_block *ringing;
} qs_mode_pass;

/* A pass over one page. */
typedef void qs_mode_page_kernel(const qs_mode_page *page, const qs_mode_pass *pass);
QS_SIMD_DECLARE(qs_mode_page_kernel, qs_mode_ring_cell);
QS_SIMD_DECLARE(qs_mode_page_kernel, qs_mode_ring_grid);

/* A pass over a table, which writes the ringing of each channel. */
typedef void qs_mode_ring_kernel(const qs_mode_table *table, const qs_mode_pass *pass);
QS_SIMD_DECLARE(qs_mode_ring_kernel, qs_mode_ring);

/* Writes a block: `ringing` plus
 * the convolution of `input` with `response`. QS_MAX_LANES zeros precede `input`. */
typedef void qs_mode_onset_kernel(const float *ringing, const float *response, const float *input,
                                  float *output);
QS_SIMD_DECLARE(qs_mode_onset_kernel, qs_mode_onset);

#endif
