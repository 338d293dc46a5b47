#include "late/tail/circuit.h"

#include "late/tail/loss_filters.h"

/* With less loss than this, rounding to single precision could make the loop grow. */
static const double most_gain = 1 - 1e-6;

static void set_loss(qs_circuit *circuit, const qs_network *network, const qs_curve *tilt_db)
{
    double gains[QS_MAX_LINES];
    double factors[QS_MAX_BANDS];
    qs_network_largest_gains(network, gains);
    qs_loss_corrections(network, tilt_db, factors);
    for (int band = 0; band < network->loss.count; band++)
        factors[band] *= network->trims[band];
    for (int line = 0; line < network->lines; line++) {
        circuit->gains[line] =
            (float)(gains[line] < 1 ? fmin(gains[line], most_gain) : gains[line]);
        if (qs_curve_is_flat(&network->loss))
            continue;
        qs_shelves filter;
        qs_loss_filter(network, line, factors, &filter);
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

void qs_circuit_make(qs_circuit *circuit, const qs_network *network, const qs_curve *tilt_db)
{
    memset(circuit, 0, sizeof *circuit);
    int lines = circuit->lines = network->lines;
    circuit->fast_hadamard =
        network->mix_kind == QS_MIX_HADAMARD && (lines == 4 || lines == 16 || lines == 64);
    circuit->channels = network->channels;
    circuit->shortest = network->shortest;
    memcpy(circuit->delays, network->delays, sizeof circuit->delays);
    for (int row = 0; row < lines + network->channels; row++)
        for (int j = 0; j < lines; j++)
            circuit->weights[row][j] =
                (float)(row < lines ? network->mix[row][j] : network->outputs[row - lines][j]);
    set_loss(circuit, network, tilt_db);
    set_taps(circuit, network);
}

void qs_circuit_clear(qs_circuit *circuit)
{
    qs_shelf_rows_clear(circuit->shelves, QS_MAX_SHELVES);
}
