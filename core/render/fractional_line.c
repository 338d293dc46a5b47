#include "render/fractional_line.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <gsl/gsl_poly.h>
#include <gsl/gsl_sf_bessel.h>
#include <string.h>

static double kaiser_sinc(double offset)
{
    const double beta = 8;
    double place = offset / (QS_LINE_TAPS / 2.0);
    double window = gsl_sf_bessel_I0(beta * sqrt(fmax(1 - place * place, 0)));
    return offset == round(offset) ? (offset == 0) * window
                                   : window * sin(QS_PI * offset) / (QS_PI * offset);
}

/* Each tap's polynomial meets the sinc at Chebyshev points, which include 0 and 1. */
static void design_taps(float taps[QS_LINE_TERMS][QS_LINE_TAPS])
{
    double fractions[QS_LINE_TERMS];
    double weights[QS_LINE_TAPS][QS_LINE_TERMS];
    for (int point = 0; point < QS_LINE_TERMS; point++) {
        double sum = 0;
        fractions[point] = (1 - cos(QS_PI * point / (QS_LINE_TERMS - 1))) / 2;
        for (int tap = 0; tap < QS_LINE_TAPS; tap++) {
            weights[tap][point] = kaiser_sinc(QS_LINE_LAG + 1 - tap - fractions[point]);
            sum += weights[tap][point];
        }
        for (int tap = 0; tap < QS_LINE_TAPS; tap++)
            weights[tap][point] /= sum;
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
    *line = (qs_fractional_line){.filter = QS_SIMD_PICK(qs_line_filter, level),
                                 .read = QS_SIMD_PICK(qs_line_read, level)};
    design_taps(line->taps);
}

void qs_fractional_line_free(qs_fractional_line *line)
{
    qs_free(line->rings);
}

/* Unrolls a ring, oldest sample first. That end fades in, or a reader of the longer line would
 * meet it as a step. */
static void unroll(const float *ring, int length, int oldest, float *to)
{
    memcpy(to, ring + oldest, sizeof *to * (size_t)(length - oldest));
    memcpy(to + length - oldest, ring, sizeof *to * (size_t)oldest);
    int fade = length / 32;
    for (int i = 0; i < fade; i++)
        to[i] *= (float)i / (float)fade;
}

bool qs_fractional_line_reserve(qs_fractional_line *line, double longest, qs_error *error)
{
    /* Beyond the longest delay lie one write and the part that unroll() fades. */
    double needed = (longest + 2 * QS_LINE_MIRROR) * 32 / 31;
    if (needed <= line->length)
        return true;
    int length = 1024 * (int)ceil(fmax(needed, 1.5 * line->length) / 1024);
    size_t stride = (size_t)length + QS_LINE_MIRROR;
    float *rings = qs_alloc(QS_LINE_TERMS * stride, sizeof *rings, error);
    if (!rings)
        return false;
    for (int term = 0; line->rings && term < QS_LINE_TERMS; term++) {
        float *ring = rings + term * stride;
        unroll(line->rings + term * (line->length + QS_LINE_MIRROR), line->length,
               (line->position + line->frames) % line->length, ring);
        memcpy(ring + length, ring, sizeof *ring * QS_LINE_MIRROR);
    }
    qs_free(line->rings);
    line->rings = rings;
    line->position = line->length - line->frames;
    line->length = length;
    return true;
}

void qs_fractional_line_clear(qs_fractional_line *line)
{
    memset(line->recent, 0, sizeof line->recent);
    memset(line->rings, 0, sizeof(float[QS_LINE_TERMS]) * (size_t)(line->length + QS_LINE_MIRROR));
}

void qs_fractional_line_write(qs_fractional_line *line, const float *input, int frames)
{
    memmove(line->recent, line->recent + line->frames, sizeof *input * QS_LINE_TAPS);
    memcpy(line->recent + QS_LINE_TAPS, input, sizeof *input * (size_t)frames);
    line->position = (line->position + line->frames) % line->length;
    line->frames = frames;
    int overrun = line->position + frames - line->length;
    int mirrored = QS_MIN(frames, QS_LINE_MIRROR - line->position);
    for (int term = 0; term < QS_LINE_TERMS; term++) {
        float filtered[QS_LINE_FRAMES];
        float *ring = line->rings + term * (line->length + QS_LINE_MIRROR);
        line->filter(line, term, filtered);
        memcpy(ring + line->position, filtered, sizeof *ring * (size_t)frames);
        if (overrun > 0)
            memcpy(ring, ring + line->length, sizeof *ring * (size_t)overrun);
        if (mirrored > 0)
            memcpy(ring + line->length + line->position, filtered, sizeof *ring * (size_t)mirrored);
    }
}

/* Lagrange interpolation, in barycentric form, over as many samples on either side as the delay
 * leaves on the newer one. */
static float read_near(const float *now, double delay)
{
    int whole = (int)delay;
    if (delay == whole)
        return now[-whole];
    int degree = 2 * whole + 1;
    double binomial = 1;
    double sum = 0;
    double weights = 0;
    for (int age = 0; age <= degree; age++) {
        double weight = binomial / (delay - age);
        sum += weight * now[-age];
        weights += weight;
        binomial *= (double)(age - degree) / (age + 1);
    }
    return (float)(sum / weights);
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
            output[frame] = read_near(line->recent + QS_LINE_TAPS + frame, near > 1e-9 ? near : 0);
    }
}
