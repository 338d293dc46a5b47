#include "qfdn/tuning.h"

#include "base/numbers.h"

#include <string.h>

enum { MAX_SPACING = 8, REST_STEPS = 96, REST_BUDGET_CELLS = 16384 };

/* One outlet hears a line at its end and the other at this fraction of it, so that even a single
 * comb has two sides. */
static const double side_tap = 0.618;

/* Signs with which the outlets hear the lines: balanced, and unlike each other and a gate's rows.
 */
static const unsigned left_signs = 0x6CA6;
static const unsigned right_signs = 0xD42C;

static const double first_of_many = 0.25;

static double cell_samples(const qs_qfdn_settings *settings, int cell, double rate_hz)
{
    return qs_qfdn_line_samples(settings, cell % qs_qfdn_line_count(settings), rate_hz);
}

int qs_qfdn_reach(const qs_qfdn_settings *settings, int cell, double rate_hz)
{
    return (int)round(cell_samples(settings, cell, rate_hz)) + MAX_SPACING;
}

/* Marginals may oscillate with or against each other, so a sum of them has no steady level. */
static bool hears_lines_apart(const qs_qfdn_circuit *circuit)
{
    return circuit->structure == QS_QFDN_MARGINAL && circuit->qubits > 1;
}

void qs_qfdn_tuning_place_tap(qs_qfdn_tuning *tuning, int cell, int delay)
{
    qs_qfdn_tap *tap = &tuning->taps[cell];
    int side = tuning->raw ? delay : (int)ceil(side_tap * delay);
    *tap = (qs_qfdn_tap){.delay = delay, .same = 1, .loss = tap->loss};
    bool crossed = cell % 2 == 1 && !hears_lines_apart(&tuning->circuit);
    tap->left_delay = crossed ? side : delay;
    tap->right_delay = crossed ? delay : side;
    tuning->max_frames = QS_MIN(tuning->max_frames, side);
}

/* A lowpass of three taps, tilted to delay by the fraction of a sample that the line lacks. */
static void damp(qs_qfdn_tuning *tuning, qs_qfdn_tap *tap, double samples, double damping,
                 double rate_hz)
{
    int spacing = (int)qs_clamp(round(rate_hz / 48000), 1, MAX_SPACING);
    if (tap->delay <= 2 * spacing)
        return;
    double fraction = (samples - tap->delay) / spacing;
    double outer = fmax(damping / 4, fraction * fraction / 2);
    tap->spacing = spacing;
    tap->newer = outer - fraction / 2;
    tap->same = 1 - 2 * outer;
    tap->older = outer + fraction / 2;
    tuning->max_frames = QS_MIN(tuning->max_frames, tap->delay - spacing);
}

static void place_taps(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings, double rate_hz)
{
    tuning->max_frames = QS_QFDN_CHUNK;
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++) {
        double samples = cell_samples(settings, cell, rate_hz);
        qs_qfdn_tuning_place_tap(tuning, cell, (int)round(samples));
        /* A line loses what the envelope does meanwhile, so a fading network runs as the paper's.
         */
        tuning->taps[cell].loss = pow(tuning->release, round(samples));
        if (!settings->raw && settings->damping > 0)
            damp(tuning, &tuning->taps[cell], samples, settings->damping, rate_hz);
    }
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

void qs_qfdn_tuning_build(qs_qfdn_tuning *tuning, const qs_qfdn_settings *settings, double rate_hz,
                          qs_qfdn_working *working)
{
    bool fades = !settings->raw && settings->ring_ms > 0;
    qs_qfdn_circuit_build(&tuning->circuit, settings);
    tuning->raw = settings->raw;
    tuning->drive = qs_qfdn_drive(settings);
    tuning->level = 1;
    tuning->release =
        fades ? fmax(exp(-QS_LN_1000 * 1000 / (settings->ring_ms * rate_hz)), 0.5) : 1;
    tuning->max_frames = 1;
    if (!qs_qfdn_has_register(settings->structure))
        place_taps(tuning, settings, rate_hz);
    choose_readings(tuning, settings);
    for (int cell = 0; cell < tuning->circuit.cell_count; cell++)
        tuning->rest[cell] = qs_qfdn_initial_cell(&tuning->circuit, cell);
    if (!settings->raw && settings->structure != QS_QFDN_CLASSIC)
        find_rest(tuning, working);
}
