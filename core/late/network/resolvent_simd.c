/* Inverts Q = diag(z^d) - diag(a) M by Gauss-Jordan elimination with row pivoting. At these sizes
 * that is several times faster than a call to LAPACK, and it must go on where Q is singular. */
#include "late/network/resolvent.h"

#include "base/vector.h"

typedef struct {
    int size, stride;
    double *re, *im;
    double complex delays[QS_MAX_LINES]; /* z^d over the row's scale */
    double scales[QS_MAX_LINES];
    int rows[QS_MAX_LINES]; /* the pivot row of each column; ahead of it, the rows left */
} elimination;

/* Scales each row to about 1, since lines may lose vastly different amounts. */
static void fill(elimination *e, const qs_resolvent *loop, double complex z)
{
    const qs_network *network = loop->network;
    qs_powers powers;
    qs_powers_start(&powers, z, network->longest);
    for (int i = 0; i < e->size; i++) {
        double complex power = qs_power(&powers, network->delays[i]);
        double power_size = fabs(creal(power)) + fabs(cimag(power));
        e->scales[i] = QS_MAX(power_size, loop->gains[i] * loop->row_sizes[i]) + 1e-300;
        double shrink = 1 / e->scales[i];
        e->delays[i] = power * shrink;
        e->rows[i] = i;
        for (int j = 0; j < e->stride; j += QS_DOUBLE_LANES) {
            qs_vl diagonal = qs_vd_index() == (double)(i - j);
            qs_vd re = qs_vd_select(diagonal, qs_vd_splat(creal(e->delays[i])), qs_vd_splat(0));
            qs_vd im = qs_vd_select(diagonal, qs_vd_splat(cimag(e->delays[i])), qs_vd_splat(0));
            qs_vd_store(e->re + i * e->stride + j,
                        re - loop->gains[i] * shrink * qs_vd_load(loop->mix[i] + j));
            qs_vd_store(e->im + i * e->stride + j, im);
        }
    }
}

/* Returns the pivot, negated if rows were exchanged. */
static double complex choose_pivot(elimination *e, int column, double complex *reciprocal)
{
    int best = column;
    double best_size = -1;
    for (int k = column; k < e->size; k++) {
        int at = e->rows[k] * e->stride + column;
        double size = fabs(e->re[at]) + fabs(e->im[at]);
        best = size > best_size ? k : best;
        best_size = QS_MAX(size, best_size);
    }
    int row = e->rows[best];
    e->rows[best] = e->rows[column];
    e->rows[column] = row;
    int at = row * e->stride + column;
    double complex pivot = best_size > 1e-30 ? qs_complex(e->re[at], e->im[at]) : 1e-30;
    *reciprocal = qs_reciprocal(pivot);
    return best == column ? pivot : -pivot;
}

/* Clears a column, and leaves the inverse's column in its place. */
static void eliminate(const elimination *e, int column, double complex reciprocal)
{
    double *re = e->re;
    double *im = e->im;
    int stride = e->stride;
    int end = e->size * stride;
    int pivot_at = e->rows[column] * stride;
    /* The vector that holds the column comes last, so the factors can be read from it until then.
     */
    int last = column - column % QS_DOUBLE_LANES;
    for (int step = QS_DOUBLE_LANES; step <= stride; step += QS_DOUBLE_LANES) {
        int j = last + step < stride ? last + step : last + step - stride;
        qs_vl here = qs_vd_index() == (double)(column - j);
        qs_vd old_re = qs_vd_select(here, qs_vd_splat(1), qs_vd_load(re + pivot_at + j));
        qs_vd old_im = qs_vd_select(here, qs_vd_splat(0), qs_vd_load(im + pivot_at + j));
        qs_vd row_re = old_re * creal(reciprocal) - old_im * cimag(reciprocal);
        qs_vd row_im = old_re * cimag(reciprocal) + old_im * creal(reciprocal);
        for (int at = 0; at < end; at += stride) {
            double factor_re = re[at + column];
            double factor_im = im[at + column];
            qs_vd kept_re = qs_vd_select(here, qs_vd_splat(0), qs_vd_load(re + at + j));
            qs_vd kept_im = qs_vd_select(here, qs_vd_splat(0), qs_vd_load(im + at + j));
            qs_vd_store(re + at + j, kept_re - factor_re * row_re + factor_im * row_im);
            qs_vd_store(im + at + j, kept_im - factor_re * row_im - factor_im * row_re);
        }
        qs_vd_store(re + pivot_at + j, row_re);
        qs_vd_store(im + pivot_at + j, row_im);
    }
}

/* (I - G)^-1 = Q^-1 diag(z^d). */
static void read_resolvent(const elimination *e, qs_resolvent *loop)
{
    double largest = 0;
    for (int i = 0; i < e->size; i++) {
        int at = e->rows[i] * e->stride;
        double row_sum = 0;
        for (int k = 0; k < e->size; k++) {
            double complex entry = qs_complex(e->re[at + k], e->im[at + k]);
            row_sum += fabs(creal(entry)) + fabs(cimag(entry));
            loop->resolvent[i * e->size + e->rows[k]] = qs_times(entry, e->delays[e->rows[k]]);
        }
        largest = QS_MAX(largest, row_sum);
    }
    loop->closeness = largest;
}

/* Jacobi's formula. With R the resolvent and D = diag(d), the slope is tr(R D), and its own
 * derivative is tr(R D D) - tr(R D R D). */
static void differentiate(qs_resolvent *loop)
{
    int size = loop->network->lines;
    const int *delays = loop->network->delays;
    const double complex *resolvent = loop->resolvent;
    double complex slope = 0;
    double complex curvature = 0;
    for (int i = 0; i < size; i++) {
        double complex own = delays[i] * resolvent[i * size + i];
        double complex crossed = 0;
        for (int j = 0; j < i; j++)
            crossed += delays[j] * qs_times(resolvent[i * size + j], resolvent[j * size + i]);
        slope += own;
        curvature += qs_times(own, delays[i] - own) - 2.0 * delays[i] * crossed;
    }
    loop->slope = slope;
    loop->curvature = curvature;
}

void QS_SIMD(qs_resolvent_invert)(qs_resolvent *loop, double complex z)
{
    elimination e;
    e.size = loop->network->lines;
    e.stride = (e.size + QS_DOUBLE_LANES - 1) / QS_DOUBLE_LANES * QS_DOUBLE_LANES;
    e.re = loop->re;
    e.im = loop->im;
    fill(&e, loop, z);
    for (int column = 0; column < e.size; column++) {
        double complex reciprocal;
        loop->pivots[column] = choose_pivot(&e, column, &reciprocal);
        loop->pivots[column] *= e.scales[e.rows[column]];
        eliminate(&e, column, reciprocal);
    }
    read_resolvent(&e, loop);
    differentiate(loop);
}
