/* What preparing a set needs of Fourier analysis. */
#ifndef QS_BINAURAL_SPECTRUM_H
#define QS_BINAURAL_SPECTRUM_H

#include <complex.h>

/* The least power of two, from 64, that holds so many frames. */
int qs_fft_size(double frames);

/* In place. The inverse divides by the size. */
void qs_fft(double complex *values, int size);
void qs_fft_inverse(double complex *values, int size);

/* Two real signals are transformed at once as the real and the imaginary part. This gives one
 * signal's spectrum at a bin. */
double complex qs_fft_part(const double complex *spectrum, int size, int bin, int part);

/* Gives magnitudes, of which those up to half the size are read, their minimum phase. */
void qs_minimum_phase(double complex *spectrum, int size);

/* 0 up to `zero`, 1 from `one` on, and half a cosine between. Either may be the greater. */
double qs_taper(double at, double zero, double one);

/* A sinc under a Hann window that ends `reach` samples from its middle. */
double qs_windowed_sinc(double offset, double reach);

#endif
