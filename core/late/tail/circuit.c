#include "late/tail/circuit.h"

#include "dsp/orthogonal.h"
#include "late/tail/loss_filters.h"

/* With less loss than this, rounding to single precision could make the loop grow. */
static const double most_gain = 1 - 1e-6;
static const float held_gain = 1 - 2.5e-7F;

qs_curve qs_circuit_trip_db(const qs_network *network, int line)
{
    qs_curve db = network->loss;
    for (int band = 0; band < db.count; band++) {
        double gains[QS_MAX_LINES];
        qs_network_gains(network, db.hz[band], gains);
        db.values[band] = qs_gain_to_db(fmax(gains[line], 1e-30));
    }
    return db;
}

/* The line nearest the length that a sample, picked at random, finds itself in. */
static int typical_line(const qs_network *network)
{
    double length = 0;
    for (int i = 0; i < network->lines; i++)
        length += (double)network->delays[i] * network->delays[i] / network->order;
    int best = 0;
    for (int i = 1; i < network->lines; i++)
        if (fabs(network->delays[i] - length) < fabs(network->delays[best] - length))
            best = i;
    return best;
}

static void set_loss(qs_circuit *circuit, const qs_network *network)
{
    double gains[QS_MAX_LINES];
    double factors[QS_MAX_BANDS];
    qs_network_largest_gains(network, gains);
    qs_curve db = qs_circuit_trip_db(network, typical_line(network));
    qs_loss_corrections(&db, network->has_margin, network->rate_hz, factors);
    for (int line = 0; line < network->lines; line++) {
        circuit->gains[line] =
            (float)(gains[line] < 1 ? fmin(gains[line], most_gain) : gains[line]);
        if (qs_curve_is_flat(&network->loss))
            continue;
        qs_shelves filter;
        db = qs_circuit_trip_db(network, line);
        qs_loss_filter(&db, factors, network->has_margin, network->rate_hz, &filter);
        circuit->gains[line] = (float)qs_shelves_realise_lane(&filter, circuit->shelves, line);
        circuit->shelf_count = QS_MAX(circuit->shelf_count, filter.count);
    }
}

static void set_taps(qs_circuit *circuit, const qs_network *network)
{
    const qs_diffusion *diffusion = &network->diffusion;
    circuit->butterflies = diffusion->butterflies;
    for (int line = 0; line < network->lines && !diffusion->tap_count; line++) {
        circuit->taps[line].gain = (float)network->input[line];
        circuit->tap_ends[line] = line + 1;
    }
    for (int t = 0; t < diffusion->tap_count; t++) {
        const qs_tap *tap = &diffusion->taps[t];
        double gain = tap->gain * sqrt(1 << diffusion->butterflies);
        circuit->taps[t] = (qs_circuit_tap){tap->burst, tap->delay, (float)gain};
        circuit->tap_ends[tap->line] = t + 1;
    }
}

void qs_circuit_make(qs_circuit *circuit, const qs_network *network)
{
    memset(circuit, 0, sizeof *circuit);
    int lines = circuit->lines = network->lines;
    circuit->fast_hadamard =
        network->mix_kind == QS_MIX_HADAMARD && (lines == 4 || lines == 16 || lines == 64);
    circuit->is_orthogonal = network->mix_kind != QS_MIX_ROWS;
    circuit->channels = network->channels;
    circuit->shortest = network->shortest;
    memcpy(circuit->delays, network->delays, sizeof circuit->delays);
    for (int row = 0; row < lines + network->channels; row++)
        for (int j = 0; j < lines; j++)
            circuit->weights[row][j] =
                (float)(row < lines ? network->mix[row][j] : network->outputs[row - lines][j]);
    set_loss(circuit, network);
    set_taps(circuit, network);
}

void qs_circuit_hold(qs_circuit *circuit)
{
    circuit->shelf_count = 0;
    for (int line = 0; line < circuit->lines; line++) {
        circuit->gains[line] = held_gain;
        for (int j = 0; j < circuit->lines && !circuit->is_orthogonal; j++)
            circuit->weights[line][j] = (float)qs_householder(line, j, circuit->lines);
    }
}

void qs_circuit_clear(qs_circuit *circuit)
{
    qs_shelf_rows_clear(circuit->shelves, QS_MAX_SHELVES);
}
