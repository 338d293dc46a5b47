/* Speakers get uncorrelated signals of the right power. Microphones get the covariance that the
 * field would give them, through its Cholesky factor: Vilkamo, Backstrom and Kuntz, "Optimized
 * covariance domain framework for time-frequency processing of spatial audio" (2013). */
#include "late/field/hearing.h"

#include "dsp/orthogonal.h"
#include "dsp/sphere.h"

#include <string.h>

enum { LINES = QS_FIELD_LINES, DIRECTIONS = QS_FEED_DIRECTIONS, PARTIAL_SUMS = 8 };

void qs_field_hearing_start(qs_field_hearing *hearing)
{
    hearing->listener = (qs_frame){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (int d = 0; d < DIRECTIONS; d++)
        qs_sphere_point(d, DIRECTIONS, 0, hearing->directions[d]);
    /* The signs keep a vector from being a row of the mixing matrix, and hearing a single line. */
    for (int channel = 0; channel < QS_MAX_CHANNELS; channel++)
        for (int line = 0; line < LINES; line++)
            hearing->vectors[channel][line] = (float)qs_hadamard(channel % LINES, line, LINES) *
                                              qs_field_sign(QS_SLOPES, channel / LINES, line);
}

static bool has_microphones(const qs_layout *layout)
{
    return layout->kind == QS_LAYOUT_AMBISONIC || layout->kind == QS_LAYOUT_BASES;
}

/* A speaker may lie between all the directions, so it takes a little from those around it. */
static void share_among_speakers(qs_field_hearing *hearing, double (*locals)[3],
                                 const float *pattern)
{
    for (int channel = 0; channel < hearing->channels; channel++) {
        double axis[3];
        qs_layout_direction(&hearing->layout, channel, axis);
        float *gains = hearing->gains[channel];
        double sum = 0;
        for (int d = 0; d < DIRECTIONS; d++) {
            const double *u = locals[d];
            double near = QS_MAX(u[0] * axis[0] + u[1] * axis[1] + u[2] * axis[2] - 0.8, 0);
            sum += gains[d] = gains[d] * gains[d] + (float)(near * near);
        }
        double weight = qs_layout_diffuse_weight(&hearing->layout, channel);
        for (int d = 0; d < DIRECTIONS; d++)
            gains[d] *= (float)(weight * weight * DIRECTIONS / sum) * pattern[d] * pattern[d];
    }
}

void qs_field_hearing_update(qs_field_hearing *hearing)
{
    double locals[DIRECTIONS][3];
    float pattern[DIRECTIONS];
    bool microphones = has_microphones(&hearing->layout);
    for (int d = 0; d < DIRECTIONS; d++) {
        const double *u = hearing->directions[d];
        qs_vec3 local = qs_frame_local(&hearing->listener, (qs_vec3){u[0], u[1], u[2]});
        memcpy(locals[d], (double[]){local.x, local.y, local.z}, sizeof locals[d]);
        pattern[d] = (float)qs_directivity_gain(hearing->directivity, local.x);
        float gains[QS_MAX_CHANNELS];
        qs_layout_gains(&hearing->layout, locals[d], gains);
        for (int channel = 0; channel < hearing->channels; channel++)
            hearing->gains[channel][d] = gains[channel] * (microphones ? pattern[d] : 1);
    }
    if (!microphones)
        share_among_speakers(hearing, locals, pattern);
}

static float dot(const float *a, const float *b)
{
    float sums[PARTIAL_SUMS] = {0};
    for (int d = 0; d < DIRECTIONS; d += PARTIAL_SUMS)
#pragma GCC unroll 2
        for (int i = 0; i < PARTIAL_SUMS; i++)
            sums[i] += a[d + i] * b[d + i];
    return (sums[0] + sums[4]) + (sums[1] + sums[5]) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
}

/* Gram-Schmidt on the channels' gains, weighted by the field, gives the factor row by row. */
static void weigh_microphones(const qs_field_hearing *hearing, const float *shares, float *weights,
                              int stride)
{
    float roots[DIRECTIONS];
    for (int d = 0; d < DIRECTIONS; d++)
        roots[d] = sqrtf(shares[d]);
    float bases[LINES + 1][DIRECTIONS];
    int found = 0;
    for (int channel = 0; channel < hearing->channels; channel++, weights += stride) {
        float *restrict rest = bases[found];
        for (int d = 0; d < DIRECTIONS; d++)
            rest[d] = roots[d] * hearing->gains[channel][d];
        float power = dot(rest, rest);
        float factor[LINES + 1];
        for (int k = 0; k < found; k++) {
            factor[k] = dot(rest, bases[k]);
            for (int d = 0; d < DIRECTIONS; d++)
                rest[d] -= factor[k] * bases[k][d];
        }
        float own = factor[found] = sqrtf(dot(rest, rest));
        if (found < LINES && own * own > 1e-9F * power) {
            for (int d = 0; d < DIRECTIONS; d++)
                rest[d] *= 1 / own;
            found++;
        }
        memset(weights, 0, LINES * sizeof *weights);
        for (int k = 0; k < found; k++)
            for (int line = 0; line < LINES; line++)
                weights[line] += sqrtf(LINES) * factor[k] * hearing->vectors[k][line];
    }
}

void qs_field_hearing_weigh(const qs_field_hearing *hearing, const float *shares, float *weights,
                            int stride)
{
    if (has_microphones(&hearing->layout)) {
        weigh_microphones(hearing, shares, weights, stride);
        return;
    }
    for (int channel = 0; channel < hearing->channels; channel++, weights += stride) {
        float gain = sqrtf(LINES * dot(shares, hearing->gains[channel]));
        for (int line = 0; line < LINES; line++)
            weights[line] = gain * hearing->vectors[channel][line];
    }
}
