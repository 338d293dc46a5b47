#include "qfdn/tuning.h"

#include "base/numbers.h"

#include <string.h>

enum { MAX_SPACING = 8, REST_STEPS = 96, REST_BUDGET_CELLS = 16384 };

/* One outlet hears a line at its end and the other at this fraction of it, so that even a single
 * comb has two sides. */
static const double side_share = 0.618;

/* On a string they lie so close that the fundamental loses under 0.5 dB in their sum. */
static const double string_side_share = 0.9;

/* Under `decay`, the share of the loss at 1 kHz that is due to a damping of 1. */
static const double damped_share = 0.025;

/* The circuit of a room drops a part of the state in each pass. That costs this many nepers times
 * the root of the pass's other losses; tests/pd/test_qfdn_reverb.py holds the two together. */
static const double dropped_loss = 0.033;

/* It drops more of what decays quickly, which is as if the damping were this much stronger. */
static const double room_damping = 1.13;

/* Signs with which the outlets hear the lines: balanced, and unlike each other and a gate's rows.
 */
static const unsigned left_signs = 0x6CA6;
static const unsigned right_signs = 0xD42C;

static const double first_of_many = 0.25;

static bool has_decay(const qs_qfdn_settings *settings)
{
    return !settings->raw && settings->decay_ms != QS_QFDN_OFF;
}

double qs_qfdn_tap_samples(const qs_qfdn_settings *settings, int cell, double rate_hz)
{
    double samples = qs_qfdn_line_samples(settings, cell % qs_qfdn_line_count(settings), rate_hz);
    bool is_tuned = has_decay(settings) ? !qs_qfdn_is_room(settings)
                                        : settings->damping > 0 || settings->note != QS_QFDN_OFF;
    return is_tuned && !settings->raw ? samples : round(samples);
}

int qs_qfdn_reach(const qs_qfdn_settings *settings, int cell, double rate_hz)
{
    return (int)qs_qfdn_tap_samples(settings, cell, rate_hz) + MAX_SPACING + 3;
}

/* Marginals may oscillate with or against each other, so a sum of them has no steady level. */
static bool hears_lines_apart(const qs_qfdn_circuit *circuit)
{
    return circuit->structure == QS_QFDN_MARGINAL && circuit->qubits > 1;
}

/* Under `decay` the treble's loss goes with the line's, so that it keeps its ratio at any length.
 */
static void damp(qs_qfdn_tap *tap, const qs_qfdn_settings *settings, double rate_hz)
{
    if (settings->raw || (settings->damping == 0 && tap->samples == tap->delay))
        return;
    if (!has_decay(settings)) {
        double scale = qs_qfdn_is_room(settings) ? room_damping : 1;
        qs_qfdn_tap_filter(tap, fmin(scale * settings->damping, 1) / 4, 0);
        return;
    }
    double radians = QS_TWO_PI * 1000 * tap->spacing / rate_hz;
    double nepers = QS_LN_1000 * 1000 * tap->samples / (settings->decay_ms * rate_hz);
    double outer = settings->damping * damped_share * nepers / (radians * radians);
    qs_qfdn_tap_filter(tap, 0, fmin(outer, 0.25));
}

/* The logarithm of a line's gain for each frame. It loses what the envelope does meanwhile, so a
 * fading network runs as the paper's. A room's also takes over what its circuit would lose. */
static double log_loss(const qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings,
                       double rate_hz)
{
    if (!tuning->is_room || has_decay(settings))
        return log(tuning->release);
    double mean_samples = 0;
    for (int line = 0; line < QS_QFDN_MAX_LINES; line++)
        mean_samples += qs_qfdn_line_samples(settings, line, rate_hz) / QS_QFDN_MAX_LINES;
    double nepers =
        -log(tuning->release) * mean_samples - log(fmax(tuning->circuit.feedback, 1e-3));
    return -(nepers + dropped_loss * sqrt(nepers)) / mean_samples;
}

static void place_taps(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings, double rate_hz)
{
    double share = settings->raw                          ? 1
                   : qs_qfdn_is_string(settings, rate_hz) ? string_side_share
                                                          : side_share;
    qs_qfdn_tap first = {.spacing = (int)qs_clamp(round(rate_hz / 48000), 1, MAX_SPACING),
                         .log_loss = log_loss(tuning, settings, rate_hz)};
    tuning->max_frames = QS_QFDN_CHUNK;
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++) {
        qs_qfdn_tap *tap = &tuning->taps[cell];
        bool crossed = cell % 2 == 1 && !hears_lines_apart(&tuning->circuit);
        *tap = first;
        tap->pickups[crossed].share = 1;
        tap->pickups[!crossed].share = share;
        qs_qfdn_tap_place(tap, qs_qfdn_tap_samples(settings, cell, rate_hz));
        tap->loss = exp(tap->log_loss * tap->delay);
        damp(tap, settings, rate_hz);
        tuning->max_frames = QS_MIN(tuning->max_frames, qs_qfdn_tap_most_frames(tap));
    }
}

int qs_qfdn_tuning_most_frames(const qs_qfdn_tuning *tuning)
{
    int most = tuning->max_frames;
    for (int cell = 0; tuning->has_glided && cell < tuning->circuit.cell_count; cell++) {
        int own = qs_qfdn_tap_most_frames(&tuning->taps[cell]);
        most = QS_MIN(most, own);
    }
    return most;
}

static void choose_readings(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings)
{
    tuning->heard_cells = qs_qfdn_has_register(settings->structure) ? tuning->circuit.cell_count
                                                                    : qs_qfdn_line_count(settings);
    /* Unequal weights, because equal lines of a normalised state would cancel. */
    double weaker = hears_lines_apart(&tuning->circuit) ? 0 : 0.6;
    for (int line = 0; line < QS_QFDN_MAX_LINES; line++) {
        tuning->left[line] = (left_signs >> line & 1 ? -1 : 1) * (line % 2 == 0 ? 1 : weaker);
        tuning->right[line] = (right_signs >> line & 1 ? -1 : 1) * (line % 2 == 0 ? weaker : 1);
    }
    /* Line 0 takes most of the input, and among many its first echo would stand out. */
    if (tuning->heard_cells > 4) {
        tuning->left[0] *= first_of_many;
        tuning->right[0] *= first_of_many;
    }
}

/* Seeks the state that a silent step leaves alone. The steps shrink because that state may be
 * unstable. It need not be exact: `rest_after` takes up the difference. */
static void find_rest(qs_qfdn_tuning *tuning, qs_qfdn_working *working)
{
    int count = tuning->circuit.cell_count;
    int steps = QS_MIN(REST_STEPS, REST_BUDGET_CELLS / count);
    double *next = tuning->rest_after;
    for (int step = 0; step < steps; step++) {
        double stride = step < steps / 2 ? 0.5 : 0.5 * (steps - step) / steps;
        memcpy(next, tuning->rest, (size_t)count * sizeof *next);
        qs_qfdn_step(&tuning->circuit, next, 0, NULL, working);
        for (int cell = 0; cell < tuning->heard_cells; cell++)
            tuning->rest[cell] += stride * (next[cell] - tuning->rest[cell]);
    }
}

static double release(const qs_qfdn_settings *settings, double rate_hz)
{
    double fall_ms = has_decay(settings)
                         ? settings->decay_ms / (1 - damped_share * settings->damping)
                         : settings->ring_ms;
    return settings->raw || fall_ms == 0 ? 1
                                         : fmax(exp(-QS_LN_1000 * 1000 / (fall_ms * rate_hz)), 0.5);
}

static bool find_mix(qs_qfdn_tuning *tuning, qs_qfdn_working *working)
{
    return qs_qfdn_find_mix(&tuning->linear, &tuning->circuit, tuning->rest, tuning->heard_cells,
                            working);
}

void qs_qfdn_tuning_build(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings, double rate_hz,
                          qs_qfdn_working *working)
{
    bool has_lines = !qs_qfdn_has_register(settings->structure);
    qs_qfdn_circuit_build(&tuning->circuit, settings);
    tuning->raw = settings->raw;
    tuning->drive = qs_qfdn_drive(settings);
    tuning->level = 1;
    tuning->is_room = qs_qfdn_is_room(settings);
    tuning->is_linear = tuning->is_frozen = tuning->has_glided = false;
    tuning->release = release(settings, rate_hz);
    tuning->max_frames = 1;
    if (has_lines)
        place_taps(tuning, settings, rate_hz);
    choose_readings(tuning, settings);
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++)
        tuning->rest[cell] = qs_qfdn_initial_cell(&tuning->circuit, cell);
    if (!settings->raw && settings->structure != QS_QFDN_CLASSIC)
        find_rest(tuning, working);
    if (!has_lines)
        return;
    qs_qfdn_find_entries(&tuning->linear, &tuning->circuit, tuning->rest, tuning->heard_cells,
                         working);
    /* What oscillates or hisses by itself already lasts as long as the envelope. */
    if (tuning->is_room || (has_decay(settings) && !qs_qfdn_is_measured(settings)))
        tuning->is_linear = find_mix(tuning, working) || tuning->is_room;
}

void qs_qfdn_tuning_freeze(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings,
                           qs_qfdn_working *working)
{
    tuning->is_frozen = true;
    tuning->drive = 0;
    tuning->release = 1;
    if (qs_qfdn_has_register(settings->structure))
        return;
    tuning->is_linear = tuning->is_linear || find_mix(tuning, working);
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++) {
        qs_qfdn_tap *tap = &tuning->taps[cell];
        tap->loss = 1;
        tap->log_loss = 0;
        if (!tuning->is_linear)
            continue;
        bool is_tuned = tap->is_filtered && tap->samples != tap->delay && !tuning->is_room;
        qs_qfdn_tap_place(tap, tap->samples);
        tap->is_allpass = is_tuned;
    }
}
