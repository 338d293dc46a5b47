/* Modes that share a cell's curves; mode_table.h has the expansion. The input is reduced to eight
 * moments, the modes work on those alone, and eight sums are spread back over the block. */
#include "render/mode_vectors.h"

typedef qs_mode_floats chebyshev_terms[QS_CELL_TERMS];

/* The sum of input[n] B[64 - n]. */
QS_INLINE void find_moments(const qs_mode_floats *curves, const float *input,
                            qs_mode_floats *moments)
{
    enum { WAYS = 4 };
    for (int lane = 0; lane < QS_CELL_TERMS; lane += QS_FLOAT_LANES) {
        complex_vector sums[WAYS] = {0};
        for (int frame = 0; frame < QS_MODE_BLOCK; frame += WAYS) {
            for (int way = 0; way < WAYS; way++) {
                complex_vector curve = load(&curves[QS_MODE_BLOCK - frame - way], lane);
                sums[way].re += input[frame + way] * curve.re;
                sums[way].im += input[frame + way] * curve.im;
            }
        }
        store(moments, lane,
              (complex_vector){sums[0].re + sums[1].re + (sums[2].re + sums[3].re),
                               sums[0].im + sums[1].im + (sums[2].im + sums[3].im)});
    }
}

/* T_0 to T_7, by T_(m+n) = 2 T_m T_n - T_(m-n), which waits less than the usual recurrence. */
QS_INLINE void find_terms(const qs_mode_floats *place, int lane, chebyshev_terms terms)
{
    complex_vector t[QS_CELL_TERMS] = {{qs_vf_splat(1), qs_vf_splat(0)}, load(place, lane)};
    for (int k = 2; k < QS_CELL_TERMS; k++) {
        complex_vector twice = {t[k / 2].re + t[k / 2].re, t[k / 2].im + t[k / 2].im};
        t[k] = multiply_add((complex_vector){-t[k % 2].re, -t[k % 2].im}, twice, t[k - k / 2]);
    }
    for (int k = 0; k < QS_CELL_TERMS; k++)
        store(&terms[k], lane, t[k]);
}

QS_INLINE complex_vector gather(const chebyshev_terms terms, int lane,
                                const qs_mode_floats *moments)
{
    complex_vector sums[2];
    for (int k = 0; k < QS_CELL_TERMS; k++) {
        complex_vector moment = {qs_vf_splat(moments->re[k]), qs_vf_splat(moments->im[k])};
        sums[k % 2] = k == 0   ? moment
                      : k == 1 ? multiply(moment, load(&terms[k], lane))
                               : multiply_add(sums[k % 2], moment, load(&terms[k], lane));
    }
    return (complex_vector){sums[0].re + sums[1].re, sums[0].im + sums[1].im};
}

/* Terms `first` to `first + 3` of the sum over the modes of weight * T_k. */
QS_INLINE void sum_terms(chebyshev_terms *terms, const qs_mode_floats *weights, int groups,
                         int first, qs_mode_floats *totals)
{
    complex_vector sums[QS_CELL_TERMS / 2] = {0};
    for (int group = 0; group < groups; group++) {
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES) {
            complex_vector weight = load(&weights[group], lane);
            for (int k = 0; k < QS_CELL_TERMS / 2; k++) {
                const qs_mode_floats *term = &terms[group][first + k];
                sums[k] = multiply_add(sums[k], weight,
                                       (complex_vector){qs_vf_load_once(term->re + lane),
                                                        qs_vf_load_once(term->im + lane)});
            }
        }
    }
    for (int k = 0; k < QS_CELL_TERMS / 2; k++) {
        totals->re[first + k] = qs_vf_fold(sums[k].re);
        totals->im[first + k] = qs_vf_fold(sums[k].im);
    }
}

QS_INLINE void spread(const qs_mode_floats *curves, const qs_mode_floats *totals,
                      qs_mode_lanes sums)
{
    for (int lane = 0; lane < QS_CELL_TERMS; lane += QS_FLOAT_LANES) {
        complex_vector total = load(totals, lane);
#pragma GCC unroll 8
        for (int frame = 0; frame < QS_MODE_BLOCK; frame++) {
            complex_vector curve = load(&curves[frame], lane);
            qs_vf_store(sums[frame],
                        qs_vf_load(sums[frame]) + total.re * curve.re - total.im * curve.im);
        }
    }
}

void QS_SIMD(qs_mode_ring_cell)(const qs_mode_page *page, const qs_mode_pass *pass)
{
    _Alignas(QS_VECTOR_BYTES) chebyshev_terms terms[QS_CELL_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats values[QS_CELL_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats weights[QS_CELL_PAGE_GROUPS];
    qs_mode_floats moments;
    qs_mode_floats totals;
    int groups = group_count(page);
    for (int group = 0; group < groups; group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            find_terms(&page->poles[2 * group], lane, terms[group]);
    if (pass->input) {
        find_moments(page->curves, pass->input, &moments);
        for (int group = 0; group < groups; group++)
            for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
                store(&values[group], lane,
                      multiply(gather(terms[group], lane, &moments),
                               load(&page->poles[2 * group + 1], lane)));
    }
    step_states(page, pass, values);
    for (int channel = 0; channel < pass->channels; channel++) {
        weigh_states(page, pass, channel, values, weights);
        sum_terms(terms, weights, groups, 0, &totals);
        sum_terms(terms, weights, groups, QS_CELL_TERMS / 2, &totals);
        spread(page->curves, &totals, pass->sums[channel]);
    }
}
