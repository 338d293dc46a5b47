#include "modal/block_kernels.h"

#include "base/vector.h"

static void recur(const qs_operator *op, float shift, float scale, const float *x, float *y)
{
    const qs_operator_row *row = op->rows;
    for (size_t i = 0, size = op->size; i < size; i++, row++) {
        for (int lane = 0; lane < QS_BLOCK; lane += QS_FLOAT_LANES) {
            qs_vf own = qs_vf_load(x + i * QS_BLOCK + lane);
            qs_vf sum = own * row->diagonal;
#pragma GCC unroll 6
            for (int side = 0; side < QS_CELL_SIDES; side++)
                sum -= row->coupling[side] *
                       qs_vf_load(x + (size_t)row->neighbour[side] * QS_BLOCK + lane);
            float *out = y + i * QS_BLOCK + lane;
            qs_vf_store(out, shift * own - qs_vf_load(out) - scale * sum);
        }
    }
    for (size_t i = 0; i < op->extra_count; i++) {
        const qs_operator_extra *extra = &op->extras[i];
        for (int lane = 0; lane < QS_BLOCK; lane++)
            y[(size_t)extra->row * QS_BLOCK + lane] +=
                scale * extra->coupling * x[(size_t)extra->neighbour * QS_BLOCK + lane];
    }
}

static void overlap(const float *v, const float *w, int rows, double *tile)
{
    for (int lane = 0; lane < QS_BLOCK; lane += QS_FLOAT_LANES) {
        qs_vf sums[QS_BLOCK] = {{0}};
        for (size_t at = 0; at < (size_t)rows * QS_BLOCK; at += QS_BLOCK) {
            qs_vf right = qs_vf_load(w + at + lane);
#pragma GCC unroll 8
            for (int a = 0; a < QS_BLOCK; a++)
                sums[a] += v[at + a] * right;
        }
        float partial[QS_BLOCK][QS_FLOAT_LANES];
#pragma GCC unroll 8
        for (int a = 0; a < QS_BLOCK; a++)
            qs_vf_store(partial[a], sums[a]);
        for (int a = 0; a < QS_BLOCK; a++)
            for (int b = 0; b < QS_FLOAT_LANES; b++)
                tile[a * QS_BLOCK + lane + b] += partial[a][b];
    }
}

static void add_product(const float *v, const float *tile, int rows, float *w)
{
    for (int lane = 0; lane < QS_BLOCK; lane += QS_FLOAT_LANES) {
        qs_vf factors[QS_BLOCK];
#pragma GCC unroll 8
        for (int a = 0; a < QS_BLOCK; a++)
            factors[a] = qs_vf_load(tile + a * QS_BLOCK + lane);
        for (size_t at = 0; at < (size_t)rows * QS_BLOCK; at += QS_BLOCK) {
            qs_vf sum = qs_vf_load(w + at + lane);
#pragma GCC unroll 8
            for (int a = 0; a < QS_BLOCK; a++)
                sum += v[at + a] * factors[a];
            qs_vf_store(w + at + lane, sum);
        }
    }
}

const qs_block_kernels QS_SIMD(qs_block_kernels) = {recur, overlap, add_product};
