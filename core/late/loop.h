/* The network at one point z of the complex plane: (I - G(z))^-1, and the characteristic polynomial
 * p(z) = det(diag(z^d) - diag(a) M), whose roots are the poles. */
#ifndef QS_LATE_LOOP_H
#define QS_LATE_LOOP_H

#include "base/simd.h"
#include "late/network.h"
#include "late/powers.h"

typedef struct qs_loop qs_loop;

typedef void qs_loop_kernel(qs_loop *loop, double complex z);
QS_SIMD_DECLARE(qs_loop_kernel, qs_loop_invert);

/* About 160 kB. */
struct qs_loop {
    double re[QS_MAX_LINES * QS_MAX_LINES], im[QS_MAX_LINES * QS_MAX_LINES]; /* the kernel's */
    qs_loop_kernel *invert;
    const qs_network *network;
    double mix[QS_MAX_LINES][QS_MAX_LINES];
    double gains[QS_MAX_LINES];     /* a; set them freely before qs_loop_at */
    double row_sizes[QS_MAX_LINES]; /* the largest magnitude in each row of M */

    /* The results of qs_loop_at. */
    double complex resolvent[QS_MAX_LINES * QS_MAX_LINES]; /* (I - G)^-1, `lines` to a row */
    double complex slope;                                  /* d ln p / d ln z */
    double complex curvature;                              /* d slope / d ln z */
    double closeness; /* about 1 / the relative change in G that would make z a pole */
    double complex pivots[QS_MAX_LINES]; /* their product is p(z) */
};

/* The network must outlive the loop. Starts with the largest gains. Free it with qs_free. */
qs_loop *qs_loop_new(const qs_network *network, qs_error *error);

/* With `cycles_only`, drops the entries of M that lie on no feedback cycle. That leaves p as it is
 * and its roots far better conditioned, but makes the transfer meaningless. */
void qs_loop_choose_mix(qs_loop *loop, bool cycles_only);

/* Takes the gains at the frequency of z. */
void qs_loop_tune(qs_loop *loop, double complex z);

static inline void qs_loop_at(qs_loop *loop, double complex z)
{
    loop->invert(loop, z);
}

/* ln p(z), its imaginary part up to whole turns. */
double complex qs_loop_log_determinant(const qs_loop *loop);

/* Writes c_k^T (I - G)^-1 B(z) for every channel. z is the point last evaluated. */
void qs_loop_transfer(const qs_loop *loop, double complex z, double complex *channels);

/* The frequency of a point's angle, from 0 to half the rate. */
static inline double qs_frequency_of(const qs_network *network, double complex z)
{
    return fabs(carg(z)) / QS_TWO_PI * network->rate_hz;
}

#endif
