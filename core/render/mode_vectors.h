/* What the resonator kernels share. For *_simd.c files only. */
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

typedef struct {
    qs_vd re, im;
} complex_doubles;

QS_INLINE complex_doubles load_doubles(const qs_mode_doubles *from, int lane)
{
    return (complex_doubles){qs_vd_load(from->re + lane), qs_vd_load(from->im + lane)};
}

QS_INLINE complex_doubles multiply_add_doubles(complex_doubles sum, complex_doubles a,
                                               complex_doubles b)
{
    return (complex_doubles){sum.re + a.re * b.re - a.im * b.im,
                             sum.im + a.re * b.im + a.im * b.re};
}

/* In both precisions. */
QS_INLINE void store_state(qs_mode_doubles *state, qs_mode_floats *copy, int lane,
                           complex_doubles z)
{
    qs_vd_store(state->re + lane, z.re);
    qs_vd_store(state->im + lane, z.im);
    qs_vd_store_floats(copy->re + lane, z.re);
    qs_vd_store_floats(copy->im + lane, z.im);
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
            complex_doubles z = load_doubles(&states[group], lane);
            if (advance)
                z = multiply_add_doubles(
                    (complex_doubles){qs_vd_load_floats(values[group].re + lane),
                                      qs_vd_load_floats(values[group].im + lane)},
                    z, load_doubles(&steps[group], lane));
            store_state(&states[group], &values[group], lane, z);
        }
    }
}

/* The states times one channel's residues. */
QS_INLINE void weigh_states(const qs_mode_page *page, const qs_mode_pass *pass, int channel,
                            const qs_mode_floats *states, qs_mode_floats *weighted)
{
    for (int group = 0; group < group_count(page); group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            store(&weighted[group], lane,
                  multiply(load(&page->residues[group * pass->channels + channel], lane),
                           load(&states[group], lane)));
}

#endif
