#include "render/interpolation.h"

#include "base/numbers.h"

#include <gsl/gsl_sf_bessel.h>

static double kaiser_sinc(double offset)
{
    const double beta = 8;
    double place = offset / (QS_SINC_TAPS / 2.0);
    double window = gsl_sf_bessel_I0(beta * sqrt(fmax(1 - place * place, 0)));
    return offset == round(offset) ? (offset == 0) * window
                                   : window * sin(QS_PI * offset) / (QS_PI * offset);
}

void qs_sinc_weights(double fraction, double weights[QS_SINC_TAPS])
{
    double sum = 0;
    for (int tap = 0; tap < QS_SINC_TAPS; tap++) {
        weights[tap] = kaiser_sinc(QS_SINC_TAPS / 2.0 - tap - fraction);
        sum += weights[tap];
    }
    for (int tap = 0; tap < QS_SINC_TAPS; tap++)
        weights[tap] /= sum;
}

/* In barycentric form. */
float qs_read_near(const float *now, double delay)
{
    int whole = (int)delay;
    if (delay - whole < 1e-9)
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
