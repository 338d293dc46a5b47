/* The orthogonal matrices that mix a delay network's lines without loss, an entry at a time. */
#ifndef QS_DSP_ORTHOGONAL_H
#define QS_DSP_ORTHOGONAL_H

#include "base/numbers.h"

#include <stdbool.h>

/* Sylvester's construction, for a size that is a power of two. */
static inline double qs_hadamard(int row, int column, int size)
{
    return (__builtin_parity((unsigned)(row & column)) ? -1 : 1) / sqrt(size);
}

/* The reflection that turns the uniform vector round. */
static inline double qs_householder(int row, int column, int size)
{
    return (row == column) - 2.0 / size;
}

static inline double qs_hartley(int row, int column, int size)
{
    double angle = QS_TWO_PI * row * column / size;
    return (cos(angle) + sin(angle)) / sqrt(size);
}

/* Gram-Schmidt, twice over: makes row `row` of `size` numbers a unit vector orthogonal to the
 * orthonormal rows before it, which lie `stride` apart. False if next to nothing is left of it. */
bool qs_orthonormalise(double *rows, int stride, int row, int size);

#endif
