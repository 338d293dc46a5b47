#include "render/mode_kernel.h"

#include "base/vector.h"

typedef struct {
    qs_vf re, im;
} complex_vector;

QS_INLINE complex_vector load(const qs_mode_floats *from, int lane)
{
    return (complex_vector){qs_vf_load(from->re + lane), qs_vf_load(from->im + lane)};
}

QS_INLINE complex_vector multiply(complex_vector a, complex_vector b)
{
    return (complex_vector){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* The sum of p^(64 - n) input[n]: hop by hop from the table, then by Horner's rule in p^16. */
QS_INLINE void gather_input(const qs_mode_floats *powers, int lane, const float *input,
                            qs_mode_floats *gathered)
{
    complex_vector sums[QS_MODE_HOPS] = {0};
#pragma GCC unroll 4
    for (int frame = 0; frame < QS_MODE_HOP; frame++) {
        complex_vector power = load(&powers[QS_MODE_HOP - frame], lane);
        for (int hop = 0; hop < QS_MODE_HOPS; hop++) {
            sums[hop].re += input[hop * QS_MODE_HOP + frame] * power.re;
            sums[hop].im += input[hop * QS_MODE_HOP + frame] * power.im;
        }
    }
    complex_vector step = load(&powers[QS_MODE_HOP], lane);
    complex_vector total = sums[0];
    for (int hop = 1; hop < QS_MODE_HOPS; hop++)
        total = (complex_vector){sums[hop].re + total.re * step.re - total.im * step.im,
                                 sums[hop].im + total.re * step.im + total.im * step.re};
    qs_vf_store(gathered->re + lane, total.re);
    qs_vf_store(gathered->im + lane, total.im);
}

QS_INLINE void step_state(const qs_mode_doubles *step, const qs_mode_floats *gathered,
                          qs_mode_doubles *state)
{
    for (int lane = 0; lane < QS_MAX_LANES; lane += QS_DOUBLE_LANES) {
        qs_vd re = qs_vd_load(state->re + lane);
        qs_vd im = qs_vd_load(state->im + lane);
        qs_vd step_re = qs_vd_load(step->re + lane);
        qs_vd step_im = qs_vd_load(step->im + lane);
        qs_vd_store(state->re + lane,
                    qs_vd_load_floats(gathered->re + lane) + re * step_re - im * step_im);
        qs_vd_store(state->im + lane,
                    qs_vd_load_floats(gathered->im + lane) + re * step_im + im * step_re);
    }
}

QS_INLINE void narrow_state(const qs_mode_doubles *state, qs_mode_floats *narrow)
{
    for (int lane = 0; lane < QS_MAX_LANES; lane += QS_DOUBLE_LANES) {
        qs_vd_store_floats(narrow->re + lane, qs_vd_load(state->re + lane));
        qs_vd_store_floats(narrow->im + lane, qs_vd_load(state->im + lane));
    }
}

/* Where each hop starts: c z p^0, c z p^16, and so on. */
typedef struct {
    qs_mode_floats hops[QS_MODE_HOPS];
} hop_starts;

QS_INLINE void find_starts(const qs_mode_floats *residue, const qs_mode_floats *state,
                           const qs_mode_floats *step, hop_starts *starts)
{
    for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES) {
        complex_vector start = multiply(load(residue, lane), load(state, lane));
        for (int hop = 0; hop < QS_MODE_HOPS; hop++) {
            qs_vf_store(starts->hops[hop].re + lane, start.re);
            qs_vf_store(starts->hops[hop].im + lane, start.im);
            start = multiply(start, load(step, lane));
        }
    }
}

/* Adds `width` frames of every hop, from `first` on, keeping the sums in registers. */
QS_INLINE void add_tile(const qs_mode_page *page, const hop_starts *starts, int groups, int first,
                        int width, qs_mode_lanes work)
{
    qs_vf sums[QS_MODE_HOPS][2];
    for (int hop = 0; hop < QS_MODE_HOPS; hop++)
        for (int i = 0; i < width; i++)
            sums[hop][i] = qs_vf_load(work[hop * QS_MODE_HOP + first + i]);
    for (int group = 0; group < groups; group++) {
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES) {
            for (int hop = 0; hop < QS_MODE_HOPS; hop++) {
                complex_vector start = load(&starts[group].hops[hop], lane);
                for (int i = 0; i < width; i++) {
                    complex_vector power = load(&page->powers[group][first + i], lane);
                    sums[hop][i] += start.re * power.re;
                    sums[hop][i] -= start.im * power.im;
                }
            }
        }
    }
    for (int hop = 0; hop < QS_MODE_HOPS; hop++)
        for (int i = 0; i < width; i++)
            qs_vf_store(work[hop * QS_MODE_HOP + first + i], sums[hop][i]);
}

static void ring_page(const qs_mode_page *page, int groups, int channels, qs_mode_doubles *states,
                      bool advance, const float *input, qs_mode_lanes *work)
{
    static const qs_mode_floats silence;
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats narrow[QS_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) hop_starts starts[QS_PAGE_GROUPS];
    for (int group = 0; input && group < groups; group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            gather_input(page->powers[group], lane, input, &narrow[group]);
    for (int group = 0; group < groups; group++) {
        if (advance)
            step_state(&page->block_steps[group], input ? &narrow[group] : &silence,
                       &states[group]);
        narrow_state(&states[group], &narrow[group]);
    }
    for (int channel = 0; channel < channels; channel++) {
        for (int group = 0; group < groups; group++)
            find_starts(&page->residues[group * channels + channel], &narrow[group],
                        &page->powers[group][QS_MODE_HOP], &starts[group]);
        for (int frame = 0; frame < QS_MODE_HOP; frame += 2)
            add_tile(page, starts, groups, frame, 2, work[channel]);
    }
}

void QS_SIMD(qs_mode_ring)(const qs_mode_table *table, qs_mode_doubles *states, bool advance,
                           const float *input, qs_mode_lanes *work, qs_mode_block *ringing)
{
    memset(work, 0, sizeof *work * (size_t)table->channels);
    for (size_t page = 0; page < qs_mode_table_pages(table); page++) {
        size_t modes = QS_MIN(table->count - page * QS_PAGE_MODES, (size_t)QS_PAGE_MODES);
        ring_page(table->pages[page], (int)(modes + QS_MAX_LANES - 1) / QS_MAX_LANES,
                  table->channels, states + page * QS_PAGE_GROUPS, advance, input, work);
    }
    for (int channel = 0; channel < table->channels; channel++)
        for (int frame = 0; frame < QS_MODE_BLOCK; frame++)
            ringing[channel][frame] = qs_vf_sum(qs_vf_load(work[channel][frame]));
}

void QS_SIMD(qs_mode_onset)(const float *ringing, const float *response, const float *input,
                            int from, int to, float *output)
{
    enum { WAYS = 4 };
    for (int frame = from - from % QS_FLOAT_LANES; frame < to; frame += QS_FLOAT_LANES) {
        qs_vf sums[WAYS] = {qs_vf_load(ringing + frame)};
        for (int age = 0; age < frame + QS_FLOAT_LANES; age += WAYS)
            for (int way = 0; way < WAYS; way++)
                sums[way] += response[age + way] * qs_vf_load(input + frame - age - way);
        qs_vf_store(output + frame, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
}
