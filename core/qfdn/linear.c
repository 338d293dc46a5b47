#include "qfdn/linear.h"

#include "dsp/orthogonal.h"

#include <string.h>

enum { LINES = QS_QFDN_MAX_LINES, INPUT = -1, TRIAL_PASSES = 48 };

static const double nudge = 1e-6;

/* Balanced, and unlike the signs with which the outlets hear the lines. */
static const unsigned side_signs = 0x9E32;

/* Of each line's next value, by one line or the input. */
static void differentiate(const qs_qfdn_circuit *circuit, const double *rest, int lines, int by,
                          qs_qfdn_working *working, double *slopes)
{
    double cells[2][QS_QFDN_MAX_LINE_CELLS];
    for (int k = 0; k < 2; k++) {
        double step = k ? nudge : -nudge;
        memcpy(cells[k], rest, (size_t)circuit->cell_count * sizeof *rest);
        if (by != INPUT)
            cells[k][by] += step;
        qs_qfdn_step(circuit, cells[k], by == INPUT ? step : 0, NULL, working);
    }
    for (int line = 0; line < lines; line++)
        slopes[line] = (cells[1][line] - cells[0][line]) / (2 * nudge);
}

static double length(const double *vector, int size)
{
    double sum = 0;
    for (int i = 0; i < size; i++)
        sum += vector[i] * vector[i];
    return sqrt(sum);
}

void qs_qfdn_find_entries(qs_qfdn_linear *linear, const qs_qfdn_circuit *circuit,
                          const double *rest, int lines, qs_qfdn_working *working)
{
    double rows[2][LINES] = {{0}};
    differentiate(circuit, rest, lines, INPUT, working, linear->entry);
    double size = length(linear->entry, lines);
    for (int line = 0; line < lines && size > 0; line++) {
        rows[0][line] = linear->entry[line] / size;
        rows[1][line] = (side_signs >> line & 1 ? -1 : 1) * (line == 0 ? 0.25 : 1);
    }
    bool has_room = qs_orthonormalise(*rows, LINES, 1, lines);
    for (int line = 0; line < lines; line++)
        linear->side_entry[line] = has_room ? size * rows[1][line] : 0;
}

/* By the power method, which gives its first half to finding the direction. */
static bool grows(const qs_qfdn_linear *linear, int lines)
{
    double vector[LINES] = {1, -0.7, 0.4, 0.9};
    double growth = 1;
    for (int pass = 0; pass < TRIAL_PASSES; pass++) {
        double next[LINES] = {0};
        for (int row = 0; row < lines; row++)
            for (int column = 0; column < lines; column++)
                next[row] += linear->mix[row][column] * vector[column];
        double size = length(next, lines);
        if (size == 0)
            return false;
        for (int row = 0; row < lines; row++)
            vector[row] = next[row] / size;
        growth *= pass >= TRIAL_PASSES / 2 ? size : 1;
    }
    return growth > 1.1;
}

bool qs_qfdn_find_mix(qs_qfdn_linear *linear, const qs_qfdn_circuit *circuit, const double *rest,
                      int lines, qs_qfdn_working *working)
{
    for (int column = 0; column < lines; column++) {
        double slopes[LINES];
        differentiate(circuit, rest, lines, column, working, slopes);
        for (int row = 0; row < lines; row++)
            linear->mix[row][column] = slopes[row];
    }
    bool is_stable = !grows(linear, lines);
    double dropped = circuit->structure == QS_QFDN_AMPLITUDE ? circuit->feedback : 0;
    for (int row = 0; row < lines; row++) {
        double *entries = linear->mix[row];
        for (int column = 0; column < lines; column++)
            entries[column] += dropped * rest[row] * rest[column];
        /* A row that the earlier ones leave nothing of takes the first line that has some. */
        for (int k = 0; !qs_orthonormalise(*linear->mix, LINES, row, lines) && k < lines; k++)
            for (int column = 0; column < lines; column++)
                entries[column] = column == (row + k) % lines;
    }
    return is_stable;
}
