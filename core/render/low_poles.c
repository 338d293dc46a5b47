#include "render/low_poles.h"

#include "render/pole.h"

/* Radians in a hop. Eight terms then leave an error of 1e-6, and what the steps of a glide add to a
 * tone lies an octave above the crossover. */
#define MOST_TURN 2.4

int qs_low_hop_frames(const qs_resonance *modes, int count, double rate_hz)
{
    int hop = QS_CHUNK;
    for (int mode = 0; mode < count; mode++) {
        qs_log_pole pole = qs_log_pole_of(modes[mode].frequency_hz, modes[mode].t60_ms, rate_hz);
        while (hop > QS_LOW_TERMS && hypot(pole.angle, pole.decay) * hop > MOST_TURN)
            hop /= 2;
    }
    return hop;
}

/* Chebyshev's nodes; the shortest hop has a term for each frame, and is exact. */
static double node(int index, int hop)
{
    return hop == QS_LOW_TERMS ? index
                               : (hop - 1) * (1 - cos(QS_PI * (index + 0.5) / QS_LOW_TERMS)) / 2;
}

/* A Lagrange polynomial, multiplied out by (n - t) C(n, k) = (k + 1) C(n, k + 1) + (k - t) C(n, k).
 */
static void lagrange_terms(int index, int hop, double *terms)
{
    for (int k = 0; k < QS_LOW_TERMS; k++)
        terms[k] = k == 0;
    for (int other = 0; other < QS_LOW_TERMS; other++) {
        double t = node(other, hop), span = node(index, hop) - t;
        for (int k = QS_LOW_TERMS - 1; other != index && k >= 0; k--)
            terms[k] = ((k - t) * terms[k] + (k ? k * terms[k - 1] : 0)) / span;
    }
}

static void put(qs_mode_doubles *to, int lane, double complex value)
{
    to->re[lane] = creal(value);
    to->im[lane] = cimag(value);
}

void qs_low_poles_fill(qs_low_poles *poles, const qs_resonance *modes, int count, int hop,
                       double rate_hz)
{
    double lagrange[QS_LOW_TERMS][QS_LOW_TERMS];
    for (int index = 0; index < QS_LOW_TERMS; index++)
        lagrange_terms(index, hop, lagrange[index]);
    for (int mode = 0; mode < count; mode++) {
        if (modes[mode].frequency_hz > rate_hz / 2)
            continue;
        qs_log_pole pole = qs_log_pole_of(modes[mode].frequency_hz, modes[mode].t60_ms, rate_hz);
        qs_low_poles *group = &poles[mode / QS_MAX_LANES];
        int lane = mode % QS_MAX_LANES;
        double complex terms[QS_LOW_TERMS] = {0};
        for (int index = 0; index < QS_LOW_TERMS; index++) {
            double complex value = qs_log_pole_power(pole, node(index, hop));
            for (int k = 0; k < QS_LOW_TERMS; k++)
                terms[k] += value * lagrange[index][k];
        }
        for (int k = 0; k < QS_LOW_TERMS; k++) {
            group->terms[k].re[lane] = qs_audible_float(creal(terms[k]));
            group->terms[k].im[lane] = qs_audible_float(cimag(terms[k]));
        }
        put(&group->pole, lane, qs_log_pole_power(pole, 1));
        put(&group->steps[false], lane, qs_log_pole_power(pole, hop));
        put(&group->steps[true], lane, qs_log_pole_power((qs_log_pole){pole.angle, 0}, hop));
    }
}

void qs_low_binomials_fill(float (*binomials)[QS_LOW_TERMS], int hop)
{
    for (int frame = 0; frame < hop; frame++) {
        double value = 1;
        for (int k = 0; k < QS_LOW_TERMS; k++) {
            binomials[frame][k] = (float)value;
            value *= (hop - 1.0 - frame - k) / (k + 1);
        }
    }
}
