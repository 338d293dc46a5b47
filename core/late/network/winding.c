#include "late/network/winding.h"

typedef struct {
    double angle;
    double complex log_p;
    double phase_rate; /* d arg p / d angle */
    double reach;      /* about the angle to the nearest root */
} point;

static point visit(qs_resolvent *loop, double radius, double angle)
{
    qs_resolvent_at(loop, radius * qs_complex(cos(angle), sin(angle)));
    double reach = 1 / sqrt(cabs(loop->curvature) + 1e-300);
    return (point){angle, qs_resolvent_log_determinant(loop), creal(loop->slope),
                   fmin(reach, 1.0 / loop->network->longest)};
}

/* p is real on the real axis, so the upper half circle holds half the turns. */
qs_winding qs_wind(qs_resolvent *loop, double radius, double max_steps, const qs_task *task)
{
    point from = visit(loop, radius, 0);
    double step = from.reach;
    double phase = 0;
    double log_size_sum = 0;
    for (long steps = 0; from.angle < QS_PI; steps++) {
        if (!(step > 1e-13))
            return (qs_winding){QS_WINDING_ON_A_POLE};
        if ((double)steps > max_steps || qs_task_cancelled(task))
            return (qs_winding){QS_WINDING_STOPPED};
        point to = visit(loop, radius, fmin(from.angle + step, QS_PI));
        double width = to.angle - from.angle;
        double expected = width * (from.phase_rate + to.phase_rate) / 2;
        double surprise = remainder(cimag(to.log_p - from.log_p) - expected, QS_TWO_PI);
        if (!(fabs(surprise) < 0.5 && width < 2 * to.reach)) {
            step /= 2;
            continue;
        }
        phase += expected + surprise;
        log_size_sum += width * creal(from.log_p + to.log_p) / 2;
        step = fmin(1.5 * step, 0.8 * to.reach);
        from = to;
    }
    return (qs_winding){QS_WINDING_DONE, (int)lround(phase / QS_PI), log_size_sum / QS_PI};
}
