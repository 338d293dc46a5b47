/* A network's quantum state, for displays. */
#ifndef QS_QFDN_STATE_H
#define QS_QFDN_STATE_H

#include "qfdn/circuit.h"

enum { QS_QFDN_MAX_STATE_QUBITS = 10 };

typedef enum {
    QS_QFDN_AT_LINES, /* as it leaves the lines */
    QS_QFDN_AT_GATE   /* after the gate and any measurement */
} qs_qfdn_viewpoint;

typedef struct {
    int qubits;
    double probabilities[QS_QFDN_MAX_CELLS]; /* 2^qubits of them, summing to 1 */
    /* z is 1 for a qubit that is certainly 0. Entanglement makes a vector shorter than 1. */
    double bloch[QS_QFDN_MAX_STATE_QUBITS][QS_QFDN_AXES];
} qs_qfdn_state;

/* A classic network's lines are scaled to unit length; when silent they count as basis state 0. */
void qs_qfdn_describe(const qs_qfdn_circuit *circuit, const double *cells,
                      qs_qfdn_viewpoint viewpoint, qs_random *random, qs_qfdn_working *working,
                      qs_qfdn_state *state);

#endif
