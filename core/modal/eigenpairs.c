#include "modal/eigenpairs.h"

#include "base/memory.h"
#include "modal/blocks.h"

#include <stdlib.h>

enum { LARGEST_DENSE_SIZE = 256 };

qs_eigenpair *qs_eigenpairs_add(qs_eigenpairs *list, int rows, qs_error *error)
{
    if (!qs_grow(&list->pairs, &list->capacity, list->count + 1, sizeof *list->pairs, error))
        return NULL;
    qs_eigenpair *pair = &list->pairs[list->count];
    pair->vector = qs_alloc(rows, sizeof *pair->vector, error);
    list->count += pair->vector != NULL;
    return pair->vector ? pair : NULL;
}

static int by_value(const void *a, const void *b)
{
    double first = ((const qs_eigenpair *)a)->value, second = ((const qs_eigenpair *)b)->value;
    return (first > second) - (first < second);
}

void qs_eigenpairs_keep_lowest(qs_eigenpairs *list, size_t count)
{
    if (list->count > 1)
        qsort(list->pairs, list->count, sizeof *list->pairs, by_value);
    while (list->count > count)
        qs_free(list->pairs[--list->count].vector);
}

void qs_eigenpairs_free(qs_eigenpairs *list)
{
    qs_eigenpairs_keep_lowest(list, 0);
    qs_free(list->pairs);
    *list = (qs_eigenpairs){0};
}

static void write_out(const qs_operator *op, double *matrix)
{
    size_t size = op->size;
    for (size_t i = 0; i < size; i++) {
        matrix[i * size + i] = op->rows[i].diagonal;
        for (int side = 0; side < QS_CELL_SIDES; side++)
            matrix[i * size + op->rows[i].neighbour[side]] -= op->rows[i].coupling[side];
    }
    for (size_t i = 0; i < op->extra_count; i++)
        matrix[op->extras[i].row * size + op->extras[i].neighbour] -= op->extras[i].coupling;
}

bool qs_eigenpairs_dense(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                         qs_error *error)
{
    int size = op->size;
    double *matrix = qs_alloc(size + 1, size * sizeof *matrix, error);
    if (!matrix)
        return false;
    double *values = matrix + size * size;
    write_out(op, matrix);
    bool ok = qs_symmetric_eigen(matrix, size, values, error);
    for (int i = 0; ok && i < size && i < request.count && values[i] <= request.bound; i++) {
        qs_eigenpair *pair = qs_eigenpairs_add(found, size, error);
        ok = pair != NULL;
        if (!ok)
            break;
        pair->value = values[i];
        for (int row = 0; row < size; row++)
            pair->vector[row] = (float)matrix[i * size + row];
    }
    qs_free(matrix);
    return ok;
}

bool qs_eigenpairs_find(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                        qs_task *task, qs_error *error)
{
    if (op->size <= LARGEST_DENSE_SIZE)
        return qs_eigenpairs_dense(op, request, found, error);
    return qs_eigenpairs_lanczos(op, request, found, task, error);
}
