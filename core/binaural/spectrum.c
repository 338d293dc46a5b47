#include "binaural/spectrum.h"

#include "base/numbers.h"

#include <gsl/gsl_fft_complex.h>

int qs_fft_size(double frames)
{
    int size = 64;
    while (size < frames)
        size *= 2;
    return size;
}

void qs_fft(double complex *values, int size)
{
    gsl_fft_complex_radix2_forward((double *)values, 1, (size_t)size);
}

void qs_fft_inverse(double complex *values, int size)
{
    gsl_fft_complex_radix2_inverse((double *)values, 1, (size_t)size);
}

double complex qs_fft_part(const double complex *spectrum, int size, int bin, int part)
{
    double complex mirrored = conj(spectrum[(size - bin) % size]);
    return part ? (spectrum[bin] - mirrored) * (-0.5 * I) : (spectrum[bin] + mirrored) * 0.5;
}

/* By folding the real cepstrum: Oppenheim and Schafer, "Discrete-Time Signal Processing". */
void qs_minimum_phase(double complex *spectrum, int size)
{
    for (int bin = 0; bin <= size / 2; bin++)
        spectrum[bin] = spectrum[(size - bin) % size] = log(creal(spectrum[bin]));
    qs_fft_inverse(spectrum, size);
    for (int n = 1; n < size; n++)
        spectrum[n] *= n < size / 2 ? 2 : n == size / 2;
    qs_fft(spectrum, size);
    for (int bin = 0; bin < size; bin++)
        spectrum[bin] = cexp(spectrum[bin]);
}

double qs_taper(double at, double zero, double one)
{
    double part = (at - zero) / (one - zero);
    return part >= 1 ? 1 : part <= 0 ? 0 : (1 - cos(QS_PI * part)) / 2;
}

double qs_windowed_sinc(double offset, double reach)
{
    double sinc = offset == 0 ? 1 : sin(QS_PI * offset) / (QS_PI * offset);
    return sinc * qs_taper(fabs(offset), reach, 0);
}
