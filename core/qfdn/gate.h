/* The unitary in the loop: rotations about z, y and x, phase flips and the swap, in that order,
 * and then the named or custom gate. Qubit 0 is the lowest bit of a row's index. */
#ifndef QS_QFDN_GATE_H
#define QS_QFDN_GATE_H

#include "qfdn/settings.h"

typedef struct {
    int size;
    bool is_complex;
    double re[QS_QFDN_MAX_LINES][QS_QFDN_MAX_LINES];
    double im[QS_QFDN_MAX_LINES][QS_QFDN_MAX_LINES];
} qs_qfdn_gate;

/* Unitary to rounding error, even from typed decimals. For the entangled structure it is the whole
 * 4 x 4 matrix of equation 1. Allocates nothing. */
void qs_qfdn_gate_build(qs_qfdn_gate *gate, const qs_qfdn_settings *settings);

/* Whether the numbers are a size x size matrix, unitary as nearly as two decimals can be. */
bool qs_qfdn_check_matrix(const double *values, int count, int size, qs_error *error);

#endif
