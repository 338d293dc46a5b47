/* Convolution in the time domain, which needs no buffering and is the same at any block size. */
#ifndef QS_BINAURAL_FIR_H
#define QS_BINAURAL_FIR_H

#include "base/simd.h"
#include "dsp/delay_line.h"

/* Filters have a multiple of this many taps. */
enum { QS_FIR_GROUP = 32 };

/* Adds to `sum` a row of the line, delayed and filtered. Its last `frames`, up to QS_CHUNK, are the
 * present. `sum` has room for QS_CHUNK, and what follows its frames is spoiled. */
typedef void qs_fir_kernel(const qs_delay_line *line, int row, int delay, const float *taps,
                           int tap_count, float *sum, int frames);
QS_SIMD_DECLARE(qs_fir_kernel, qs_fir_add);

/* Writes `count` values, a multiple of QS_MAX_LANES: the weighted sum of some rows. */
typedef void qs_weigh_kernel(const float *const *rows, const float *weights, int row_count,
                             float *sum, int count);
QS_SIMD_DECLARE(qs_weigh_kernel, qs_weigh_rows);

#endif
