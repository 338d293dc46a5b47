/* The inner loops of the eigensolver. A block is eight vectors, interleaved: eight floats a row,
 * so that one row of any sparse matrix is a few whole SIMD operations. A tile is an 8 x 8 matrix,
 * row by row. */
#ifndef QS_MODAL_BLOCK_KERNELS_H
#define QS_MODAL_BLOCK_KERNELS_H

#include "base/simd.h"
#include "modal/operator.h"

enum { QS_BLOCK = 8, QS_TILE = QS_BLOCK * QS_BLOCK };

typedef struct {
    /* y = (shift - scale A) x - y */
    void (*recur)(const qs_operator *op, float shift, float scale, const float *x, float *y);
    /* tile += v^T w */
    void (*overlap)(const float *v, const float *w, int rows, double *tile);
    /* w += v tile */
    void (*add_product)(const float *v, const float *tile, int rows, float *w);
} qs_block_kernels;

QS_SIMD_DECLARE(const qs_block_kernels, qs_block_kernels);

#endif
