/* The negative Laplacian of a grid, as a sparse symmetric matrix with no negative eigenvalue. */
#ifndef QS_MODAL_OPERATOR_H
#define QS_MODAL_OPERATOR_H

#include "base/error.h"

#include <stddef.h>

/* Side 2a of a cell faces down axis a, side 2a + 1 up. */
enum { QS_CELL_SIDES = 6 };

/* Row i of A x is diagonal * x[i] - sum of coupling * x[neighbour]. A closed side has the cell
 * itself as its neighbour, and no coupling. */
typedef struct {
    int neighbour[QS_CELL_SIDES];
    float coupling[QS_CELL_SIDES];
    float diagonal;
} qs_operator_row;

/* A further coupling of a row, for a side that opens on several cells, as at a screen's rim. */
typedef struct {
    int row, side, neighbour;
    float coupling;
} qs_operator_extra;

typedef struct {
    int size;
    qs_operator_row *rows;
    qs_operator_extra *extras;
    size_t extra_count, extra_capacity;
} qs_operator;

/* Starts with every side closed. */
bool qs_operator_init(qs_operator *op, int size, qs_error *error);
void qs_operator_free(qs_operator *op);

/* Opens or widens a side of one row; the caller does the same from the other cell. The strongest
 * coupling of a side becomes its neighbour. */
bool qs_operator_couple(qs_operator *op, qs_operator_extra link, qs_error *error);

/* y = A x, for one vector. */
void qs_operator_apply(const qs_operator *op, const float *x, float *y);

/* A number just above the largest eigenvalue. */
bool qs_operator_ceiling(const qs_operator *op, double *ceiling, qs_error *error);

#endif
