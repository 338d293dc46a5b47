/* The networks of Rocchesso, "Exploration of Quantum Feedback Delay Networks" (2023), without their
 * delays: the map from what leaves the lines to what enters.
 *
 * The numbers that travel are called cells:
 *
 *     comb, marginal          P(qubit = 0), for each qubit
 *     comb2                   two probabilities, then the cosines and the sines of their phases
 *     amplitude, geiger       an amplitude for each basis state
 *     classic                 the lines' real parts, then their imaginary parts
 *     entangled, statespace   the amplitudes of a register, which returns one sample later
 */
#ifndef QS_QFDN_CIRCUIT_H
#define QS_QFDN_CIRCUIT_H

#include "base/random.h"
#include "base/simd.h"
#include "qfdn/gate.h"

#include <complex.h>

enum {
    QS_QFDN_MAX_LINE_CELLS = 2 * QS_QFDN_MAX_LINES,
    QS_QFDN_CHUNK = 64, /* the most frames in a pass */
    /* A lossless classic network grows for as long as it is fed; this keeps it finite. */
    QS_QFDN_CLASSIC_LIMIT = 1000
};

/* Keeps an all-zero state from being divided by its length. */
#define QS_QFDN_TINY 1e-150

typedef struct {
    qs_qfdn_structure structure;
    qs_qfdn_join join;
    int qubits, measure, shots;
    int cell_count;
    int state_size; /* amplitudes in the state */
    double gain, feedback;
    qs_qfdn_gate gate;
    int lengths[QS_QFDN_MAX_LINES]; /* of the state-space register's lines */
} qs_qfdn_circuit;

/* The probability that goes with an amplitude. */
static inline double qs_qfdn_power(double complex amplitude)
{
    return creal(amplitude) * creal(amplitude) + cimag(amplitude) * cimag(amplitude);
}

int qs_qfdn_cell_count(const qs_qfdn_settings *settings);
bool qs_qfdn_has_register(qs_qfdn_structure structure);

void qs_qfdn_circuit_build(qs_qfdn_circuit *circuit, const qs_qfdn_settings *settings);

/* The paper's initial value of a cell. */
double qs_qfdn_initial_cell(const qs_qfdn_circuit *circuit, int cell);

/* Measures and samples the probabilities after the gate, as far as the circuit asks. */
void qs_qfdn_observe(const qs_qfdn_circuit *circuit, double *probabilities, qs_random *random);

/* Room for the working of a step; too large for the stack of an audio thread. */
typedef struct {
    double complex state[QS_QFDN_MAX_CELLS];
    double complex evolved[QS_QFDN_MAX_CELLS];
    double complex joint[QS_QFDN_MAX_CELLS];
    double probabilities[QS_QFDN_MAX_CELLS];
} qs_qfdn_working;

/* One sample, in plain code: replaces the cells, and returns the raw output. `input` lies in
 * [-1, 1]. Without `random`, every measurement is replaced by its average. */
double qs_qfdn_step(const qs_qfdn_circuit *circuit, double *cells, double input, qs_random *random,
                    qs_qfdn_working *working);

/* The state that the cells stand for; of unit length, except in the classic network. */
void qs_qfdn_decode(const qs_qfdn_circuit *circuit, const double *cells, double complex *state);

/* The loop's unitary. `from` and `to` differ. */
void qs_qfdn_evolve(const qs_qfdn_circuit *circuit, const double complex *from, double complex *to);

/* The same step for up to QS_QFDN_CHUNK frames at once, for structures without a register. It
 * works on whole vectors, so the arrays hold finite numbers past `frames`. `raw` may be NULL. */
typedef void qs_qfdn_kernel(const qs_qfdn_circuit *circuit, double (*cells)[QS_QFDN_CHUNK],
                            const double *input, double *raw, int frames, qs_random *random);
QS_SIMD_DECLARE(qs_qfdn_kernel, qs_qfdn_step_chunk);

#endif
