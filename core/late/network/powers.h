/* Complex arithmetic for inner loops: finite numbers only, and no library calls. */
#ifndef QS_LATE_NETWORK_POWERS_H
#define QS_LATE_NETWORK_POWERS_H

#include <complex.h>

static inline double complex qs_complex(double re, double im)
{
    union {
        double parts[2];
        double complex whole;
    } number = {{re, im}};
    return number.whole;
}

static inline double qs_abs_squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline double complex qs_times(double complex a, double complex b)
{
    return qs_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                      creal(a) * cimag(b) + cimag(a) * creal(b));
}

/* Zero gives zero. */
static inline double complex qs_reciprocal(double complex z)
{
    return conj(z) * (1 / (qs_abs_squared(z) + 1e-300));
}

/* Whole powers of one number, from its repeated squares. */
typedef struct {
    double complex squares[31];
} qs_powers;

static inline void qs_powers_start(qs_powers *powers, double complex z, int largest_exponent)
{
    powers->squares[0] = z;
    for (int bit = 1; largest_exponent >> bit; bit++)
        powers->squares[bit] = z = qs_times(z, z);
}

static inline double complex qs_power(const qs_powers *powers, int exponent)
{
    double complex product = 1;
    for (unsigned bits = (unsigned)exponent; bits; bits &= bits - 1)
        product = qs_times(product, powers->squares[__builtin_ctz(bits)]);
    return product;
}

#endif
