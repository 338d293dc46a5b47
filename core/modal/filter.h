/* A Chebyshev polynomial p of the operator. It has the same eigenvectors, but lifts the lowest
 * eigenvalues far above the rest, which it holds within +-1, so Lanczos needs few vectors. */
#ifndef QS_MODAL_FILTER_H
#define QS_MODAL_FILTER_H

#include "base/task.h"
#include "modal/block_kernels.h"

/* p(value) = T_degree(shift - scale * value) */
typedef struct {
    int degree;
    double shift, scale;
} qs_spectral_filter;

/* p falls steadily from 0 to `bound`, where it is still well above 1. No eigenvalue may exceed
 * `ceiling`. */
qs_spectral_filter qs_spectral_filter_design(double bound, double ceiling);

/* For values up to the bound. */
double qs_spectral_filter_gain(const qs_spectral_filter *filter, double value);

/* y = p(A) x, for blocks. False if the task is cancelled. */
bool qs_spectral_filter_apply(const qs_spectral_filter *filter, const qs_block_kernels *kernels,
                              const qs_operator *op, const float *x, float *y, float *scratch,
                              qs_task *task, qs_error *error);

#endif
