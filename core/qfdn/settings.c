#include "qfdn/settings.h"

#include "base/numbers.h"
#include "base/random.h"
#include "qfdn/gate.h"

#include <string.h>

const char *const qs_qfdn_structure_names[] = {
    "comb", "comb2", "entangled", "marginal", "amplitude", "statespace", "classic", "geiger", NULL};
static const char *const gate_names[] = {"identity", "hadamard", "householder",
                                         "random",   "scatter",  NULL};
static const char *const join_names[] = {"sum", "cnot", NULL};
const char *const qs_qfdn_axis_names[] = {"x", "y", "z", NULL};

/* The initial values are those of the first preset. */
const qs_param qs_qfdn_params[] = {
    {"structure", QS_CHOICE(qs_qfdn_settings, structure), .choices = qs_qfdn_structure_names,
     .initial = QS_QFDN_AMPLITUDE, .help = "the network; sets the paper's qubit count"},
    {"qubits", QS_WHOLE(qs_qfdn_settings, qubits), .min = 1, .max = QS_QFDN_MAX_QUBITS,
     .initial = 4, .help = "qubits in the loop"},
    {"gate", QS_CHOICE(qs_qfdn_settings, gate), .choices = gate_names, .initial = QS_QFDN_SCATTER,
     .help = "the feedback matrix"},
    {"swap", QS_SWITCH(qs_qfdn_settings, swap), .help = "exchange qubits 0 and 1 before the gate"},
    {"gain", QS_REAL(qs_qfdn_settings, gain), .max = 1, .initial = 1,
     .help = "loss on the first amplitude"},
    {"join", QS_CHOICE(qs_qfdn_settings, join), .choices = join_names,
     .help = "how the input enters the loop"},
    {"feedback", QS_REAL(qs_qfdn_settings, feedback), .max = 1, .initial = QS_QFDN_AUTO,
     .word = "auto", .word_value = QS_QFDN_AUTO, .help = "weight of the loop in the sum"},
    {"measure", QS_WHOLE(qs_qfdn_settings, measure), .max = QS_QFDN_MAX_QUBITS - 1,
     .initial = QS_QFDN_OFF, .word = "off", .word_value = QS_QFDN_OFF,
     .help = "qubit to measure after the gate"},
    {"shots", QS_WHOLE(qs_qfdn_settings, shots), .max = 1000000,
     .help = "measurements turned back into a state; 0 is off"},
    {"ring", QS_REAL(qs_qfdn_settings, ring_ms), .unit = "ms", .max = 600000, .initial = 2800,
     .help = "longest the tail takes to fall 60 dB; 0 is for ever"},
    {"decay", QS_REAL(qs_qfdn_settings, decay_ms), .unit = "ms", .min = 10, .max = 600000,
     .initial = QS_QFDN_OFF, .word = "off", .word_value = QS_QFDN_OFF,
     .help = "the T30 at 1 kHz, in place of ring and the loop's own losses"},
    {"size", QS_REAL(qs_qfdn_settings, size), .min = 0.25, .max = 4, .initial = 1,
     .help = "factor on every length"},
    {"modulation", QS_REAL(qs_qfdn_settings, modulation), .max = 1, .initial = QS_QFDN_AUTO,
     .word = "auto", .word_value = QS_QFDN_AUTO, .help = "how far the resonances wander"},
    {"freeze", QS_SWITCH(qs_qfdn_settings, freeze), .help = "closes the input and holds the sound"},
    {"damping", QS_REAL(qs_qfdn_settings, damping), .max = 1, .initial = 0.5,
     .help = "loss of treble in each pass"},
    {"drive", QS_REAL(qs_qfdn_settings, drive), .min = 0.001, .max = 1, .initial = QS_QFDN_AUTO,
     .word = "auto", .word_value = QS_QFDN_AUTO,
     .help = "how far the input's peaks move the qubits"},
    {"wet", QS_REAL(qs_qfdn_settings, wet), .max = 2, .initial = 0.5,
     .help = "level of the network"},
    {"dry", QS_REAL(qs_qfdn_settings, dry), .max = 2, .initial = 0.7, .help = "level of the input"},
    {"raw", QS_SWITCH(qs_qfdn_settings, raw), .help = "the paper's untouched output"},
    QS_SEED_PARAM(qs_qfdn_settings, seed),
    {0}};

#define is_field(param, field) ((param)->offset == offsetof(qs_qfdn_settings, field))

static int paper_qubits(qs_qfdn_structure structure)
{
    return structure == QS_QFDN_COMB || structure == QS_QFDN_COMB2 || structure == QS_QFDN_GEIGER
               ? 1
               : 2;
}

static bool has_fixed_qubits(qs_qfdn_structure structure)
{
    return structure <= QS_QFDN_ENTANGLED || structure == QS_QFDN_GEIGER;
}

static bool same_numbers(const double *a, const double *b, int count)
{
    for (int i = 0; i < count; i++)
        if (a[i] != b[i])
            return false;
    return true;
}

bool qs_qfdn_same_network(const qs_qfdn_settings *a, const qs_qfdn_settings *b)
{
    for (const qs_param *param = qs_qfdn_params; param->name; param++)
        if (!is_field(param, wet) && !is_field(param, dry) &&
            qs_param_get(param, a) != qs_param_get(param, b))
            return false;
    for (int qubit = 0; qubit < QS_QFDN_MAX_QUBITS; qubit++)
        if (a->flip[qubit] != b->flip[qubit] ||
            !same_numbers(a->radians[qubit], b->radians[qubit], QS_QFDN_AXES))
            return false;
    return a->note == b->note && a->lengths_in_ms == b->lengths_in_ms &&
           a->length_count == b->length_count &&
           same_numbers(a->lengths, b->lengths, a->length_count) &&
           a->matrix_count == b->matrix_count &&
           same_numbers(a->matrix, b->matrix, a->matrix_count);
}

/* Whether these lengths, repeated over the lines, make a whole number of qubits. */
static bool check_register(const double *samples, int count, int lines, qs_error *error)
{
    int cells = 0;
    for (int line = 0; line < lines; line++) {
        if (samples[line % count] < 2)
            return qs_fail(error, "%g is too short; statespace needs 2 samples or more in a line",
                           samples[line % count]);
        cells += (int)samples[line % count];
    }
    if (cells > QS_QFDN_MAX_CELLS || (cells & (cells - 1)) != 0)
        return qs_fail(error,
                       "the %d lengths sum to %d samples; statespace needs a power of two up to %d",
                       lines, cells, QS_QFDN_MAX_CELLS);
    return true;
}

static void store_lengths(qs_qfdn_settings *settings, const double *lengths, int count, bool in_ms)
{
    memcpy(settings->lengths, lengths, (size_t)count * sizeof *lengths);
    settings->length_count = count;
    settings->lengths_in_ms = in_ms;
    settings->note = QS_QFDN_OFF;
}

static bool check_length_count(int count, qs_error *error)
{
    if (count < 1 || count > QS_QFDN_MAX_LINES)
        return qs_fail(error, "got %d lengths; 1 to %d are allowed", count, QS_QFDN_MAX_LINES);
    return true;
}

bool qs_qfdn_set_samples(qs_qfdn_settings *settings, const double *samples, int count,
                         qs_error *error)
{
    if (!check_length_count(count, error))
        return false;
    for (int i = 0; i < count; i++)
        if (samples[i] != round(qs_clamp(samples[i], 1, QS_QFDN_MAX_SAMPLES)))
            return qs_fail(error, "%g is not allowed; use whole numbers from 1 to %d", samples[i],
                           QS_QFDN_MAX_SAMPLES);
    if (settings->structure == QS_QFDN_STATESPACE &&
        !check_register(samples, count, qs_qfdn_line_count(settings), error))
        return false;
    store_lengths(settings, samples, count, false);
    return true;
}

bool qs_qfdn_set_delays(qs_qfdn_settings *settings, const double *delays_ms, int count,
                        double rate_hz, qs_error *error)
{
    if (!check_length_count(count, error))
        return false;
    double samples[QS_QFDN_MAX_LINES];
    for (int i = 0; i < count; i++) {
        if (!(delays_ms[i] >= 0 && delays_ms[i] <= QS_QFDN_MAX_DELAY_MS))
            return qs_fail(error, "%g is not allowed; use 0 to %d ms", delays_ms[i],
                           QS_QFDN_MAX_DELAY_MS);
        samples[i] = qs_clamp(round(delays_ms[i] * rate_hz / 1000), 1, QS_QFDN_MAX_SAMPLES);
    }
    /* A register must keep its size when the rate changes. */
    if (settings->structure == QS_QFDN_STATESPACE)
        return qs_qfdn_set_samples(settings, samples, count, error);
    store_lengths(settings, delays_ms, count, true);
    return true;
}

bool qs_qfdn_set_note(qs_qfdn_settings *settings, double note, double glide_ms, qs_error *error)
{
    if (settings->structure == QS_QFDN_ENTANGLED || settings->structure == QS_QFDN_STATESPACE)
        return qs_fail(error, "%s has no line to tune",
                       qs_qfdn_structure_names[settings->structure]);
    settings->note = note;
    settings->glide_ms = glide_ms;
    return true;
}

bool qs_qfdn_set_matrix(qs_qfdn_settings *settings, const double *values, int count,
                        qs_error *error)
{
    if (!qs_qfdn_check_matrix(values, count, qs_qfdn_gate_size(settings), error))
        return false;
    memcpy(settings->matrix, values, (size_t)count * sizeof *values);
    settings->matrix_count = count;
    return true;
}

/* Drops whatever no longer fits the structure and its qubits. */
static void fit_to_shape(qs_qfdn_settings *settings)
{
    static const double paper_register[] = {2, 2, 5, 7};
    for (int qubit = settings->qubits; qubit < QS_QFDN_MAX_QUBITS; qubit++) {
        memset(settings->radians[qubit], 0, sizeof settings->radians[qubit]);
        settings->flip[qubit] = false;
    }
    if (settings->structure == QS_QFDN_ENTANGLED || settings->structure == QS_QFDN_STATESPACE)
        settings->note = QS_QFDN_OFF;
    if (settings->measure >= settings->qubits)
        settings->measure = QS_QFDN_OFF;
    if (!qs_qfdn_check_matrix(settings->matrix, settings->matrix_count, qs_qfdn_gate_size(settings),
                              NULL))
        settings->matrix_count = 0;
    if (settings->structure == QS_QFDN_STATESPACE &&
        (settings->lengths_in_ms || !check_register(settings->lengths, settings->length_count,
                                                    qs_qfdn_line_count(settings), NULL)))
        store_lengths(settings, paper_register, 4, false);
}

bool qs_qfdn_reconcile(qs_qfdn_settings *settings, const qs_param *stored, qs_error *error)
{
    if (is_field(stored, structure))
        settings->qubits = paper_qubits(settings->structure);
    if (is_field(stored, size))
        settings->note = QS_QFDN_OFF;
    if (is_field(stored, gate))
        settings->matrix_count = 0;
    if (is_field(stored, measure) && settings->measure >= settings->qubits)
        return qs_fail(error, "there is no qubit %d; this network has 0 to %d", settings->measure,
                       settings->qubits - 1);
    if (has_fixed_qubits(settings->structure) &&
        settings->qubits != paper_qubits(settings->structure))
        return qs_fail(error, "%d is not allowed; %s always has %d", settings->qubits,
                       qs_qfdn_structure_names[settings->structure],
                       paper_qubits(settings->structure));
    fit_to_shape(settings);
    return true;
}
