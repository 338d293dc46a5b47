#include "qfdn/circuit.h"

#include "qfdn/measure.h"

#include <math.h>

bool qs_qfdn_has_register(qs_qfdn_structure structure)
{
    return structure == QS_QFDN_ENTANGLED || structure == QS_QFDN_STATESPACE;
}

static int register_length(const qs_qfdn_settings *settings, int line)
{
    return (int)qs_qfdn_line_samples(settings, line, 0);
}

int qs_qfdn_cell_count(const qs_qfdn_settings *settings)
{
    int lines = qs_qfdn_line_count(settings);
    int cells = 0;
    switch (settings->structure) {
    case QS_QFDN_COMB2:
        return 3 * lines;
    case QS_QFDN_CLASSIC:
        return 2 * lines;
    case QS_QFDN_ENTANGLED:
        return 4;
    case QS_QFDN_STATESPACE:
        for (int line = 0; line < lines; line++)
            cells += register_length(settings, line);
        return cells;
    default:
        return lines;
    }
}

/* Through a CNOT, the uniform state cannot hear the input at all; a little loss moves it aside. */
static double first_gain(const qs_qfdn_settings *settings, qs_qfdn_join join)
{
    double gain = qs_qfdn_has_register(settings->structure) ? 1 : settings->gain;
    return join == QS_QFDN_CNOT && !settings->raw ? fmin(gain, 0.99) : gain;
}

void qs_qfdn_circuit_build(qs_qfdn_circuit *circuit, const qs_qfdn_settings *settings)
{
    qs_qfdn_structure structure = settings->structure;
    bool has_join = structure >= QS_QFDN_MARGINAL && structure <= QS_QFDN_STATESPACE;
    circuit->structure = structure;
    circuit->join = has_join ? settings->join : QS_QFDN_SUM;
    circuit->qubits = settings->qubits;
    circuit->measure = settings->measure;
    circuit->shots = settings->shots;
    circuit->cell_count = qs_qfdn_cell_count(settings);
    circuit->gain = first_gain(settings, circuit->join);
    circuit->feedback = qs_qfdn_feedback(settings);
    qs_qfdn_gate_build(&circuit->gate, settings);
    circuit->state_size = circuit->gate.size;
    if (structure == QS_QFDN_STATESPACE) {
        circuit->state_size = circuit->cell_count;
        for (int line = 0; line < circuit->gate.size; line++)
            circuit->lengths[line] = register_length(settings, line);
    }
}

double qs_qfdn_initial_cell(const qs_qfdn_circuit *circuit, int cell)
{
    static const double comb2_cells[] = {0.5, 0.5, 1, 1, 0, 0};
    switch (circuit->structure) {
    case QS_QFDN_COMB:
        return 0.5;
    case QS_QFDN_MARGINAL:
        /* Figure 12's square wave grows from rounding error, which symmetrical arithmetic lacks. */
        return cell == 1 ? nextafter(0.5, 1) : 0.5;
    case QS_QFDN_COMB2:
        return comb2_cells[cell];
    case QS_QFDN_CLASSIC:
        return 0;
    default:
        return sqrt(1.0 / circuit->cell_count);
    }
}

void qs_qfdn_observe(const qs_qfdn_circuit *circuit, double *probabilities, qs_random *random)
{
    int size = circuit->gate.size;
    if (!random)
        return;
    /* In the state-space register, only the cells that the gate has just written are measured. */
    if (circuit->structure == QS_QFDN_STATESPACE)
        probabilities += circuit->state_size - 2 * size;
    if (circuit->measure != QS_QFDN_OFF)
        qs_qfdn_collapse(probabilities, size, circuit->measure, random);
    if (circuit->shots > 0)
        qs_qfdn_sample(probabilities, size, circuit->shots, random);
}
