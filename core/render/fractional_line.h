/* A delay line that many readers tap at fractional, moving delays (Farrow, "A continuously
 * variable digital delay element", 1988).
 *
 * A 32-point Kaiser-windowed sinc is written as a polynomial in the fraction. The line stores the
 * input filtered by each of the polynomial's coefficients, so the long filter runs once however
 * many readers there are, and a read is one short polynomial. Whole-sample delays are exact, and
 * there is no latency: delays too short for the sinc use Lagrange interpolation over the samples
 * that exist.
 */
#ifndef QS_RENDER_FRACTIONAL_LINE_H
#define QS_RENDER_FRACTIONAL_LINE_H

#include "base/simd.h"
#include "dsp/delay_line.h"
#include "render/interpolation.h"

enum {
    QS_LINE_FRAMES = 64, /* the most frames in one write */
    QS_LINE_TAPS = QS_SINC_TAPS,
    QS_LINE_TERMS = 6,
    QS_LINE_LAG = QS_LINE_TAPS / 2 - 1 /* the shortest delay at which the sinc fits */
};

/* The fastest change of delay, in samples per sample, that a read supports. */
#define QS_LINE_MAX_SLOPE 0.25

/* The fields are private to fractional_line*.c. */
typedef struct qs_fractional_line qs_fractional_line;

typedef void qs_line_filter_kernel(const qs_fractional_line *line, int term, float *output);
typedef void qs_line_read_kernel(const qs_fractional_line *line, double delay, double slope,
                                 float *output);
QS_SIMD_DECLARE(qs_line_filter_kernel, qs_line_filter);
QS_SIMD_DECLARE(qs_line_read_kernel, qs_line_read);

struct qs_fractional_line {
    float taps[QS_LINE_TERMS][QS_LINE_TAPS];     /* oldest sample first */
    float recent[QS_LINE_TAPS + QS_LINE_FRAMES]; /* the last write, after what preceded it */
    qs_delay_line rings;                         /* a row for each term, QS_LINE_LAG late */
    int frames;                                  /* of the last write */
    qs_line_filter_kernel *filter;
    qs_line_read_kernel *read;
};

/* Starts an empty line; reserve room before writing. */
void qs_fractional_line_init(qs_fractional_line *line, qs_simd_level level);
void qs_fractional_line_free(qs_fractional_line *line);

/* Makes room for delays up to `longest` samples, keeping what the line holds; see delay_line.h. */
bool qs_fractional_line_reserve(qs_fractional_line *line, double longest, qs_supply *supply,
                                qs_error *error);
void qs_fractional_line_ask(const qs_fractional_line *line, double longest, qs_supply *supply);

void qs_fractional_line_clear(qs_fractional_line *line);

void qs_fractional_line_write(qs_fractional_line *line, const float *input, int frames);

/* The frames of the last write, frame k delayed by `delay + slope * k` samples. `output` has room
 * for QS_LINE_FRAMES; what follows the frames, up to a whole vector, is finite and meaningless. */
void qs_fractional_line_read(const qs_fractional_line *line, double delay, double slope,
                             float *output);

#endif
