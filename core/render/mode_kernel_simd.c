/* Short modes, from their tables of powers, and the pass over a whole table. */
#include "render/mode_vectors.h"

typedef qs_mode_floats pole_powers[QS_MODE_HOP + 1];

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
        total = multiply_add(sums[hop], total, step);
    store(gathered, lane, total);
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
            store(&starts->hops[hop], lane, start);
            start = multiply(start, load(step, lane));
        }
    }
}

/* Adds two frames of every hop, from `first` on, keeping the sums in registers. */
QS_INLINE void add_tile(pole_powers *powers, const hop_starts *starts, int groups, int first,
                        qs_mode_lanes lanes)
{
    qs_vf sums[QS_MODE_HOPS][2];
    for (int hop = 0; hop < QS_MODE_HOPS; hop++)
        for (int i = 0; i < 2; i++)
            sums[hop][i] = qs_vf_load(lanes[hop * QS_MODE_HOP + first + i]);
    for (int group = 0; group < groups; group++) {
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES) {
            const complex_vector power[] = {load(&powers[group][first], lane),
                                            load(&powers[group][first + 1], lane)};
            for (int hop = 0; hop < QS_MODE_HOPS; hop++) {
                qs_vf re = qs_vf_load_once(starts[group].hops[hop].re + lane);
                sums[hop][0] += re * power[0].re;
                sums[hop][1] += re * power[1].re;
            }
            for (int hop = 0; hop < QS_MODE_HOPS; hop++) {
                qs_vf im = qs_vf_load_once(starts[group].hops[hop].im + lane);
                sums[hop][0] -= im * power[0].im;
                sums[hop][1] -= im * power[1].im;
            }
        }
    }
    for (int hop = 0; hop < QS_MODE_HOPS; hop++)
        for (int i = 0; i < 2; i++)
            qs_vf_store(lanes[hop * QS_MODE_HOP + first + i], sums[hop][i]);
}

static void ring_short_modes(const qs_mode_page *page, const qs_mode_pass *pass)
{
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats values[QS_SHORT_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) hop_starts starts[QS_SHORT_PAGE_GROUPS];
    pole_powers *powers = (pole_powers *)page->poles;
    int groups = group_count(page);
    for (int group = 0; pass->input && group < groups; group++)
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            gather_input(powers[group], lane, pass->input, &values[group]);
    step_states(page, pass, values);
    for (int channel = 0; channel < pass->channels; channel++) {
        for (int group = 0; group < groups; group++)
            find_starts(&page->residues[group * pass->channels + channel], &values[group],
                        &powers[group][QS_MODE_HOP], &starts[group]);
        for (int frame = 0; frame < QS_MODE_HOP; frame += 2)
            add_tile(powers, starts, groups, frame, pass->sums[channel]);
    }
}

static void fold_sums(const qs_mode_pass *pass)
{
    for (int channel = 0; channel < pass->channels; channel++) {
        for (int frame = 0; frame < QS_MODE_BLOCK; frame += QS_FLOAT_LANES) {
            float *ringing = pass->ringing[channel] + frame;
            qs_vf rows[QS_FLOAT_LANES];
            for (int i = 0; i < QS_FLOAT_LANES; i++)
                rows[i] = qs_vf_load(pass->sums[channel][frame + i]);
            qs_vf_store(ringing, qs_vf_load(ringing) + qs_vf_fold_each(rows));
        }
    }
}

void QS_SIMD(qs_mode_ring)(const qs_mode_table *table, const qs_mode_pass *pass)
{
    static qs_mode_page_kernel *const kernels[] = {ring_short_modes, QS_SIMD(qs_mode_ring_grid),
                                                   QS_SIMD(qs_mode_ring_cell)};
    bool has_sums = false;
    memset(pass->ringing, 0, sizeof *pass->ringing * (size_t)pass->channels);
    for (size_t i = 0; i < table->page_count; i++) {
        const qs_mode_page *page = &table->pages[i];
        if (page->kind != QS_PAGE_GRID && !has_sums) {
            memset(pass->sums, 0, sizeof *pass->sums * (size_t)pass->channels);
            has_sums = true;
        }
        kernels[page->kind](page, pass);
    }
    if (has_sums)
        fold_sums(pass);
}

/* Each shifted vector of the input is loaded once, and meets the ages that lie whole vectors apart.
 */
void QS_SIMD(qs_mode_onset)(const float *ringing, const float *response, const float *input,
                            float *output)
{
    enum { VECTORS = QS_MODE_BLOCK / QS_FLOAT_LANES };
    qs_vf sums[VECTORS];
    for (int i = 0; i < VECTORS; i++)
        sums[i] = qs_vf_load(ringing + i * QS_FLOAT_LANES);
#pragma GCC unroll 1
    for (int shift = 0; shift < QS_FLOAT_LANES; shift++) {
#pragma GCC unroll 16
        for (int from = 0; from < VECTORS; from++) {
            qs_vf samples = qs_vf_load_once(input + from * QS_FLOAT_LANES - shift);
#pragma GCC unroll 16
            for (int to = from; to < VECTORS; to++)
                sums[to] += response[(to - from) * QS_FLOAT_LANES + shift] * samples;
        }
    }
    for (int i = 0; i < VECTORS; i++)
        qs_vf_store(output + i * QS_FLOAT_LANES, sums[i]);
}
