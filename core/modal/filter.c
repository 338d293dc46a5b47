#include "modal/filter.h"

#include "base/numbers.h"

#include <string.h>

/* Where the damped interval starts, as a multiple of the bound. */
#define MARGIN 1.2

/* p(0). A steeper filter would drown the highest wanted pair in the rounding of the lowest. */
#define PEAK_GAIN 300.0

qs_spectral_filter qs_spectral_filter_design(double bound, double ceiling)
{
    double low = MARGIN * bound, high = QS_MAX(ceiling, 1.5 * low);
    qs_spectral_filter filter = {.shift = (high + low) / (high - low), .scale = 2 / (high - low)};
    filter.degree = (int)qs_clamp(round(acosh(PEAK_GAIN) / acosh(filter.shift)), 1, 1e6);
    return filter;
}

double qs_spectral_filter_gain(const qs_spectral_filter *filter, double value)
{
    return cosh(filter->degree * acosh(filter->shift - filter->scale * value));
}

/* T_1 = t, and T_(n+1) = 2 t T_n - T_(n-1), each written over the term before last. */
bool qs_spectral_filter_apply(const qs_spectral_filter *filter, const qs_block_kernels *kernels,
                              const qs_operator *op, const float *x, float *y, float *scratch,
                              qs_task *task, qs_error *error)
{
    size_t bytes = sizeof *x * QS_BLOCK * op->size;
    float *terms[2];
    terms[filter->degree % 2] = y;
    terms[1 - filter->degree % 2] = scratch;
    memcpy(terms[0], x, bytes);
    memset(terms[1], 0, bytes);
    for (int n = 1; n <= filter->degree; n++) {
        double factor = n == 1 ? 1 : 2;
        kernels->recur(op, (float)(factor * filter->shift), (float)(factor * filter->scale),
                       terms[1 - n % 2], terms[n % 2]);
        if (!qs_task_continue(task, 0, error))
            return false;
    }
    return true;
}
