/* What follows from the settings: the kind of network, the values of `auto`, and the lengths. */
#include "qfdn/settings.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

/* Each repeat of a short list is this much longer, so that added lines add new resonances. */
static const double repeat_stretch = 1.17;

/* With less delay in all, resonances lie over 2 Hz apart, and are heard as pitches. */
static const double least_room_ms = 500;
static const double room_modulation = 0.75;

static const double lowest_string_hz = 20;
static const double least_string_feedback = 0.9;

bool qs_qfdn_is_reverb(const qs_qfdn_settings *settings)
{
    return settings->structure == QS_QFDN_AMPLITUDE && settings->join == QS_QFDN_SUM &&
           settings->measure == QS_QFDN_OFF && settings->shots == 0 && !settings->raw;
}

static bool has_plain_gate(const qs_qfdn_settings *settings)
{
    bool is_plain = settings->gate == QS_QFDN_SCATTER && settings->matrix_count == 0;
    for (int qubit = 0; qubit < settings->qubits; qubit++)
        for (int axis = 0; axis < QS_QFDN_AXES; axis++)
            is_plain &= !settings->flip[qubit] && settings->radians[qubit][axis] == 0;
    return is_plain;
}

bool qs_qfdn_is_room(const qs_qfdn_settings *settings)
{
    double total_ms = 0;
    for (int line = 0; settings->lengths_in_ms && line < settings->length_count; line++)
        total_ms += settings->lengths[line];
    return qs_qfdn_is_reverb(settings) && settings->qubits == QS_QFDN_MAX_QUBITS &&
           settings->length_count == QS_QFDN_MAX_LINES && total_ms >= least_room_ms &&
           settings->note == QS_QFDN_OFF && settings->drive == QS_QFDN_AUTO &&
           settings->gain == 1 && has_plain_gate(settings);
}

bool qs_qfdn_is_measured(const qs_qfdn_settings *settings)
{
    return settings->structure == QS_QFDN_ENTANGLED || settings->structure == QS_QFDN_GEIGER ||
           (settings->structure != QS_QFDN_CLASSIC &&
            (settings->measure != QS_QFDN_OFF || settings->shots > 0));
}

bool qs_qfdn_is_string(const qs_qfdn_settings *settings, double rate_hz)
{
    return settings->structure == QS_QFDN_COMB && !settings->raw &&
           !qs_qfdn_is_measured(settings) &&
           (qs_qfdn_feedback(settings) >= least_string_feedback ||
            settings->decay_ms != QS_QFDN_OFF) &&
           qs_qfdn_line_samples(settings, 0, rate_hz) * lowest_string_hz <= rate_hz;
}

const char *qs_qfdn_unused(const qs_qfdn_settings *settings, const char *name)
{
    static const char no_lines[] = "its loop is fixed; geiger is the entangled comb with lines";
    qs_qfdn_structure kind = settings->structure;
    bool is_entangled = kind == QS_QFDN_ENTANGLED;
    bool has_register = is_entangled || kind == QS_QFDN_STATESPACE;
    bool has_join = kind >= QS_QFDN_MARGINAL && kind <= QS_QFDN_STATESPACE;
    bool is_observed = kind != QS_QFDN_CLASSIC && kind != QS_QFDN_GEIGER;
    bool has_sum = has_join ? settings->join == QS_QFDN_SUM : is_observed && !is_entangled;
    bool has_own_lengths = !settings->lengths_in_ms && settings->lengths[0] == 2 &&
                           settings->lengths[settings->length_count - 1] == 2;
    const struct {
        const char *name;
        bool is_unused;
        const char *reason;
    } cases[] = {
        {"delays", is_entangled, no_lines},
        {"samples", is_entangled && !has_own_lengths, no_lines},
        {"size", has_register && settings->size != 1, "its register has a fixed size"},
        {"join", !has_join && settings->join != QS_QFDN_SUM,
         "only marginal, amplitude and statespace have a choice of join"},
        {"gain", has_register && settings->gain != 1, "its register has no loss; use ring"},
        {"feedback", !has_sum && settings->feedback != QS_QFDN_AUTO,
         "the input is not joined by a sum"},
        {"measure", !is_observed && settings->measure != QS_QFDN_OFF, "it takes no measurement"},
        {"shots", !is_observed && settings->shots > 0, "it takes no shots"},
        {"swap", settings->swap && qs_qfdn_gate_size(settings) < 4, "its gate has one qubit"},
        {"damping", has_register && settings->damping > 0, "it has no lines to damp"},
        {"modulation",
         settings->modulation > 0 && (has_register || qs_qfdn_line_count(settings) < 2),
         "that needs two delay lines"}};
    for (size_t i = 0; i < QS_COUNT(cases); i++)
        if (cases[i].is_unused && strcmp(cases[i].name, name) == 0)
            return cases[i].reason;
    return NULL;
}

double qs_qfdn_modulation_depth(const qs_qfdn_settings *settings)
{
    if (settings->modulation != QS_QFDN_AUTO)
        return settings->raw ? 0 : settings->modulation;
    return qs_qfdn_is_room(settings) ? room_modulation : 0;
}

double qs_qfdn_feedback(const qs_qfdn_settings *settings)
{
    if (settings->feedback != QS_QFDN_AUTO)
        return settings->feedback;
    return qs_qfdn_is_reverb(settings) ? 0.995 : 0.5;
}

double qs_qfdn_drive(const qs_qfdn_settings *settings)
{
    if (settings->drive != QS_QFDN_AUTO && !settings->raw)
        return settings->drive;
    return qs_qfdn_is_reverb(settings) ? 0.01 : 1;
}

int qs_qfdn_gate_size(const qs_qfdn_settings *settings)
{
    return settings->structure == QS_QFDN_ENTANGLED ? 2 : 1 << settings->qubits;
}

int qs_qfdn_line_count(const qs_qfdn_settings *settings)
{
    switch (settings->structure) {
    case QS_QFDN_ENTANGLED:
        return 0;
    case QS_QFDN_COMB:
    case QS_QFDN_MARGINAL:
        return settings->qubits;
    default:
        return 1 << settings->qubits;
    }
}

static double listed_samples(const qs_qfdn_settings *settings, int line, double rate_hz)
{
    double length = settings->lengths[line % settings->length_count];
    int repeats = line / settings->length_count;
    if (settings->length_count > 1 && settings->structure != QS_QFDN_STATESPACE)
        length *= pow(repeat_stretch, repeats);
    if (settings->lengths_in_ms)
        length = fmin(length, QS_QFDN_MAX_DELAY_MS) * rate_hz / 1000;
    else
        length = round(length);
    return qs_clamp(length, 1, QS_QFDN_MAX_SAMPLES);
}

double qs_qfdn_line_samples(const qs_qfdn_settings *settings, int line, double rate_hz)
{
    double samples = listed_samples(settings, line, rate_hz);
    double factor = settings->size;
    if (settings->note != QS_QFDN_OFF)
        factor = rate_hz / (440 * exp2((settings->note - 69) / 12)) /
                 listed_samples(settings, 0, rate_hz);
    if (factor == 1 || settings->structure == QS_QFDN_STATESPACE)
        return samples;
    double longest =
        fmin(fmax(samples, QS_QFDN_MAX_DELAY_MS * rate_hz / 1000), QS_QFDN_MAX_SAMPLES);
    return qs_clamp(samples * factor, 1, longest);
}
