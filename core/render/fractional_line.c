#include "render/fractional_line.h"

#include <gsl/gsl_poly.h>

/* Each tap's polynomial meets the sinc at Chebyshev points, which include 0 and 1. */
static void design_taps(float taps[QS_LINE_TERMS][QS_LINE_TAPS])
{
    double fractions[QS_LINE_TERMS];
    double weights[QS_LINE_TAPS][QS_LINE_TERMS];
    for (int point = 0; point < QS_LINE_TERMS; point++) {
        double sinc[QS_LINE_TAPS];
        fractions[point] = (1 - cos(QS_PI * point / (QS_LINE_TERMS - 1))) / 2;
        qs_sinc_weights(fractions[point], sinc);
        for (int tap = 0; tap < QS_LINE_TAPS; tap++)
            weights[tap][point] = sinc[tap];
    }
    for (int tap = 0; tap < QS_LINE_TAPS; tap++) {
        double differences[QS_LINE_TERMS];
        double terms[QS_LINE_TERMS];
        double work[QS_LINE_TERMS];
        gsl_poly_dd_init(differences, fractions, weights[tap], QS_LINE_TERMS);
        gsl_poly_dd_taylor(terms, 0, differences, fractions, QS_LINE_TERMS, work);
        for (int term = 0; term < QS_LINE_TERMS; term++)
            taps[term][tap] = (float)terms[term];
    }
}

void qs_fractional_line_init(qs_fractional_line *line, qs_simd_level level)
{
    *line = (qs_fractional_line){.rings.extra_rows = QS_LINE_TERMS - 1,
                                 .filter = QS_SIMD_PICK(qs_line_filter, level),
                                 .read = QS_SIMD_PICK(qs_line_read, level)};
    design_taps(line->taps);
}

void qs_fractional_line_free(qs_fractional_line *line)
{
    qs_delay_line_free(&line->rings);
}

/* Beyond the longest delay lie one write and a read's movement. */
bool qs_fractional_line_reserve(qs_fractional_line *line, double longest, qs_supply *supply,
                                qs_error *error)
{
    return qs_delay_line_reserve(&line->rings, (int)longest + 2 * QS_DELAY_SPAN, supply, error);
}

void qs_fractional_line_ask(const qs_fractional_line *line, double longest, qs_supply *supply)
{
    qs_delay_line_ask(&line->rings, (int)longest + 2 * QS_DELAY_SPAN, supply);
}

void qs_fractional_line_clear(qs_fractional_line *line)
{
    memset(line->recent, 0, sizeof line->recent);
    qs_delay_line_clear(&line->rings);
}

void qs_fractional_line_write(qs_fractional_line *line, const float *input, int frames)
{
    memmove(line->recent, line->recent + line->frames, sizeof *input * QS_LINE_TAPS);
    memcpy(line->recent + QS_LINE_TAPS, input, sizeof *input * (size_t)frames);
    line->frames = frames;
    for (int term = 0; term < QS_LINE_TERMS; term++) {
        float filtered[QS_LINE_FRAMES];
        line->filter(line, term, filtered);
        qs_delay_line_put(&line->rings, term, filtered, sizeof *filtered, frames);
    }
    qs_delay_line_advance(&line->rings, frames);
}

void qs_fractional_line_read(const qs_fractional_line *line, double delay, double slope,
                             float *output)
{
    line->read(line, delay, slope, output);
    if (delay >= QS_LINE_LAG && delay + slope * line->frames >= QS_LINE_LAG)
        return;
    for (int frame = 0; frame < line->frames; frame++) {
        double near = delay + slope * frame;
        if (near < QS_LINE_LAG)
            output[frame] = qs_read_near(line->recent + QS_LINE_TAPS + frame, QS_MAX(near, 0));
    }
}
