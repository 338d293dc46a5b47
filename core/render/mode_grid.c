#include "render/mode_grid.h"

enum { SERIES_TERMS = 28 };

/* A little under the 6 pi at which the kernel's transform would reach the next image of a block. */
#define BETA 18.7

/* Brings the kernel's peak near 1. */
#define SCALE 1e-7

#define POINTS_PER_RADIAN (2 * QS_GRID_FRAMES / QS_PI)
#define POINT_AT_ZERO ((QS_GRID_TAPS - 1) / 2.0)

void qs_mode_cosines_fill(qs_mode_cosines *cosines)
{
    for (int frame = 0; frame < QS_GRID_FRAMES; frame++) {
        double angle = (frame + 0.5) / POINTS_PER_RADIAN;
        double root = sqrt(BETA * BETA - pow(angle * QS_GRID_TAPS / 2, 2));
        double complex value =
            root / (SCALE * QS_GRID_TAPS * sinh(root)) * cexp(-I * (angle * POINT_AT_ZERO));
        double complex turn = cexp(I * angle);
        for (int point = 0; point < QS_GRID_POINTS; point++, value *= turn)
            cosines->by_point[point][frame] = cosines->by_frame[frame][point] = (float)creal(value);
    }
}

/* I_0(beta sqrt(1 - t^2)), as the sum of q^k / k!^2 for q = beta^2 (1 - t^2) / 4. */
int qs_mode_grid_weights(qs_log_pole pole, float *re, float *im)
{
    double place = pole.angle * POINTS_PER_RADIAN + POINT_AT_ZERO;
    int first = (int)place - (QS_GRID_TAPS / 2 - 1);
    double q_re[QS_GRID_TAPS], q_im[QS_GRID_TAPS];
    double sum_re[QS_GRID_TAPS] = {0}, sum_im[QS_GRID_TAPS] = {0};
    for (int tap = 0; tap < QS_GRID_TAPS; tap++) {
        double t_re = (place - first - tap) * 2 / QS_GRID_TAPS;
        double t_im = pole.decay * POINTS_PER_RADIAN * 2 / QS_GRID_TAPS;
        q_re[tap] = BETA * BETA / 4 * (1 - t_re * t_re + t_im * t_im);
        q_im[tap] = BETA * BETA / 4 * -2 * t_re * t_im;
    }
    for (int k = SERIES_TERMS; k > 0; k--) {
        double factor = 1.0 / (k * k);
        for (int tap = 0; tap < QS_GRID_TAPS; tap++) {
            double next_re = SCALE + factor * (sum_re[tap] * q_re[tap] - sum_im[tap] * q_im[tap]);
            sum_im[tap] = factor * (sum_re[tap] * q_im[tap] + sum_im[tap] * q_re[tap]);
            sum_re[tap] = next_re;
        }
    }
    for (int tap = 0; tap < QS_GRID_TAPS; tap++) {
        re[tap] = qs_audible_float(sum_re[tap]);
        im[tap] = qs_audible_float(sum_im[tap]);
    }
    return first;
}
