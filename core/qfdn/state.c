#include "qfdn/state.h"

#include <math.h>

_Static_assert(1 << QS_QFDN_MAX_STATE_QUBITS == QS_QFDN_MAX_CELLS, "the largest register");

static void normalise(double complex *amplitudes, int size, double *probabilities)
{
    double total = 0;
    for (int i = 0; i < size; i++)
        total += qs_qfdn_power(amplitudes[i]);
    if (!(total > 0))
        amplitudes[0] = total = 1;
    for (int i = 0; i < size; i++) {
        amplitudes[i] /= sqrt(total);
        probabilities[i] = qs_qfdn_power(amplitudes[i]);
    }
}

/* A collapse keeps the phases of what remains; a state rebuilt from shots has none. */
static void observe(const qs_qfdn_circuit *circuit, double complex *amplitudes,
                    double *probabilities, qs_random *random)
{
    qs_qfdn_observe(circuit, probabilities, random);
    for (int i = 0; i < circuit->state_size; i++) {
        double phase = circuit->shots > 0 ? 0 : carg(amplitudes[i]);
        amplitudes[i] = sqrt(probabilities[i]) * cexp(I * phase);
    }
}

/* From the qubit's density matrix, with the other qubits traced out. */
static void bloch_vector(const double complex *amplitudes, int size, int qubit, double *vector)
{
    double complex coherence = 0;
    double balance = 0;
    for (int zero = 0; zero < size; zero++) {
        int one = zero | 1 << qubit;
        if (one == zero)
            continue;
        coherence += conj(amplitudes[zero]) * amplitudes[one];
        balance += qs_qfdn_power(amplitudes[zero]) - qs_qfdn_power(amplitudes[one]);
    }
    vector[QS_QFDN_X] = 2 * creal(coherence);
    vector[QS_QFDN_Y] = 2 * cimag(coherence);
    vector[QS_QFDN_Z] = balance;
}

void qs_qfdn_describe(const qs_qfdn_circuit *circuit, const double *cells,
                      qs_qfdn_viewpoint viewpoint, qs_random *random, qs_qfdn_working *working,
                      qs_qfdn_state *state)
{
    int size = circuit->state_size;
    bool measures = circuit->structure != QS_QFDN_CLASSIC && circuit->structure != QS_QFDN_GEIGER &&
                    (circuit->measure != QS_QFDN_OFF || circuit->shots > 0);
    double complex *amplitudes = working->state;
    qs_qfdn_decode(circuit, cells, amplitudes);
    if (viewpoint == QS_QFDN_AT_GATE) {
        qs_qfdn_evolve(circuit, amplitudes, working->evolved);
        amplitudes = working->evolved;
    }
    normalise(amplitudes, size, state->probabilities);
    if (viewpoint == QS_QFDN_AT_GATE && measures)
        observe(circuit, amplitudes, state->probabilities, random);
    for (state->qubits = 0; 1 << state->qubits < size; state->qubits++)
        bloch_vector(amplitudes, size, state->qubits, state->bloch[state->qubits]);
}
