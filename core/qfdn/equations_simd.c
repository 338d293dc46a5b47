/* The equations again, with one frame in each lane. Frames that are closer together than the
 * shortest line cannot affect each other. The sizes are constants in each inlined copy. */
#include "qfdn/circuit.h"

#include "base/vector.h"

#define UNROLLED _Pragma("GCC unroll 16")
#define PARTLY_UNROLLED _Pragma("GCC unroll 4")

enum { LINES = QS_QFDN_MAX_LINES };

/* One vector of frames within a chunk. */
typedef struct {
    const qs_qfdn_circuit *circuit;
    double (*cells)[QS_QFDN_CHUNK];
    double *raw;
    qs_random *random;
    int frame, frames;
    bool observed;
} place;

QS_INLINE qs_vd load_cell(const place *at, int cell)
{
    return qs_vd_load(at->cells[cell] + at->frame);
}

QS_INLINE void store_cell(const place *at, int cell, qs_vd value)
{
    qs_vd_store(at->cells[cell] + at->frame, value);
}

QS_INLINE qs_vd clamp(qs_vd value, double low, double high)
{
    return qs_vd_min(qs_vd_max(value, qs_vd_splat(low)), qs_vd_splat(high));
}

QS_INLINE qs_vd root(qs_vd probability)
{
    return qs_vd_sqrt(qs_vd_max(probability, qs_vd_splat(0)));
}

/* Sorting is not needed: a basis state gets whatever lies between the largest marginal of its
 * ones and the smallest of its zeros. */
QS_INLINE void marginals_to_state(const place *at, int qubits, qs_vd *state)
{
    int last = (1 << qubits) - 1;
    qs_vd smallest[LINES];
    qs_vd largest[LINES];
    UNROLLED
    for (int qubit = 0; qubit < qubits; qubit++) {
        int bit = 1 << qubit;
        smallest[bit] = largest[bit] = clamp(load_cell(at, qubit), 0, 1);
        UNROLLED
        for (int others = 1; others < bit; others++) {
            smallest[bit + others] = qs_vd_min(smallest[others], smallest[bit]);
            largest[bit + others] = qs_vd_max(largest[others], largest[bit]);
        }
    }
    state[0] = at->circuit->gain * qs_vd_sqrt(smallest[last]);
    qs_vd left_over = 1 - state[0] * state[0];
    UNROLLED
    for (int i = 1; i < last; i++)
        state[i] = root(smallest[last ^ i] - largest[i]);
    state[last] = root(left_over - (largest[last] - smallest[last]));
}

QS_INLINE void amplitudes_to_state(const place *at, int size, qs_vd *state)
{
    qs_vd total = qs_vd_splat(QS_QFDN_TINY);
    UNROLLED
    for (int i = 0; i < size; i++) {
        state[i] = i == 0 ? at->circuit->gain * load_cell(at, 0) : load_cell(at, i);
        total += state[i] * state[i];
    }
    qs_vd scale = 1 / qs_vd_sqrt(total);
    UNROLLED
    for (int i = 0; i < size; i++)
        state[i] *= scale;
}

/* Eight rows go together, so that no sum waits for its own last term. */
QS_INLINE void multiply(const double (*matrix)[LINES], const qs_vd *state, int size, qs_vd *product)
{
    int rows = size < 8 ? size : 8;
    for (int first = 0; first < size; first += rows) {
        qs_vd sums[8];
        UNROLLED
        for (int row = 0; row < rows; row++)
            sums[row] = matrix[first + row][0] * state[0];
        PARTLY_UNROLLED
        for (int column = 1; column < size; column++) {
            UNROLLED
            for (int row = 0; row < rows; row++)
                sums[row] += matrix[first + row][column] * state[column];
        }
        UNROLLED
        for (int row = 0; row < rows; row++)
            product[first + row] = sums[row];
    }
}

/* The probabilities of the gate times a real state. */
QS_INLINE void evolve(const qs_qfdn_gate *gate, const qs_vd *state, int size, qs_vd *probabilities)
{
    qs_vd part[LINES];
    multiply(gate->re, state, size, part);
    UNROLLED
    for (int i = 0; i < size; i++)
        probabilities[i] = part[i] * part[i];
    if (!gate->is_complex)
        return;
    multiply(gate->im, state, size, part);
    UNROLLED
    for (int i = 0; i < size; i++)
        probabilities[i] += part[i] * part[i];
}

QS_INLINE void evolve_complex(const qs_qfdn_gate *gate, qs_vd *re, qs_vd *im, int size)
{
    qs_vd parts[4][LINES];
    for (int i = 0; i < (gate->is_complex ? 4 : 2); i++)
        multiply(i < 2 ? gate->re : gate->im, i % 2 ? im : re, size, parts[i]);
    for (int i = 0; i < size; i++) {
        re[i] = gate->is_complex ? parts[0][i] - parts[3][i] : parts[0][i];
        im[i] = gate->is_complex ? parts[1][i] + parts[2][i] : parts[1][i];
    }
}

/* Frame by frame, so that the draws do not depend on how the frames fall into vectors. */
QS_INLINE void observe(const place *at, qs_vd *probabilities, int size)
{
    double lanes[QS_DOUBLE_LANES][LINES];
    if (!at->observed)
        return;
    UNROLLED
    for (int i = 0; i < size; i++) {
        for (int lane = 0; lane < QS_DOUBLE_LANES; lane++)
            lanes[lane][i] = probabilities[i][lane];
    }
    for (int lane = 0; lane < QS_DOUBLE_LANES && at->frame + lane < at->frames; lane++)
        qs_qfdn_observe(at->circuit, lanes[lane], at->random);
    UNROLLED
    for (int i = 0; i < size; i++) {
        for (int lane = 0; lane < QS_DOUBLE_LANES; lane++)
            probabilities[i][lane] = lanes[lane][i];
    }
}

QS_INLINE void join_by_sum(const place *at, qs_vd first, int size, qs_vd *probabilities)
{
    double feedback = at->circuit->feedback;
    qs_vd other = (1 - first) * ((1 - feedback) * (1.0 / (size - 1)));
    observe(at, probabilities, size);
    UNROLLED
    for (int i = 0; i < size; i++)
        probabilities[i] = feedback * probabilities[i] + (i == 0 ? (1 - feedback) * first : other);
}

QS_INLINE void join_by_cnot(const place *at, const qs_vd *state, qs_vd u, int size,
                            qs_vd *probabilities)
{
    const qs_vd input[2] = {root(1 - u * u), u};
    qs_vd halves[2][LINES];
    for (int top = 0; top < 2; top++) {
        qs_vd joint[LINES];
        UNROLLED
        for (int i = 0; i < size; i++)
            joint[i] = state[(top * size + i) / 2] * input[i & 1];
        evolve(&at->circuit->gate, joint, size, halves[top]);
    }
    UNROLLED
    for (int i = 0; i < size; i++)
        probabilities[i] = halves[0][i] + halves[1][i ^ 1];
    observe(at, probabilities, size);
    qs_vd total = qs_vd_splat(QS_QFDN_TINY);
    UNROLLED
    for (int i = 0; i < size; i++) {
        probabilities[i] *= probabilities[i];
        total += probabilities[i];
    }
    qs_vd scale = 1 / total;
    UNROLLED
    for (int i = 0; i < size; i++)
        probabilities[i] *= scale;
}

QS_INLINE qs_vd marginal(const qs_vd *probabilities, int size, int qubit)
{
    qs_vd sum = probabilities[0];
    UNROLLED
    for (int i = 1; i < size; i++) {
        if (!(i >> qubit & 1))
            sum += probabilities[i];
    }
    return sum;
}

/* The comb, and the marginal and amplitude networks. */
QS_INLINE void step_real(const place *at, qs_qfdn_structure structure, int qubits, qs_vd u)
{
    int size = 1 << qubits;
    qs_vd state[LINES];
    qs_vd probabilities[LINES];
    if (structure == QS_QFDN_AMPLITUDE)
        amplitudes_to_state(at, size, state);
    else
        marginals_to_state(at, qubits, state);
    if (at->raw) {
        qs_vd zero = qs_vd_splat(0);
        UNROLLED
        for (int i = 0; i < size; i += 2)
            zero += state[i] * state[i];
        qs_vd_store(at->raw + at->frame, structure == QS_QFDN_COMB ? zero : qs_vd_sqrt(zero));
    }
    if (structure != QS_QFDN_COMB && at->circuit->join == QS_QFDN_CNOT) {
        join_by_cnot(at, state, u, size, probabilities);
    } else {
        evolve(&at->circuit->gate, state, size, probabilities);
        join_by_sum(at, structure == QS_QFDN_COMB ? u : u * u, size, probabilities);
    }
    UNROLLED
    for (int i = 0; i < size; i++) {
        if (structure == QS_QFDN_AMPLITUDE)
            store_cell(at, i, root(probabilities[i]));
        else if (i < qubits)
            store_cell(at, i, marginal(probabilities, size, i));
    }
}

QS_INLINE void make_phasor(qs_vd *re, qs_vd *im)
{
    qs_vd power = *re * *re + *im * *im;
    qs_vd scale = 1 / qs_vd_sqrt(power + QS_QFDN_TINY);
    *re = qs_vd_select(power > QS_QFDN_TINY, *re * scale, qs_vd_splat(1));
    *im = qs_vd_select(power > QS_QFDN_TINY, *im * scale, qs_vd_splat(0));
}

QS_INLINE void step_comb2(const place *at, qs_vd u)
{
    qs_vd re[2];
    qs_vd im[2];
    qs_vd probabilities[2];
    for (int i = 0; i < 2; i++)
        probabilities[i] = qs_vd_max(load_cell(at, i), qs_vd_splat(0));
    probabilities[0] *= at->circuit->gain * at->circuit->gain;
    qs_vd scale = 1 / (probabilities[0] + probabilities[1] + QS_QFDN_TINY);
    if (at->raw)
        qs_vd_store(at->raw + at->frame, probabilities[0] * scale);
    for (int i = 0; i < 2; i++) {
        qs_vd magnitude = qs_vd_sqrt(probabilities[i] * scale);
        re[i] = load_cell(at, 2 + i);
        im[i] = load_cell(at, 4 + i);
        make_phasor(&re[i], &im[i]);
        re[i] *= magnitude;
        im[i] *= magnitude;
    }
    evolve_complex(&at->circuit->gate, re, im, 2);
    for (int i = 0; i < 2; i++)
        probabilities[i] = re[i] * re[i] + im[i] * im[i];
    join_by_sum(at, u, 2, probabilities);
    for (int i = 0; i < 2; i++) {
        make_phasor(&re[i], &im[i]);
        store_cell(at, i, probabilities[i]);
        store_cell(at, 2 + i, re[i]);
        store_cell(at, 4 + i, im[i]);
    }
}

QS_INLINE void step_geiger(const place *at, qs_vd u)
{
    const qs_vd input[2] = {root(u), root(1 - u)};
    qs_vd state[2];
    qs_vd probabilities[2];
    amplitudes_to_state(at, 2, state);
    if (at->raw)
        qs_vd_store(at->raw + at->frame, state[0] * state[0]);
    qs_vd turned = 0.5 * (state[0] - state[1]) * (state[0] - state[1]);
    for (int lane = 0; at->random && lane < QS_DOUBLE_LANES && at->frame + lane < at->frames;
         lane++)
        turned[lane] = qs_random_uniform(at->random) < turned[lane];
    evolve(&at->circuit->gate, input, 2, probabilities);
    for (int i = 0; i < 2; i++)
        store_cell(at, i, root((1 - turned) * probabilities[i] + turned * probabilities[1 - i]));
}

QS_INLINE void step_classic(const place *at, int size, qs_vd input)
{
    const double limit = QS_QFDN_CLASSIC_LIMIT;
    qs_vd re[LINES];
    qs_vd im[LINES];
    for (int i = 0; i < size; i++) {
        re[i] = at->circuit->gain * load_cell(at, i);
        im[i] = at->circuit->gain * load_cell(at, size + i);
    }
    if (at->raw)
        qs_vd_store(at->raw + at->frame, re[0]);
    evolve_complex(&at->circuit->gate, re, im, size);
    re[0] += input;
    for (int i = 0; i < size; i++) {
        store_cell(at, i, clamp(re[i], -limit, limit));
        store_cell(at, size + i, clamp(im[i], -limit, limit));
    }
}

QS_INLINE void run(place at, const double *input, qs_qfdn_structure structure, int qubits)
{
    for (at.frame = 0; at.frame < at.frames; at.frame += QS_DOUBLE_LANES) {
        qs_vd x = qs_vd_load(input + at.frame);
        if (structure == QS_QFDN_CLASSIC)
            step_classic(&at, 1 << qubits, x);
        else if (structure == QS_QFDN_COMB2)
            step_comb2(&at, (x + 1) * 0.5);
        else if (structure == QS_QFDN_GEIGER)
            step_geiger(&at, (x + 1) * 0.5);
        else
            step_real(&at, structure, qubits, (x + 1) * 0.5);
    }
}

QS_INLINE void run_any_size(place at, const double *input, qs_qfdn_structure structure)
{
    if (at.circuit->qubits == 1)
        run(at, input, structure, 1);
    else if (at.circuit->qubits == 2)
        run(at, input, structure, 2);
    else if (at.circuit->qubits == 3)
        run(at, input, structure, 3);
    else
        run(at, input, structure, 4);
}

void QS_SIMD(qs_qfdn_step_chunk)(const qs_qfdn_circuit *circuit, double (*cells)[QS_QFDN_CHUNK],
                                 const double *input, double *raw, int frames, qs_random *random)
{
    place at = {.circuit = circuit, .cells = cells, .random = random, .frames = frames};
    at.raw = raw;
    at.observed = circuit->measure != QS_QFDN_OFF || circuit->shots > 0;
    if (circuit->structure == QS_QFDN_COMB)
        run(at, input, QS_QFDN_COMB, 1);
    else if (circuit->structure == QS_QFDN_COMB2)
        run(at, input, QS_QFDN_COMB2, 1);
    else if (circuit->structure == QS_QFDN_GEIGER)
        run(at, input, QS_QFDN_GEIGER, 1);
    else if (circuit->structure == QS_QFDN_MARGINAL)
        run_any_size(at, input, QS_QFDN_MARGINAL);
    else if (circuit->structure == QS_QFDN_AMPLITUDE)
        run_any_size(at, input, QS_QFDN_AMPLITUDE);
    else
        run_any_size(at, input, QS_QFDN_CLASSIC);
}
