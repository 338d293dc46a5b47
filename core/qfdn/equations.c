/* The paper's equations, one sample at a time. Section numbers are those of D. Rocchesso,
 * "Exploration of Quantum Feedback Delay Networks" (2023). */
#include "qfdn/circuit.h"

#include "base/numbers.h"
#include "qfdn/measure.h"

static double root(double probability)
{
    return sqrt(QS_MAX(probability, 0));
}

static double inverse_length(double length_squared)
{
    return 1 / sqrt(length_squared + QS_QFDN_TINY);
}

/* 3.1.5, for any number of qubits: from the smallest marginal up, each qubit in turn goes to 1,
 * and the differences are the probabilities. For one qubit this is 2.1.2. */
static void marginals_to_state(const qs_qfdn_circuit *circuit, const double *marginals,
                               double complex *state)
{
    int last = circuit->state_size - 1;
    double reached = 0;
    double total = 0;
    for (int i = 0; i < last; i++)
        state[i] = 0;
    for (int basis = 0; basis != last;) {
        int next = 0;
        for (int qubit = 1; qubit < circuit->qubits; qubit++)
            if (!(basis >> qubit & 1) && (basis >> next & 1 || marginals[qubit] < marginals[next]))
                next = qubit;
        double marginal = qs_clamp(marginals[next], 0, 1);
        state[basis] = root(marginal - reached) * (basis == 0 ? circuit->gain : 1);
        total += qs_qfdn_power(state[basis]);
        reached = marginal;
        basis |= 1 << next;
    }
    state[last] = root(1 - total);
}

/* 3.1.4 */
static double marginal(const double *probabilities, int size, int qubit)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += i >> qubit & 1 ? 0 : probabilities[i];
    return sum;
}

/* 2.2 and 4: amplitudes that were delayed apart must be made one state again. */
static void lose_and_normalise(const qs_qfdn_circuit *circuit, double complex *state)
{
    double total = 0;
    state[0] *= circuit->gain;
    for (int i = 0; i < circuit->state_size; i++)
        total += qs_qfdn_power(state[i]);
    double scale = inverse_length(total);
    for (int i = 0; i < circuit->state_size; i++)
        state[i] *= scale;
}

/* An amplitude of zero has phase 0. */
static double complex phasor(double complex amplitude)
{
    return qs_qfdn_power(amplitude) > QS_QFDN_TINY
               ? amplitude * inverse_length(qs_qfdn_power(amplitude))
               : 1;
}

void qs_qfdn_decode(const qs_qfdn_circuit *circuit, const double *cells, double complex *state)
{
    int size = circuit->state_size;
    switch (circuit->structure) {
    case QS_QFDN_COMB:
    case QS_QFDN_MARGINAL:
        marginals_to_state(circuit, cells, state);
        return;
    case QS_QFDN_CLASSIC:
        for (int i = 0; i < size; i++)
            state[i] = circuit->gain * (cells[i] + I * cells[size + i]);
        return;
    case QS_QFDN_COMB2:
        for (int i = 0; i < 2; i++)
            state[i] = root(cells[i]) * phasor(cells[2 + i] + I * cells[4 + i]);
        break;
    default:
        for (int i = 0; i < size; i++)
            state[i] = cells[i];
    }
    lose_and_normalise(circuit, state);
}

static void apply_gate(const qs_qfdn_gate *gate, const double complex *from, double complex *to)
{
    for (int row = 0; row < gate->size; row++) {
        double complex by_re = 0;
        double complex by_im = 0;
        for (int column = 0; column < gate->size; column++)
            by_re += gate->re[row][column] * from[column];
        for (int column = 0; gate->is_complex && column < gate->size; column++)
            by_im += gate->im[row][column] * from[column];
        to[row] = gate->is_complex ? by_re + I * by_im : by_re;
    }
}

/* 4: the register holds each line's inner cells, then the lines' first cells, then their last.
 * The gate leads from the last to the first, and everything else moves one place on. */
static void shift_register(const qs_qfdn_circuit *circuit, const double complex *from,
                           double complex *to)
{
    int lines = circuit->gate.size;
    int last = circuit->state_size - lines;
    int first = last - lines;
    int inner = 0;
    for (int line = 0; line < lines; line++) {
        int source = first + line;
        for (int place = 2; place < circuit->lengths[line]; place++) {
            to[inner] = from[source];
            source = inner++;
        }
        to[last + line] = from[source];
    }
    apply_gate(&circuit->gate, from + last, to + first);
}

void qs_qfdn_evolve(const qs_qfdn_circuit *circuit, const double complex *from, double complex *to)
{
    if (circuit->structure == QS_QFDN_STATESPACE)
        shift_register(circuit, from, to);
    else
        apply_gate(&circuit->gate, from, to);
}

/* 2.1.3 and equation 3, with `feedback` for the paper's half. A comb's input is the first
 * probability (2.1.3), a network's the first amplitude (3.1.2). */
static void join_by_sum(const qs_qfdn_circuit *circuit, double *probabilities, double u)
{
    double first = circuit->structure <= QS_QFDN_COMB2 ? u : u * u;
    double other = (1 - first) / (circuit->state_size - 1);
    double feedback = circuit->feedback;
    probabilities[0] = feedback * probabilities[0] + (1 - feedback) * first;
    for (int i = 1; i < circuit->state_size; i++)
        probabilities[i] = feedback * probabilities[i] + (1 - feedback) * other;
}

/* Appends an input qubit below the state, and evolves the part in which the top qubit is `top`. */
static void evolve_with_input(const qs_qfdn_circuit *circuit, const double input[2], int top,
                              qs_qfdn_working *working, double complex *evolved)
{
    int size = circuit->state_size;
    for (int i = 0; i < size; i++)
        working->joint[i] = working->state[(top * size + i) / 2] * input[i & 1];
    qs_qfdn_evolve(circuit, working->joint, evolved);
}

/* 3.1.3's quantum summation: CNOT from the top qubit to qubit 0, then the top is traced out. */
static void join_by_cnot(const qs_qfdn_circuit *circuit, double u, qs_qfdn_working *working)
{
    const double input[2] = {root(1 - u * u), u};
    evolve_with_input(circuit, input, 0, working, working->evolved);
    for (int i = 0; i < circuit->state_size; i++)
        working->probabilities[i] = qs_qfdn_power(working->evolved[i]);
    evolve_with_input(circuit, input, 1, working, working->evolved);
    for (int i = 0; i < circuit->state_size; i++)
        working->probabilities[i ^ 1] += qs_qfdn_power(working->evolved[i]);
}

/* Reads the traced-out diagonal as amplitudes, scaled to unit length. */
static void diagonal_to_probabilities(double *diagonal, int size)
{
    double total = 0;
    for (int i = 0; i < size; i++) {
        diagonal[i] *= diagonal[i];
        total += diagonal[i];
    }
    double scale = 1 / (total + QS_QFDN_TINY);
    for (int i = 0; i < size; i++)
        diagonal[i] *= scale;
}

/* Figure 9: the gate, a Hadamard on qubit 2, CNOT from 2 to 0, and a measurement of 2. */
static void step_entangled(const qs_qfdn_circuit *circuit, double u, qs_random *random,
                           qs_qfdn_working *working)
{
    const double input[2] = {root(u), root(1 - u)};
    double complex *low = working->evolved;
    double complex *high = low + 4;
    double *probabilities = working->probabilities;
    evolve_with_input(circuit, input, 0, working, low);
    evolve_with_input(circuit, input, 1, working, high);
    for (int i = 0; i < 4; i++) {
        probabilities[i] = qs_qfdn_power(low[i] + high[i]) / 2;
        probabilities[4 + (i ^ 1)] = qs_qfdn_power(low[i] - high[i]) / 2;
    }
    if (random)
        qs_qfdn_collapse(probabilities, 8, 2, random);
    for (int i = 0; i < 4; i++)
        probabilities[i] += probabilities[4 + i];
    qs_qfdn_observe(circuit, probabilities, random);
}

/* The author's notebook, cell 10: the gate on the input qubit, a Hadamard on the loop's, CNOT from
 * the loop's to the input's, and a measurement of the loop's. What remains is the input's state,
 * turned over if the outcome was 1. */
static void step_geiger(const qs_qfdn_circuit *circuit, double u, qs_random *random,
                        qs_qfdn_working *working)
{
    const double complex input[2] = {root(u), root(1 - u)};
    double turned = qs_qfdn_power(working->state[0] - working->state[1]) / 2;
    if (random)
        turned = qs_random_uniform(random) < turned;
    qs_qfdn_evolve(circuit, input, working->evolved);
    for (int i = 0; i < 2; i++)
        working->probabilities[i] = (1 - turned) * qs_qfdn_power(working->evolved[i]) +
                                    turned * qs_qfdn_power(working->evolved[1 - i]);
}

static void step_quantum(const qs_qfdn_circuit *circuit, double u, qs_random *random,
                         qs_qfdn_working *working)
{
    if (circuit->join == QS_QFDN_CNOT) {
        join_by_cnot(circuit, u, working);
        qs_qfdn_observe(circuit, working->probabilities, random);
        diagonal_to_probabilities(working->probabilities, circuit->state_size);
        return;
    }
    qs_qfdn_evolve(circuit, working->state, working->evolved);
    for (int i = 0; i < circuit->state_size; i++)
        working->probabilities[i] = qs_qfdn_power(working->evolved[i]);
    qs_qfdn_observe(circuit, working->probabilities, random);
    join_by_sum(circuit, working->probabilities, u);
}

/* 1: the input is added to line 0. */
static void step_classic(const qs_qfdn_circuit *circuit, double *cells, double input,
                         qs_qfdn_working *working)
{
    const double limit = QS_QFDN_CLASSIC_LIMIT;
    qs_qfdn_evolve(circuit, working->state, working->evolved);
    working->evolved[0] += input;
    for (int i = 0; i < circuit->state_size; i++) {
        cells[i] = qs_clamp(creal(working->evolved[i]), -limit, limit);
        cells[circuit->state_size + i] = qs_clamp(cimag(working->evolved[i]), -limit, limit);
    }
}

static void encode(const qs_qfdn_circuit *circuit, const qs_qfdn_working *working, double *cells)
{
    switch (circuit->structure) {
    case QS_QFDN_COMB:
    case QS_QFDN_MARGINAL:
        for (int qubit = 0; qubit < circuit->qubits; qubit++)
            cells[qubit] = marginal(working->probabilities, circuit->state_size, qubit);
        return;
    case QS_QFDN_COMB2:
        for (int i = 0; i < 2; i++) {
            cells[i] = working->probabilities[i];
            cells[2 + i] = creal(phasor(working->evolved[i]));
            cells[4 + i] = cimag(phasor(working->evolved[i]));
        }
        return;
    default:
        for (int i = 0; i < circuit->state_size; i++)
            cells[i] = root(working->probabilities[i]);
    }
}

static double raw_output(const qs_qfdn_circuit *circuit, const double complex *state)
{
    double qubit_is_zero = 0;
    if (circuit->structure == QS_QFDN_CLASSIC)
        return creal(state[0]);
    if (circuit->structure == QS_QFDN_ENTANGLED)
        return qs_qfdn_power(state[2]);
    for (int i = 0; i < circuit->state_size; i += 2)
        qubit_is_zero += qs_qfdn_power(state[i]);
    bool is_comb = circuit->structure <= QS_QFDN_COMB2 || circuit->structure == QS_QFDN_GEIGER;
    return is_comb ? qubit_is_zero : sqrt(qubit_is_zero);
}

double qs_qfdn_step(const qs_qfdn_circuit *circuit, double *cells, double input, qs_random *random,
                    qs_qfdn_working *working)
{
    double u = (input + 1) / 2;
    qs_qfdn_decode(circuit, cells, working->state);
    if (circuit->structure == QS_QFDN_CLASSIC) {
        step_classic(circuit, cells, input, working);
    } else {
        if (circuit->structure == QS_QFDN_ENTANGLED)
            step_entangled(circuit, u, random, working);
        else if (circuit->structure == QS_QFDN_GEIGER)
            step_geiger(circuit, u, random, working);
        else
            step_quantum(circuit, u, random, working);
        encode(circuit, working, cells);
    }
    return raw_output(circuit, working->state);
}
