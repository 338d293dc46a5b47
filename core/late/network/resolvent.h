/* The network at one point z of the complex plane: (I - G(z))^-1, and the characteristic polynomial
 * p(z) = det(diag(z^d) - diag(a) M), whose roots are the poles. */
#ifndef QS_LATE_NETWORK_RESOLVENT_H
#define QS_LATE_NETWORK_RESOLVENT_H

#include "base/simd.h"
#include "late/network/network.h"
#include "late/network/powers.h"

typedef struct qs_resolvent qs_resolvent;

typedef void qs_resolvent_kernel(qs_resolvent *loop, double complex z);
QS_SIMD_DECLARE(qs_resolvent_kernel, qs_resolvent_invert);

/* About 160 kB. */
struct qs_resolvent {
    double re[QS_MAX_LINES * QS_MAX_LINES], im[QS_MAX_LINES * QS_MAX_LINES]; /* the kernel's */
    qs_resolvent_kernel *invert;
    const qs_network *network;
    double mix[QS_MAX_LINES][QS_MAX_LINES];
    double gains[QS_MAX_LINES];     /* a; set them freely before qs_resolvent_at */
    double row_sizes[QS_MAX_LINES]; /* the largest magnitude in each row of M */

    /* The results of qs_resolvent_at. */
    double complex resolvent[QS_MAX_LINES * QS_MAX_LINES]; /* (I - G)^-1, `lines` to a row */
    double complex slope;                                  /* d ln p / d ln z */
    double complex curvature;                              /* d slope / d ln z */
    double closeness; /* about 1 / the relative change in G that would make z a pole */
    double complex pivots[QS_MAX_LINES]; /* their product is p(z) */
};

/* The network must outlive the loop. Starts with the largest gains. Free it with qs_free. */
qs_resolvent *qs_resolvent_new(const qs_network *network, qs_error *error);

/* With `cycles_only`, drops the entries of M that lie on no feedback cycle. That leaves p as it is
 * and its roots far better conditioned, but makes the transfer meaningless. */
void qs_resolvent_choose_mix(qs_resolvent *loop, bool cycles_only);

/* Takes the gains at the frequency of z. */
void qs_resolvent_tune(qs_resolvent *loop, double complex z);

static inline void qs_resolvent_at(qs_resolvent *loop, double complex z)
{
    loop->invert(loop, z);
}

/* ln p(z), its imaginary part up to whole turns. */
double complex qs_resolvent_log_determinant(const qs_resolvent *loop);

/* Writes c_k^T (I - G)^-1 B(z) for every channel. z is the point last evaluated. */
void qs_resolvent_transfer(const qs_resolvent *loop, double complex z, double complex *channels);

/* The frequency of a point's angle, from 0 to half the rate. */
static inline double qs_frequency_of(const qs_network *network, double complex z)
{
    return fabs(carg(z)) / QS_TWO_PI * network->rate_hz;
}

#endif
