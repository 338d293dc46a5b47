/* Linear algebra on lists of blocks, in stretches of rows that stay in the cache. Vectors are
 * floats; sums over rows, and all small matrices, are doubles. */
#ifndef QS_MODAL_BLOCKS_H
#define QS_MODAL_BLOCKS_H

#include "modal/block_kernels.h"

typedef struct {
    const qs_block_kernels *kernels;
    int rows;
} qs_block_space;

/* Takes from w its parts along orthonormal blocks, and writes block^T w, a tile for each. */
void qs_blocks_project_out(qs_block_space space, float *const *blocks, int count, float *w,
                           double *tiles);

/* Makes w's vectors orthonormal, and writes the w^T w it had. `shortest` is the least length of a
 * unit combination of them: if tiny, rounding has taken that direction's place. */
bool qs_block_normalise(qs_block_space space, float *w, double *gram, double *shortest,
                        qs_error *error);

/* Replaces the first `kept` of `count` blocks by combinations of them all. `weights` holds
 * 8 * count numbers for each new vector. */
bool qs_blocks_combine(qs_block_space space, float *const *blocks, int count, const double *weights,
                       int kept, qs_error *error);

/* Replaces a symmetric matrix, given where row <= column in matrix[column * size + row], by its
 * eigenvectors, one after the other, with the eigenvalues rising. */
bool qs_symmetric_eigen(double *matrix, int size, double *values, qs_error *error);

#endif
