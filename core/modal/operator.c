#include "modal/operator.h"

#include "base/memory.h"
#include "base/numbers.h"

enum { CEILING_ROUNDS = 12 };

bool qs_operator_init(qs_operator *op, int size, qs_error *error)
{
    *op = (qs_operator){.size = size, .rows = qs_alloc(size, sizeof *op->rows, error)};
    if (!op->rows)
        return false;
    for (int i = 0; i < size; i++)
        for (int side = 0; side < QS_CELL_SIDES; side++)
            op->rows[i].neighbour[side] = i;
    return true;
}

void qs_operator_free(qs_operator *op)
{
    qs_free(op->rows);
    qs_free(op->extras);
    *op = (qs_operator){0};
}

bool qs_operator_couple(qs_operator *op, qs_operator_extra link, qs_error *error)
{
    qs_operator_row *row = &op->rows[link.row];
    if (link.neighbour == row->neighbour[link.side]) {
        row->coupling[link.side] += link.coupling;
        return true;
    }
    qs_operator_extra weaker = link;
    if (link.coupling > row->coupling[link.side]) {
        weaker.neighbour = row->neighbour[link.side];
        weaker.coupling = row->coupling[link.side];
        row->neighbour[link.side] = link.neighbour;
        row->coupling[link.side] = link.coupling;
    }
    if (weaker.coupling == 0)
        return true;
    if (!qs_grow(&op->extras, &op->extra_capacity, op->extra_count + 1, sizeof weaker, error))
        return false;
    op->extras[op->extra_count++] = weaker;
    return true;
}

/* y = diagonal x + sign * couplings x */
static void multiply(const qs_operator *op, float sign, const float *x, float *y)
{
    for (int i = 0; i < op->size; i++) {
        const qs_operator_row *row = &op->rows[i];
        float around = 0;
        for (int side = 0; side < QS_CELL_SIDES; side++)
            around += row->coupling[side] * x[row->neighbour[side]];
        y[i] = row->diagonal * x[i] + sign * around;
    }
    for (size_t i = 0; i < op->extra_count; i++)
        y[op->extras[i].row] += sign * op->extras[i].coupling * x[op->extras[i].neighbour];
}

void qs_operator_apply(const qs_operator *op, const float *x, float *y)
{
    multiply(op, -1, x, y);
}

/* The Collatz-Wielandt bound: for any positive x, no eigenvalue exceeds the largest
 * (|A| x)[i] / x[i]. A few rounds of power iteration bring it close. */
bool qs_operator_ceiling(const qs_operator *op, double *ceiling, qs_error *error)
{
    float *x = qs_alloc(op->size, 2 * sizeof *x, error);
    if (!x)
        return false;
    float *y = x + op->size;
    for (int i = 0; i < op->size; i++)
        x[i] = 1;
    float bound = 0;
    for (int round = 0; round < CEILING_ROUNDS; round++) {
        multiply(op, 1, x, y);
        bound = 0;
        for (int i = 0; i < op->size; i++)
            bound = QS_MAX(bound, y[i] / x[i]);
        for (int i = 0; i < op->size && bound > 0; i++)
            x[i] = y[i] / bound + 1e-6f;
    }
    *ceiling = 1.001 * bound;
    qs_free(x);
    return true;
}
