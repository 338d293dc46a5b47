#include "qreverb/loss.h"

#include "base/numbers.h"

/* The decay of the octaves at 1 and 8 kHz is that of their lower parts, which last longest. */
#define MIDDLE_HZ 880.0
#define TREBLE_HZ 6800.0

/* 15 dB. With more, one pole would reach far into the middle. */
#define MOST_NEPERS 1.73

qs_loss qs_loss_for(double t30_ms, double damping)
{
    double overall = QS_LN_1000 / t30_ms;
    return (qs_loss){overall, overall * (pow(4, damping) - 1)};
}

double qs_loss_gain(qs_loss loss, double delay_ms)
{
    return loss.overall > 0 ? exp(-loss.overall * delay_ms) : 1;
}

/* The lowpass divides power by 1 + this times pole / (1 - pole)^2. */
static double warped(double hz, double rate_hz)
{
    return 2 - 2 * cos(QS_TWO_PI * fmin(hz / rate_hz, 0.5));
}

int qs_loss_lowpasses(qs_loss loss, double delay_ms)
{
    return (int)fmin(ceil(loss.treble * delay_ms / MOST_NEPERS), QS_MAX_LOWPASSES);
}

double qs_loss_pole(qs_loss loss, double delay_ms, double rate_hz)
{
    if (loss.treble == 0)
        return 0;
    double ratio =
        expm1(2 * fmin(loss.treble * delay_ms, MOST_NEPERS)) / warped(TREBLE_HZ, rate_hz);
    return 2 * ratio / (2 * ratio + 1 + sqrt(4 * ratio + 1));
}

double qs_pole_gain(double pole, double rate_hz)
{
    return 1 / sqrt(1 + warped(MIDDLE_HZ, rate_hz) * pole / ((1 - pole) * (1 - pole)));
}
