/* What the two resonator kernels share. For *_simd.c files only. */
#ifndef QS_RENDER_MODE_VECTORS_H
#define QS_RENDER_MODE_VECTORS_H

#include "base/vector.h"
#include "render/mode_kernel.h"

typedef struct {
    qs_vf re, im;
} complex_vector;

QS_INLINE complex_vector load(const qs_mode_floats *from, int lane)
{
    return (complex_vector){qs_vf_load(from->re + lane), qs_vf_load(from->im + lane)};
}

QS_INLINE void store(qs_mode_floats *to, int lane, complex_vector value)
{
    qs_vf_store(to->re + lane, value.re);
    qs_vf_store(to->im + lane, value.im);
}

QS_INLINE complex_vector multiply(complex_vector a, complex_vector b)
{
    return (complex_vector){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* sum + a * b */
QS_INLINE complex_vector multiply_add(complex_vector sum, complex_vector a, complex_vector b)
{
    return (complex_vector){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

QS_INLINE int group_count(const qs_mode_page *page)
{
    return (page->count + QS_MAX_LANES - 1) / QS_MAX_LANES;
}

/* Moves the states on as the pass asks. `values` hold what each mode gathered from the pass's
 * input, if it has any, and then the states in single precision. */
QS_INLINE void step_states(const qs_mode_page *page, const qs_mode_pass *pass,
                           qs_mode_floats *values)
{
    qs_mode_doubles *states = pass->states + page->first_group;
    const qs_mode_doubles *steps = page->block_steps;
    int groups = group_count(page);
    bool advance = pass->advance;
    if (!pass->input)
        memset(values, 0, sizeof *values * (size_t)groups);
    for (int group = 0; group < groups; group++) {
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_DOUBLE_LANES) {
            qs_vd re = qs_vd_load(states[group].re + lane);
            qs_vd im = qs_vd_load(states[group].im + lane);
            if (advance) {
                qs_vd step_re = qs_vd_load(steps[group].re + lane);
                qs_vd step_im = qs_vd_load(steps[group].im + lane);
                qs_vd next =
                    qs_vd_load_floats(values[group].re + lane) + re * step_re - im * step_im;
                im = qs_vd_load_floats(values[group].im + lane) + re * step_im + im * step_re;
                re = next;
                qs_vd_store(states[group].re + lane, re);
                qs_vd_store(states[group].im + lane, im);
            }
            qs_vd_store_floats(values[group].re + lane, re);
            qs_vd_store_floats(values[group].im + lane, im);
        }
    }
}

#endif
