/* Modes on the grid of mode_grid.h. The input is transformed to the grid, each mode reads eight
 * points and later adds to them, and the grid is transformed back. */
#include "render/mode_vectors.h"

enum { HALF = QS_GRID_FRAMES, POINTS = QS_GRID_POINTS, TAPS = QS_GRID_TAPS };

typedef struct {
    float re[POINTS], im[POINTS];
} spectrum;

/* Two rows of weights times the same matrix, for `count` vectors of its columns. */
QS_INLINE void multiply_pair(const float *first, const float *second, int rows, const float *matrix,
                             int stride, int count, float *first_sums, float *second_sums)
{
    complex_vector sums[5] = {0};
#pragma GCC unroll 4
    for (int row = 0; row < rows; row++, matrix += stride) {
        for (int i = 0; i < count; i++) {
            qs_vf entry = qs_vf_load_once(matrix + i * QS_FLOAT_LANES);
            sums[i].re += first[row] * entry;
            sums[i].im += second[row] * entry;
        }
    }
    for (int i = 0; i < count; i++) {
        qs_vf_store(first_sums + i * QS_FLOAT_LANES, sums[i].re);
        qs_vf_store(second_sums + i * QS_FLOAT_LANES, sums[i].im);
    }
}

QS_INLINE float alternating(int frame)
{
    return (float)(1 - 2 * (frame & 1));
}

/* The sum of input[m] d(m) e^(-i w_g m). */
QS_INLINE void analyse(const qs_mode_cosines *cosines, const float *input, spectrum *grid)
{
    _Alignas(QS_VECTOR_BYTES) float even[HALF], odd[HALF], reversed[POINTS];
    for (int frame = 0; frame < HALF; frame++) {
        even[frame] = input[HALF - 1 - frame] + input[HALF + frame];
        odd[frame] = (input[HALF - 1 - frame] - input[HALF + frame]) * alternating(frame);
    }
    for (int at = 0; at < POINTS; at += 9 * QS_FLOAT_LANES) {
        int rest = at + 5 * QS_FLOAT_LANES;
        multiply_pair(even, odd, HALF, cosines->by_frame[0] + at, POINTS, 5, grid->re + at,
                      reversed + at);
        multiply_pair(even, odd, HALF, cosines->by_frame[0] + rest, POINTS, 4, grid->re + rest,
                      reversed + rest);
    }
    for (int point = 0; point < POINTS; point++)
        grid->im[point] = reversed[POINTS - 1 - point];
}

/* Adds the real part of the sum of grid[g] d(m) e^(i w_g m). */
QS_INLINE void synthesise(const qs_mode_cosines *cosines, const spectrum *grid, float *output)
{
    _Alignas(QS_VECTOR_BYTES) float even[HALF], odd[HALF], reversed[POINTS];
    for (int point = 0; point < POINTS; point++)
        reversed[point] = grid->im[POINTS - 1 - point];
    for (int at = 0; at < HALF; at += 4 * QS_FLOAT_LANES)
        multiply_pair(grid->re, reversed, POINTS, cosines->by_point[0] + at, HALF, 4, even + at,
                      odd + at);
    for (int frame = 0; frame < HALF; frame++)
        output[HALF + frame] += even[frame] - odd[frame] * alternating(frame);
    for (int frame = 0; frame < HALF; frame++)
        output[HALF - 1 - frame] += even[frame] + odd[frame] * alternating(frame);
}

QS_INLINE complex_vector load_points(const spectrum *grid, int point)
{
    return (complex_vector){qs_vf_load_once(grid->re + point), qs_vf_load_once(grid->im + point)};
}

QS_INLINE complex_vector load_weights(const qs_mode_floats *weights, int tap)
{
    return (complex_vector){qs_vf_load_once(weights->re + tap), qs_vf_load_once(weights->im + tap)};
}

/* What a vector of modes reads from the grid. */
QS_INLINE complex_vector gather(const spectrum *grid, const qs_mode_floats *weights,
                                const uint8_t *firsts)
{
    qs_vf re[QS_FLOAT_LANES], im[QS_FLOAT_LANES];
    for (int i = 0; i < QS_FLOAT_LANES; i++) {
        complex_vector sum = multiply(load_points(grid, firsts[i]), load_weights(&weights[i], 0));
        for (int tap = QS_FLOAT_LANES; tap < TAPS; tap += QS_FLOAT_LANES)
            sum = multiply_add(sum, load_points(grid, firsts[i] + tap),
                               load_weights(&weights[i], tap));
        re[i] = sum.re;
        im[i] = sum.im;
    }
    return (complex_vector){qs_vf_fold_each(re), qs_vf_fold_each(im)};
}

/* A load that partly overlaps a recent store waits for it. So each of the eight alignments of a
 * mode's points has a row of its own, and neighbouring modes do not follow each other. */
QS_INLINE void scatter(const qs_mode_page *page, const qs_mode_floats *amounts, spectrum *grid)
{
    enum { ROW = POINTS + TAPS };
    _Alignas(QS_VECTOR_BYTES) float rows[2 * TAPS * ROW];
    float *re = rows, *im = rows + TAPS * ROW;
    uint16_t places[QS_GRID_PAGE_GROUPS * QS_MAX_LANES];
    qs_vf zero = qs_vf_load_once((const float[TAPS]){0}); /* memset is slower */
#pragma GCC unroll 16
    for (int at = 0; at < 2 * TAPS * ROW; at += QS_FLOAT_LANES)
        qs_vf_store(rows + at, zero);
    int groups = group_count(page);
    const qs_mode_floats *weights = page->poles;
    const uint8_t *firsts = page->first_points;
    for (int mode = 0; mode < groups * QS_MAX_LANES; mode++)
        places[mode] = (uint16_t)(firsts[mode] % TAPS * (ROW - 1) + firsts[mode] + TAPS);
    for (int lane = 0; lane < QS_MAX_LANES; lane++) {
#pragma GCC unroll 4
        for (int group = 0; group < groups; group++) {
            size_t at = places[group * QS_MAX_LANES + lane];
            complex_vector amount = {qs_vf_splat(amounts[group].re[lane]),
                                     qs_vf_splat(amounts[group].im[lane])};
            for (int tap = 0; tap < TAPS; tap += QS_FLOAT_LANES) {
                float *to_re = re + at + tap, *to_im = im + at + tap;
                complex_vector sum =
                    multiply_add((complex_vector){qs_vf_load(to_re), qs_vf_load(to_im)}, amount,
                                 load_weights(&weights[group * QS_GRID_POLE_ROWS + lane], tap));
                qs_vf_store(to_re, sum.re);
                qs_vf_store(to_im, sum.im);
            }
        }
    }
    for (int point = 0; point < POINTS; point += QS_FLOAT_LANES) {
        complex_vector sum = {0};
        for (int row = 0; row < TAPS; row++) {
            sum.re += qs_vf_load(re + row * ROW + point + TAPS - row);
            sum.im += qs_vf_load(im + row * ROW + point + TAPS - row);
        }
        qs_vf_store(grid->re + point, sum.re);
        qs_vf_store(grid->im + point, sum.im);
    }
}

void QS_SIMD(qs_mode_ring_grid)(const qs_mode_page *page, const qs_mode_pass *pass)
{
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats values[QS_GRID_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) qs_mode_floats amounts[QS_GRID_PAGE_GROUPS];
    _Alignas(QS_VECTOR_BYTES) spectrum grid;
    int groups = group_count(page);
    if (pass->input)
        analyse(page->cosines, pass->input, &grid);
    for (int group = 0; pass->input && group < groups; group++) {
        const qs_mode_floats *rows = &page->poles[group * QS_GRID_POLE_ROWS];
        const uint8_t *firsts = &page->first_points[group * QS_MAX_LANES];
        for (int lane = 0; lane < QS_MAX_LANES; lane += QS_FLOAT_LANES)
            store(&values[group], lane,
                  multiply(gather(&grid, rows + lane, firsts + lane),
                           load(&rows[QS_MAX_LANES], lane)));
    }
    step_states(page, pass, values);
    for (int channel = 0; channel < pass->channels; channel++) {
        weigh_states(page, pass, channel, values, amounts);
        scatter(page, amounts, &grid);
        synthesise(page->cosines, &grid, pass->ringing[channel]);
    }
}
