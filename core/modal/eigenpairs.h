/* The lowest eigenvalues of an operator, repeated ones included, with their unit vectors. */
#ifndef QS_MODAL_EIGENPAIRS_H
#define QS_MODAL_EIGENPAIRS_H

#include "base/simd.h"
#include "base/task.h"
#include "modal/operator.h"

typedef struct {
    double value;
    float *vector;
} qs_eigenpair;

/* A zeroed list is empty. */
typedef struct {
    qs_eigenpair *pairs;
    size_t count, capacity;
} qs_eigenpairs;

typedef struct {
    double bound; /* above 0; no eigenvalue beyond it is wanted */
    int count;    /* nor more than this many */
    qs_simd_level simd;
} qs_eigen_request;

/* Fills an empty list, in rising order, by the method that suits the size. The two methods are
 * exported for comparison. On failure the list may hold part of the result. */
bool qs_eigenpairs_find(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                        qs_task *task, qs_error *error);
bool qs_eigenpairs_dense(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                         qs_error *error);

/* Needs more than 256 rows, and finds at most half as many pairs as there are rows. */
bool qs_eigenpairs_lanczos(const qs_operator *op, qs_eigen_request request, qs_eigenpairs *found,
                           qs_task *task, qs_error *error);

/* Appends a pair with a zeroed vector; NULL on failure. */
qs_eigenpair *qs_eigenpairs_add(qs_eigenpairs *list, int rows, qs_error *error);

/* Sorts, and keeps the lowest `count`. */
void qs_eigenpairs_keep_lowest(qs_eigenpairs *list, size_t count);

void qs_eigenpairs_free(qs_eigenpairs *list);

#endif
