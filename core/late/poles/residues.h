/* What one pole adds to the impulse response. */
#ifndef QS_LATE_POLES_RESIDUES_H
#define QS_LATE_POLES_RESIDUES_H

#include "late/poles/poles.h"

enum { QS_MAX_TERMS = 128 };

/* At sample n, a channel gets the sum of residue * point^n, and of the conjugates of the terms
 * whose points are not real. No point lies below the real axis. */
typedef struct {
    int count;
    double complex points[QS_MAX_TERMS];
    double complex residues[QS_MAX_TERMS][QS_MAX_CHANNELS];
    double complex moments[QS_MAX_TERMS][QS_MAX_CHANNELS]; /* working memory */
} qs_terms;

static inline bool qs_pole_is_simple(const qs_pole *pole)
{
    return pole->multiplicity == 1 && pole->certain;
}

/* For a pole that is not simple, this also counts the roots there by the argument principle, and is
 * false if they are not as many as its multiplicity. */
bool qs_pole_terms(const qs_pole *pole, qs_resolvent *loop, qs_terms *terms);

#endif
