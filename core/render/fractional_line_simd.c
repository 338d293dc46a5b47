#include "render/fractional_line.h"

#include "base/numbers.h"
#include "base/vector.h"

void QS_SIMD(qs_line_filter)(const qs_fractional_line *line, int term, float *output)
{
    enum { WAYS = 4 };
    const float *taps = line->taps[term];
    for (int frame = 0; frame < line->frames; frame += QS_FLOAT_LANES) {
        const float *oldest = line->recent + frame + 1;
        qs_vf sums[WAYS] = {0};
        for (int tap = 0; tap < QS_LINE_TAPS; tap += WAYS)
            for (int way = 0; way < WAYS; way++)
                sums[way] += taps[tap + way] * qs_vf_load(oldest + tap + way);
        qs_vf_store(output + frame, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
}

QS_INLINE qs_vf polynomial(const float *terms, int stride, qs_vf fraction)
{
    qs_vf sum = qs_vf_load(terms + (QS_LINE_TERMS - 1) * stride);
    for (int term = QS_LINE_TERMS - 2; term >= 0; term--)
        sum = sum * fraction + qs_vf_load(terms + term * stride);
    return sum;
}

/* `extra` is the delay beyond that of `terms`, in samples. Where it passes a whole number within
 * the vector, each side reads from its own place. */
QS_INLINE qs_vf read_moving(const float *terms, int stride, qs_vf extra, float least, float most)
{
    int whole = (int)least;
    qs_vf result = polynomial(terms - whole, stride, extra - (float)whole);
    while (++whole <= (int)most) {
        qs_vf fraction = extra - (float)whole;
        result = qs_vf_select(fraction >= 0, polynomial(terms - whole, stride, fraction), result);
    }
    return result;
}

void QS_SIMD(qs_line_read)(const qs_fractional_line *line, double delay, double slope,
                           float *output)
{
    int stride = qs_delay_line_stride(&line->rings);
    int frames = line->frames;
    double change = slope * QS_LINE_FRAMES;
    int shortest = (int)floor(delay + QS_MIN(change, 0));
    int span = (int)(delay + QS_MAX(change, 0) - shortest);
    int age = frames - QS_LINE_LAG + shortest + span + 1;
    const float *terms =
        qs_delay_line_read(&line->rings, age > 0 ? age : age + line->rings.size) + span + 1;
    float first = (float)(delay - shortest);
    float step = (float)slope;
    qs_vf extra = first + step * qs_vf_index();
    if (span == 0) {
        for (int frame = 0; frame < frames; frame += QS_FLOAT_LANES)
            qs_vf_store(output + frame,
                        polynomial(terms + frame, stride, extra + step * (float)frame));
        return;
    }
    float least = QS_MIN(extra[0], extra[QS_FLOAT_LANES - 1]);
    float most = QS_MAX(extra[0], extra[QS_FLOAT_LANES - 1]);
    for (int frame = 0; frame < frames; frame += QS_FLOAT_LANES) {
        float moved = step * (float)frame;
        qs_vf_store(output + frame,
                    read_moving(terms + frame, stride, extra + moved, least + moved, most + moved));
    }
}
