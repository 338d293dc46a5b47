#include "qfdn/gate.h"

#include "base/random.h"
#include "dsp/orthogonal.h"

#include <complex.h>

typedef struct {
    int size;
    double complex at[QS_QFDN_MAX_LINES][QS_QFDN_MAX_LINES];
} matrix;

static const double unitary_tolerance = 0.025;

/* Far from the streams of the measurements, which count up from 0. */
static const uint64_t gate_stream = UINT64_MAX;

static double complex row_product(const matrix *m, int a, int b)
{
    double complex sum = 0;
    for (int k = 0; k < m->size; k++)
        sum += m->at[a][k] * conj(m->at[b][k]);
    return sum;
}

/* A complex row is a real one of twice the length, orthogonal to each earlier row and i times it.
 */
static void orthonormalise(matrix *m)
{
    double complex rows[QS_QFDN_MAX_LINES][2][QS_QFDN_MAX_LINES];
    for (int row = 0; row < m->size; row++) {
        for (int k = 0; k < m->size; k++)
            rows[row][0][k] = m->at[row][k];
        qs_orthonormalise((double *)rows, 2 * QS_QFDN_MAX_LINES, 2 * row, 2 * m->size);
        for (int k = 0; k < m->size; k++)
            rows[row][1][k] = I * (m->at[row][k] = rows[row][0][k]);
    }
}

static void read_matrix(matrix *m, const double *values, int count)
{
    bool in_pairs = count > m->size * m->size;
    for (int row = 0; row < m->size; row++)
        for (int column = 0; column < m->size; column++) {
            m->at[row][column] = *values++;
            if (in_pairs)
                m->at[row][column] += I * *values++;
        }
}

bool qs_qfdn_check_matrix(const double *values, int count, int size, qs_error *error)
{
    if (count != size * size && count != 2 * size * size)
        return qs_fail(error, "got %d numbers; this %d x %d gate takes %d, or %d as re/im pairs",
                       count, size, size, size * size, 2 * size * size);
    matrix m = {.size = size};
    read_matrix(&m, values, count);
    for (int a = 0; a < size; a++) {
        double length_squared = creal(row_product(&m, a, a));
        if (!(fabs(length_squared - 1) <= unitary_tolerance))
            return qs_fail(error, "not unitary: row %d has length %g, and must have 1", a + 1,
                           sqrt(length_squared));
        for (int b = 0; b < a; b++)
            if (cabs(row_product(&m, a, b)) > unitary_tolerance)
                return qs_fail(error,
                               "not unitary: rows %d and %d have product %g, and must have 0",
                               b + 1, a + 1, cabs(row_product(&m, a, b)));
    }
    return true;
}

/* Makes m act after `first`, a gate on the qubits from `lowest` up. */
static void precede(matrix *m, const matrix *first, int lowest)
{
    int mask = (first->size - 1) << lowest;
    for (int row = 0; row < m->size; row++) {
        double complex product[QS_QFDN_MAX_LINES] = {0};
        for (int column = 0; column < m->size; column++)
            for (int k = 0; k < first->size; k++)
                product[column] += m->at[row][(column & ~mask) | k << lowest] *
                                   first->at[k][(column & mask) >> lowest];
        for (int column = 0; column < m->size; column++)
            m->at[row][column] = product[column];
    }
}

static double identity(int row, int column, int size)
{
    return row == column && row < size;
}

/* Equation 2 at size 4: the reflection that keeps the uniform state. */
static double householder(int row, int column, int size)
{
    return -qs_householder(row, column, size);
}

static void fill(matrix *m, double (*entry)(int row, int column, int size))
{
    for (int row = 0; row < m->size; row++)
        for (int column = 0; column < m->size; column++)
            m->at[row][column] = entry(row, column, m->size);
}

/* Equation 2 on each pair of qubits. It keeps the uniform state, as a larger Householder matrix
 * does, but still mixes the lines well. An odd qubit is paired with its neighbour, and a lone
 * one is left as it is. */
static void scatter(matrix *m)
{
    matrix pair = {.size = 4};
    fill(&pair, householder);
    fill(m, identity);
    if (m->size > 2)
        precede(m, &pair, 0);
    if (m->size > 4)
        precede(m, &pair, m->size == 8 ? 1 : 2);
}

/* Uniform over the unitary group: Gaussian entries, orthonormalised. */
static void draw(matrix *m, int seed)
{
    qs_random random = qs_random_start((uint32_t)seed, gate_stream);
    for (int row = 0; row < m->size; row++)
        for (int column = 0; column < m->size; column++) {
            m->at[row][column] = qs_random_gaussian(&random);
            m->at[row][column] += I * qs_random_gaussian(&random);
        }
    orthonormalise(m);
}

static void chosen_gate(matrix *m, const qs_qfdn_settings *settings)
{
    if (settings->matrix_count > 0) {
        read_matrix(m, settings->matrix, settings->matrix_count);
        orthonormalise(m);
    } else if (settings->gate == QS_QFDN_HADAMARD)
        fill(m, qs_hadamard);
    else if (settings->gate == QS_QFDN_HOUSEHOLDER)
        fill(m, householder);
    else if (settings->gate == QS_QFDN_SCATTER)
        scatter(m);
    else if (settings->gate == QS_QFDN_RANDOM)
        draw(m, settings->seed);
    else
        fill(m, identity);
}

/* Equation 1: a 2 x 2 gate in a loop of two-sample delays. */
static void embed_in_state_space(matrix *m)
{
    *m = (matrix){4,
                  {{0, 0, m->at[0][0], m->at[0][1]},
                   {0, 0, m->at[1][0], m->at[1][1]},
                   {1, 0, 0, 0},
                   {0, 1, 0, 0}}};
}

static void precede_by_rotation(matrix *m, int qubit, qs_qfdn_axis axis, double radians)
{
    if (radians == 0)
        return;
    double c = cos(radians / 2);
    double s = sin(radians / 2);
    if (axis == QS_QFDN_X)
        precede(m, &(matrix){2, {{c, -I * s}, {-I * s, c}}}, qubit);
    else if (axis == QS_QFDN_Y)
        precede(m, &(matrix){2, {{c, -s}, {s, c}}}, qubit);
    else
        precede(m, &(matrix){2, {{c - I * s, 0}, {0, c + I * s}}}, qubit);
}

static void precede_by_qubit_gates(matrix *m, const qs_qfdn_settings *settings)
{
    static const matrix swap = {4, {{1, 0, 0, 0}, {0, 0, 1, 0}, {0, 1, 0, 0}, {0, 0, 0, 1}}};
    static const matrix flip = {2, {{1, 0}, {0, -1}}};
    if (settings->swap && m->size >= 4)
        precede(m, &swap, 0);
    for (int qubit = 0; qubit < settings->qubits; qubit++) {
        /* In figure 9 qubit 0 is the input, and the rotations act on qubit 1. */
        int target = settings->structure == QS_QFDN_ENTANGLED ? 1 : qubit;
        if (settings->flip[qubit])
            precede(m, &flip, target);
        for (int axis = 0; axis < QS_QFDN_AXES; axis++)
            precede_by_rotation(m, target, (qs_qfdn_axis)axis, settings->radians[qubit][axis]);
    }
}

void qs_qfdn_gate_build(qs_qfdn_gate *gate, const qs_qfdn_settings *settings)
{
    matrix m = {.size = qs_qfdn_gate_size(settings)};
    chosen_gate(&m, settings);
    if (settings->structure == QS_QFDN_ENTANGLED)
        embed_in_state_space(&m);
    precede_by_qubit_gates(&m, settings);

    gate->size = m.size;
    gate->is_complex = false;
    for (int row = 0; row < m.size; row++)
        for (int column = 0; column < m.size; column++) {
            gate->re[row][column] = creal(m.at[row][column]);
            gate->im[row][column] = cimag(m.at[row][column]);
            gate->is_complex |= gate->im[row][column] != 0;
        }
}
