#include "modal/blocks.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <lapacke.h>
#include <string.h>

enum { STRETCH_ROWS = 512 };

static int stretch_length(qs_block_space space, int first_row)
{
    return QS_MIN(STRETCH_ROWS, space.rows - first_row);
}

static void find_overlaps(qs_block_space space, float *const *blocks, int count, const float *w,
                          double *tiles)
{
    memset(tiles, 0, sizeof *tiles * QS_TILE * count);
    for (int row = 0; row < space.rows; row += STRETCH_ROWS)
        for (int i = 0; i < count; i++)
            space.kernels->overlap(blocks[i] + row * QS_BLOCK, w + row * QS_BLOCK,
                                   stretch_length(space, row), tiles + i * QS_TILE);
}

void qs_blocks_project_out(qs_block_space space, float *const *blocks, int count, float *w,
                           double *tiles)
{
    find_overlaps(space, blocks, count, w, tiles);
    for (int row = 0; row < space.rows; row += STRETCH_ROWS) {
        for (int i = 0; i < count; i++) {
            float negated[QS_TILE];
            for (int j = 0; j < QS_TILE; j++)
                negated[j] = (float)-tiles[i * QS_TILE + j];
            space.kernels->add_product(blocks[i] + row * QS_BLOCK, negated,
                                       stretch_length(space, row), w + row * QS_BLOCK);
        }
    }
}

/* By the eigenvectors of w^T w, which unlike its Cholesky factor exist for dependent vectors. */
bool qs_block_normalise(qs_block_space space, float *w, double *gram, double *shortest,
                        qs_error *error)
{
    double axes[QS_TILE], squares[QS_BLOCK];
    find_overlaps(space, &w, 1, w, gram);
    memcpy(axes, gram, sizeof axes);
    if (!qs_symmetric_eigen(axes, QS_BLOCK, squares, error))
        return false;
    double least = 1e-10 * squares[QS_BLOCK - 1] + 1e-30;
    for (int i = 0; i < QS_TILE; i++)
        axes[i] /= sqrt(QS_MAX(squares[i / QS_BLOCK], least));
    *shortest = sqrt(QS_MAX(squares[0], 0));
    return qs_blocks_combine(space, &w, 1, axes, 1, error);
}

static void weight_tile(const double *weights, int count, int from, int to, float *tile)
{
    for (int a = 0; a < QS_BLOCK; a++)
        for (int b = 0; b < QS_BLOCK; b++)
            tile[a * QS_BLOCK + b] =
                (float)weights[(to * QS_BLOCK + b) * count * QS_BLOCK + from * QS_BLOCK + a];
}

bool qs_blocks_combine(qs_block_space space, float *const *blocks, int count, const double *weights,
                       int kept, qs_error *error)
{
    enum { STRETCH = STRETCH_ROWS * QS_BLOCK };
    float *sums = qs_alloc(kept, sizeof *sums * (STRETCH + QS_TILE * count), error);
    if (!sums)
        return false;
    float *tiles = sums + kept * STRETCH;
    for (int i = 0; i < kept * count; i++)
        weight_tile(weights, count, i % count, i / count, tiles + i * QS_TILE);
    for (int row = 0; row < space.rows; row += STRETCH_ROWS) {
        int rows = stretch_length(space, row);
        memset(sums, 0, sizeof *sums * kept * STRETCH);
        for (int i = 0; i < kept * count; i++)
            space.kernels->add_product(blocks[i % count] + row * QS_BLOCK, tiles + i * QS_TILE,
                                       rows, sums + i / count * STRETCH);
        for (int to = 0; to < kept; to++)
            memcpy(blocks[to] + row * QS_BLOCK, sums + to * STRETCH,
                   sizeof *sums * rows * QS_BLOCK);
    }
    qs_free(sums);
    return true;
}

bool qs_symmetric_eigen(double *matrix, int size, double *values, qs_error *error)
{
    for (int i = 0; i < size * size; i++)
        if (!isfinite(matrix[i]))
            return qs_fail(error, "the modes could not be found: a number overflowed");
    lapack_int status = LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'U', size, matrix, size, values);
    if (status == LAPACK_WORK_MEMORY_ERROR)
        return qs_fail(error, "out of memory");
    return status == 0 ||
           qs_fail(error, "the modes could not be found: LAPACK status %d", (int)status);
}
