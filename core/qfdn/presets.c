#include "qfdn/settings.h"

#include "base/memory.h"

/* Zero stands for the paper's value of `gain`, `feedback` and `drive`. */
typedef struct {
    const char *name;
    qs_qfdn_structure structure;
    int qubits;
    qs_qfdn_gate_name gate;
    double delays_ms[QS_QFDN_MAX_LINES];
    double samples[2];
    qs_qfdn_join join;
    double gain, feedback, drive;
    double y_radians; /* on the top qubit */
    bool flip;        /* likewise */
    bool measures;    /* likewise */
    int shots;
    double ring_ms, damping;
} preset;

static const preset presets[] = {
    {"hall", QS_QFDN_AMPLITUDE, 4, QS_QFDN_SCATTER,
     .delays_ms = {11.3, 41.9, 19.7, 59.3, 29.1, 14.9, 50.3, 33.7, 66.1, 23.3, 37.9, 17.1, 45.7,
                   72.7, 26.3, 54.7},
     .feedback = QS_QFDN_AUTO, .drive = 0.01, .ring_ms = 2800, .damping = 0.5},

    {"fig2", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .samples = {60}, .ring_ms = 1500},
    {"fig3", QS_QFDN_COMB, 1, QS_QFDN_HADAMARD, .samples = {60}, .ring_ms = 1500},
    {"fig4", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .samples = {60}, .y_radians = -0.19635,
     .flip = true, .ring_ms = 1500},
    {"fig6", QS_QFDN_COMB2, 1, QS_QFDN_IDENTITY, .samples = {60, 60}, .y_radians = -0.19635,
     .flip = true, .ring_ms = 1500},
    {"fig9", QS_QFDN_ENTANGLED, 2, QS_QFDN_IDENTITY, .samples = {2, 2}, .y_radians = -0.785398,
     .flip = true, .ring_ms = 1500},
    {"fig12", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99,
     .ring_ms = 1500},
    {"fig13", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99,
     .measures = true, .ring_ms = 1500},
    {"fig14", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99,
     .shots = 8, .ring_ms = 1500}};

static double or_paper(double value, double paper)
{
    return value != 0 ? value : paper;
}

static void take_lengths(qs_qfdn_settings *settings, const preset *from)
{
    settings->lengths_in_ms = from->delays_ms[0] > 0;
    const double *lengths = settings->lengths_in_ms ? from->delays_ms : from->samples;
    int room = settings->lengths_in_ms ? QS_COUNT(from->delays_ms) : QS_COUNT(from->samples);
    for (int i = 0; i < room && lengths[i] > 0; i++)
        settings->lengths[settings->length_count++] = lengths[i];
}

void qs_qfdn_set_preset(qs_qfdn_settings *settings, int index)
{
    const preset *from = &presets[index];
    int top = from->qubits - 1;
    *settings = (qs_qfdn_settings){.structure = from->structure,
                                   .qubits = from->qubits,
                                   .gate = from->gate,
                                   .join = from->join,
                                   .gain = or_paper(from->gain, 1),
                                   .feedback = or_paper(from->feedback, 0.5),
                                   .measure = from->measures ? top : QS_QFDN_OFF,
                                   .shots = from->shots,
                                   .ring_ms = from->ring_ms,
                                   .damping = from->damping,
                                   .drive = or_paper(from->drive, 1),
                                   .wet = settings->wet,
                                   .dry = settings->dry,
                                   .raw = settings->raw,
                                   .seed = settings->seed};
    settings->radians[top][QS_QFDN_Y] = from->y_radians;
    settings->flip[top] = from->flip;
    take_lengths(settings, from);
}

void qs_qfdn_settings_init(qs_qfdn_settings *settings)
{
    qs_params_reset(qs_qfdn_params, settings);
    qs_qfdn_set_preset(settings, 0);
}

void qs_qfdn_preset_names(const char *names[QS_QFDN_MAX_PRESETS + 1])
{
    _Static_assert(QS_COUNT(presets) <= QS_QFDN_MAX_PRESETS, "room for the names");
    for (size_t i = 0; i < QS_COUNT(presets); i++)
        names[i] = presets[i].name;
    names[QS_COUNT(presets)] = NULL;
}
