/* Everything a user can set on a quantum network, and the rules that tie the settings together.
 *
 * Each function that takes an error leaves the settings as they were when it fails. */
#ifndef QS_QFDN_SETTINGS_H
#define QS_QFDN_SETTINGS_H

#include "base/param.h"

enum {
    QS_QFDN_MAX_QUBITS = 4,
    QS_QFDN_MAX_LINES = 1 << QS_QFDN_MAX_QUBITS,
    QS_QFDN_MAX_MATRIX = 2 * QS_QFDN_MAX_LINES * QS_QFDN_MAX_LINES,
    QS_QFDN_MAX_DELAY_MS = 2000,
    QS_QFDN_MAX_SAMPLES = 768000,
    QS_QFDN_MAX_CELLS = 1024, /* of the state-space register */
    QS_QFDN_MAX_PRESETS = 24,
    QS_QFDN_MAX_RADIANS = 1000,
    QS_QFDN_OFF = -1, /* `measure`, `decay` and `note` */
    QS_QFDN_AUTO = -1 /* `feedback`, `drive` and `modulation` */
};

typedef enum {
    QS_QFDN_COMB,
    QS_QFDN_COMB2,
    QS_QFDN_ENTANGLED,
    QS_QFDN_MARGINAL,
    QS_QFDN_AMPLITUDE,
    QS_QFDN_STATESPACE,
    QS_QFDN_CLASSIC,
    QS_QFDN_GEIGER
} qs_qfdn_structure;

typedef enum {
    QS_QFDN_IDENTITY,
    QS_QFDN_HADAMARD,
    QS_QFDN_HOUSEHOLDER,
    QS_QFDN_RANDOM,
    QS_QFDN_SCATTER
} qs_qfdn_gate_name;

typedef enum { QS_QFDN_SUM, QS_QFDN_CNOT } qs_qfdn_join;

typedef enum { QS_QFDN_X, QS_QFDN_Y, QS_QFDN_Z, QS_QFDN_AXES } qs_qfdn_axis;

typedef struct {
    qs_qfdn_structure structure;
    int qubits;
    int length_count;
    double lengths[QS_QFDN_MAX_LINES];
    bool lengths_in_ms; /* otherwise in samples */
    double size;
    double note;     /* a MIDI pitch that stands in for `size`, or QS_QFDN_OFF */
    double glide_ms; /* to that note */

    qs_qfdn_gate_name gate;
    int matrix_count; /* a custom gate, as typed, stands in for `gate` unless this is 0 */
    double matrix[QS_QFDN_MAX_MATRIX];
    double radians[QS_QFDN_MAX_QUBITS][QS_QFDN_AXES];
    bool flip[QS_QFDN_MAX_QUBITS];
    bool swap;

    qs_qfdn_join join;
    double gain, feedback;
    int measure, shots;

    double ring_ms, decay_ms, damping, modulation, drive;
    double wet, dry;
    bool freeze, raw;
    int seed;
} qs_qfdn_settings;

/* The settings that are one plain field. Storing one is followed by qs_qfdn_reconcile. */
extern const qs_param qs_qfdn_params[];

extern const char *const qs_qfdn_structure_names[], *const qs_qfdn_axis_names[];

/* The table's initial values and the first preset. */
void qs_qfdn_settings_init(qs_qfdn_settings *settings);

/* Ends the names with NULL. */
void qs_qfdn_preset_names(const char *names[QS_QFDN_MAX_PRESETS + 1]);

/* Replaces everything but wet, dry, freeze, raw and seed. `index` is a name's place in the list. */
void qs_qfdn_set_preset(qs_qfdn_settings *settings, int index);

/* After the field of `stored` has changed: adapts what depends on it, or refuses the new value,
 * which the caller then takes back. */
bool qs_qfdn_reconcile(qs_qfdn_settings *settings, const qs_param *stored, qs_error *error);

bool qs_qfdn_set_delays(qs_qfdn_settings *settings, const double *delays_ms, int count,
                        double rate_hz, qs_error *error);
bool qs_qfdn_set_samples(qs_qfdn_settings *settings, const double *samples, int count,
                         qs_error *error);

/* Tunes the first line to a pitch, and the others in proportion. */
bool qs_qfdn_set_note(qs_qfdn_settings *settings, double note, double glide_ms, qs_error *error);

/* Row by row, real or as re/im pairs. */
bool qs_qfdn_set_matrix(qs_qfdn_settings *settings, const double *values, int count,
                        qs_error *error);

/* Whether they differ in nothing but wet and dry. */
bool qs_qfdn_same_network(const qs_qfdn_settings *a, const qs_qfdn_settings *b);

/* Whether it is an unmeasured amplitude network, joined by sum, in audio mode. */
bool qs_qfdn_is_reverb(const qs_qfdn_settings *settings);

/* Whether it is such a reverb with 16 long lines and a plain gate, gain and drive, as `hall` is. A
 * room is linear, has a fixed gain, and is modulated unless told otherwise. */
bool qs_qfdn_is_room(const qs_qfdn_settings *settings);

/* Whether it is a comb that rings at an audible pitch. A string glides to a new length. */
bool qs_qfdn_is_string(const qs_qfdn_settings *settings, double rate_hz);

/* Whether chance plays a part in each step. */
bool qs_qfdn_is_measured(const qs_qfdn_settings *settings);

/* Why the structure ignores what the message of that name has set, or NULL. */
const char *qs_qfdn_unused(const qs_qfdn_settings *settings, const char *name);

/* The values in force. `auto` is the paper's, but for a reverb, which it makes clean, with its
 * decay set by `ring`. */
double qs_qfdn_feedback(const qs_qfdn_settings *settings);
double qs_qfdn_drive(const qs_qfdn_settings *settings);
double qs_qfdn_modulation_depth(const qs_qfdn_settings *settings);

/* The rows of the gate that `gate` names or `matrix` gives. */
int qs_qfdn_gate_size(const qs_qfdn_settings *settings);

/* How many loop lengths the structure uses. */
int qs_qfdn_line_count(const qs_qfdn_settings *settings);

/* A line's whole loop, at least 1 and perhaps fractional. A list that is too short repeats. */
double qs_qfdn_line_samples(const qs_qfdn_settings *settings, int line, double rate_hz);

#endif
