/* Modes as weights on a fixed grid of frequencies, as in a non-uniform Fourier transform with the
 * Kaiser-Bessel kernel (Jackson, Meyer, Nishimura and Macovski, 1991). Over the 64 frames of a
 * block, counted as m from its middle, a pole is a sum of the eight grid sines round it:
 *
 *     p^m = d(m) * sum over g of kernel(g - place) e^(i w_g m),   w_g = pi (g - 3.5) / 64
 *
 * 1 / d is the kernel's transform. The kernel is an entire function, so the place may be complex,
 * and that carries the decay. The error is about 140 dB down.
 */
#ifndef QS_RENDER_MODE_GRID_H
#define QS_RENDER_MODE_GRID_H

#include "base/simd.h"
#include "render/pole.h"

enum {
    QS_GRID_FRAMES = 32, /* m = 0.5 to 31.5; the other half of the block is their mirror image */
    QS_GRID_TAPS = QS_MAX_LANES,
    QS_GRID_POINTS = 2 * QS_GRID_FRAMES + QS_GRID_TAPS
};

/* d(m) cos(w_g m), both ways round. They serve as sines too: sin(w_g m) is the cosine of the point
 * as far from the other end, with the sign changing from frame to frame. */
typedef struct {
    float by_point[QS_GRID_POINTS][QS_GRID_FRAMES];
    float by_frame[QS_GRID_FRAMES][QS_GRID_POINTS];
} qs_mode_cosines;

void qs_mode_cosines_fill(qs_mode_cosines *cosines);

/* Writes a pole's QS_GRID_TAPS weights, and returns the point of the first. */
int qs_mode_grid_weights(qs_log_pole pole, float *re, float *im);

#endif
