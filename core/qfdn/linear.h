/* A circuit's response to small signals about its rest, with the losses taken out.
 *
 * Making the lines one state again drops whatever lies along the rest state, so some resonances die
 * early and the few that remain ring. The loop of a room, of `decay` and of `freeze` is therefore
 * the orthogonal matrix that goes with the circuit's derivative, and all loss is in the lines. */
#ifndef QS_QFDN_LINEAR_H
#define QS_QFDN_LINEAR_H

#include "qfdn/circuit.h"

/* Over the first `lines` cells of a circuit without a register. */
typedef struct {
    double entry[QS_QFDN_MAX_LINES];      /* what the input adds to each line */
    double side_entry[QS_QFDN_MAX_LINES]; /* as long, and at right angles: for left minus right */
    double mix[QS_QFDN_MAX_LINES][QS_QFDN_MAX_LINES];
} qs_qfdn_linear;

void qs_qfdn_find_entries(qs_qfdn_linear *linear, const qs_qfdn_circuit *circuit,
                          const double *rest, int lines, qs_qfdn_working *working);

/* False if the rest is unstable: such a circuit sounds by itself, and needs no lossless loop. */
bool qs_qfdn_find_mix(qs_qfdn_linear *linear, const qs_qfdn_circuit *circuit, const double *rest,
                      int lines, qs_qfdn_working *working);

#endif
