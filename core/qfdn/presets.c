#include "qfdn/settings.h"

#include "base/memory.h"

/* Zero stands for a `gain` and `size` of 1, automatic `feedback` and `drive`, a short `ring_ms`,
 * and no `decay_ms`. */
typedef struct {
    const char *name;
    qs_qfdn_structure structure;
    int qubits;
    qs_qfdn_gate_name gate;
    qs_qfdn_join join;
    double delays_ms[QS_QFDN_MAX_LINES];
    double samples[2];
    double gain, feedback, drive;
    double y_radians; /* on the top qubit */
    bool flip;        /* likewise */
    bool measures;    /* likewise */
    int shots;
    double ring_ms, decay_ms, size, damping;
} preset;

// clang-format off
#define HALL_MS {7.73, 41.91, 19.37, 61.33, 29.17, 11.29, 50.39, 33.71, \
                 71.13, 23.53, 37.97, 14.87, 45.77, 83.23, 26.31, 56.09}
#define CATHEDRAL_MS {13.37, 97.13, 43.71, 131.29, 61.57, 21.19, 113.83, 73.43, \
                      149.77, 52.91, 85.31, 31.63, 103.07, 167.51, 37.27, 122.39}

static const preset presets[] = {
    {"hall", QS_QFDN_AMPLITUDE, 4, QS_QFDN_SCATTER, .delays_ms = HALL_MS,
     .ring_ms = 2800, .damping = 0.5},
    {"chamber", QS_QFDN_AMPLITUDE, 4, QS_QFDN_SCATTER, .delays_ms = HALL_MS,
     .size = 0.6, .decay_ms = 1000, .damping = 0.45},
    {"cathedral", QS_QFDN_AMPLITUDE, 4, QS_QFDN_SCATTER, .delays_ms = CATHEDRAL_MS,
     .ring_ms = 14000, .damping = 0.6},
    {"endless", QS_QFDN_AMPLITUDE, 4, QS_QFDN_SCATTER, .delays_ms = CATHEDRAL_MS,
     .size = 1.3, .decay_ms = 45000, .damping = 1},
    {"gong", QS_QFDN_AMPLITUDE, 3, QS_QFDN_SCATTER,
     .delays_ms = {4.547, 7.143, 8.437, 10.967, 13.813, 15.481, 3.227, 18.623},
     .ring_ms = 7000, .damping = 0.05},
    {"pluck", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .delays_ms = {9.09091},
     .feedback = 0.995, .drive = 0.003, .ring_ms = 2500, .damping = 0.2},
    {"echo", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .delays_ms = {375}, .y_radians = 0.15, .flip = true,
     .feedback = 0.8, .drive = 0.7, .ring_ms = 12000, .damping = 1},
    {"bounce", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .delays_ms = {113, 167},
     .join = QS_QFDN_CNOT, .gain = 0.99, .drive = 0.7, .ring_ms = 5000, .damping = 0.5},
    {"drone", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .delays_ms = {9.076, 9.106},
     .ring_ms = 12000, .damping = 1},
    {"static", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .delays_ms = {7.1, 11.3},
     .feedback = 0.7, .measures = true, .ring_ms = 1800, .damping = 1},
    {"mist", QS_QFDN_AMPLITUDE, 2, QS_QFDN_HOUSEHOLDER, .delays_ms = {23.1, 41.3, 67.9, 89.7},
     .feedback = 0.97, .drive = 0.5, .shots = 100000, .ring_ms = 3500, .damping = 0.8},
    {"geiger", QS_QFDN_GEIGER, 1, QS_QFDN_IDENTITY, .delays_ms = {83, 83},
     .y_radians = -0.06, .flip = true, .drive = 0.06, .ring_ms = 6000},

    {"fig2", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .samples = {60}},
    {"fig3", QS_QFDN_COMB, 1, QS_QFDN_HADAMARD, .samples = {60}},
    {"fig4", QS_QFDN_COMB, 1, QS_QFDN_IDENTITY, .samples = {60},
     .y_radians = -0.19635, .flip = true},
    {"fig6", QS_QFDN_COMB2, 1, QS_QFDN_IDENTITY, .samples = {60, 60},
     .y_radians = -0.19635, .flip = true},
    {"fig9", QS_QFDN_ENTANGLED, 2, QS_QFDN_IDENTITY, .samples = {2, 2},
     .y_radians = -0.785398, .flip = true},
    {"fig12", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99},
    {"fig13", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99,
     .measures = true},
    {"fig14", QS_QFDN_MARGINAL, 2, QS_QFDN_HOUSEHOLDER, .samples = {30, 38}, .gain = 0.99,
     .shots = 8}};
// clang-format on

static double or_else(double value, double otherwise)
{
    return value != 0 ? value : otherwise;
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
                                   .gain = or_else(from->gain, 1),
                                   .feedback = or_else(from->feedback, QS_QFDN_AUTO),
                                   .measure = from->measures ? top : QS_QFDN_OFF,
                                   .shots = from->shots,
                                   .ring_ms = or_else(from->ring_ms, 1500),
                                   .decay_ms = or_else(from->decay_ms, QS_QFDN_OFF),
                                   .size = or_else(from->size, 1),
                                   .note = QS_QFDN_OFF,
                                   .modulation = QS_QFDN_AUTO,
                                   .damping = from->damping,
                                   .drive = or_else(from->drive, QS_QFDN_AUTO),
                                   .wet = settings->wet,
                                   .dry = settings->dry,
                                   .freeze = settings->freeze,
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
