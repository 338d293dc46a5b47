/* A pass round a loop of lines, a vector of frames at a time. */
#include "qfdn/loop.h"

#include "base/vector.h"

enum { LINES = QS_QFDN_MAX_LINES, LANES = QS_DOUBLE_LANES };

typedef double chunk[QS_QFDN_CHUNK];

/* A line's distance from rest, plus `rest`. */
static void read_cell(const qs_delay_line *line, qs_qfdn_tuning *tuning, int cell, double rest,
                      const qs_qfdn_feed *feed, double *restrict values)
{
    qs_qfdn_tap *tap = &tuning->taps[cell];
    if (tap->is_allpass || (tuning->has_glided && qs_qfdn_tap_glides(tap))) {
        qs_qfdn_tap_read(tap, line, values, feed->frames);
        for (int i = 0; i < feed->frames; i++)
            values[i] = rest + values[i] / tuning->level * feed->inverse[i];
        for (int i = feed->frames; i % LANES; i++)
            values[i] = rest;
        return;
    }
    int spacing = tap->is_filtered ? tap->spacing : 0;
    const double *older = qs_delay_line_read_doubles(line, tap->delay + spacing);
    const double *same = older + spacing;
    const double *newer = same + spacing;
    double scale = tap->loss / tuning->level;
    double weights[3] = {scale * tap->older, scale * tap->same, scale * tap->newer};
    for (int i = 0, frames = feed->frames; i < frames; i += LANES) {
        qs_vd stored = weights[1] * qs_vd_load(same + i);
        if (spacing > 0) {
            stored += weights[0] * qs_vd_load(older + i);
            stored += weights[2] * qs_vd_load(newer + i);
        }
        qs_vd_store(values + i, rest + stored * qs_vd_load(feed->inverse + i));
    }
}

/* Turns each line of the first half with its partner in the second, about `rest`. */
static void modulate(chunk *cells, const double *rest, int lines, const qs_qfdn_feed *feed)
{
    for (int a = 0, b = lines / 2; a < lines / 2; a++, b++) {
        qs_qfdn_turn turn = feed->turns[a];
        double rest_a = rest[a];
        double rest_b = rest[b];
        qs_vd frame = qs_vd_index() + (double)feed->phase;
        for (int i = 0, frames = feed->frames; i < frames; i += LANES, frame += (double)LANES) {
            qs_vd cosine = turn.cosine + turn.cosine_step * frame;
            qs_vd sine = turn.sine + turn.sine_step * frame;
            qs_vd x = qs_vd_load(cells[a] + i) - rest_a;
            qs_vd y = qs_vd_load(cells[b] + i) - rest_b;
            qs_vd_store(cells[a] + i, rest_a + cosine * x - sine * y);
            qs_vd_store(cells[b] + i, rest_b + sine * x + cosine * y);
        }
    }
}

/* Adds the mix of what the lines returned to `rows` cells from `first`. */
QS_INLINE void add_mix(const qs_qfdn_tuning *tuning, int first, int rows, int frames,
                       qs_qfdn_pass *pass)
{
    int lines = tuning->heard_cells;
    for (int i = 0; i < frames; i += 2 * LANES) {
        qs_vd sums[4][2];
        for (int row = 0; row < rows; row++)
            for (int v = 0; v < 2; v++)
                sums[row][v] = qs_vd_load(pass->next.lines[first + row] + i + v * LANES);
        for (int column = 0; column < lines; column++)
            for (int v = 0; v < 2; v++) {
                qs_vd returned = qs_vd_load(pass->returned[column] + i + v * LANES);
                for (int row = 0; row < rows; row++)
                    sums[row][v] += tuning->linear.mix[first + row][column] * returned;
            }
        for (int row = 0; row < rows; row++)
            for (int v = 0; v < 2; v++)
                qs_vd_store(pass->next.lines[first + row] + i + v * LANES, sums[row][v]);
    }
}

static void set_scaled(double *restrict cell, double rest, double factor, const double *signal,
                       int frames)
{
    for (int i = 0; i < frames; i += LANES)
        qs_vd_store(cell + i, rest + factor * qs_vd_load(signal + i));
}

static void step_linear(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, const qs_qfdn_feed *feed,
                        qs_qfdn_pass *pass)
{
    static const double no_rest[LINES];
    int lines = tuning->heard_cells;
    int frames = feed->frames;
    for (int line = 0; line < lines; line++)
        read_cell(&loop->lines[line], tuning, line, 0, feed, pass->returned[line]);
    if (feed->turns)
        modulate(pass->returned, no_rest, lines, feed);
    /* Only the input passes through the circuit, and a room's is too small to be distorted. */
    bool is_driven = !tuning->is_room && !tuning->is_frozen;
    for (int cell = 0; cell < loop->cell_count; cell++)
        set_scaled(pass->next.lines[cell], (is_driven ? tuning->rest : tuning->rest_after)[cell],
                   tuning->is_room ? tuning->linear.entry[cell] : 0, pass->input, frames);
    if (is_driven)
        loop->step_chunk(&tuning->circuit, pass->next.lines, pass->input, NULL, frames, NULL);
    int row = 0;
    for (; row + 4 <= lines; row += 4)
        add_mix(tuning, row, 4, frames, pass);
    for (; row < lines; row++)
        add_mix(tuning, row, 1, frames, pass);
}

static void step_circuit(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, const qs_qfdn_feed *feed,
                         qs_qfdn_pass *pass)
{
    for (int cell = 0; cell < loop->cell_count; cell++)
        read_cell(&loop->lines[cell], tuning, cell, tuning->rest[cell], feed,
                  pass->next.lines[cell]);
    if (feed->turns)
        modulate(pass->next.lines, tuning->rest, tuning->heard_cells, feed);
    loop->step_chunk(&tuning->circuit, pass->next.lines, pass->input,
                     tuning->raw ? pass->left : NULL, feed->frames, &tuning->random);
}

static void add_side(const qs_qfdn_tuning *tuning, const qs_qfdn_feed *feed, chunk *cells)
{
    for (int line = 0; line < tuning->heard_cells; line++) {
        double factor = tuning->drive * tuning->linear.side_entry[line];
        for (int i = 0; i < feed->frames; i += LANES)
            qs_vd_store(cells[line] + i,
                        qs_vd_load(cells[line] + i) + factor * qs_vd_load(feed->side + i));
    }
}

QS_INLINE void hear_cell(const qs_delay_line *line, const qs_qfdn_tuning *tuning, int cell,
                         int frames, qs_qfdn_pass *pass)
{
    const qs_qfdn_tap *tap = &tuning->taps[cell];
    if (tuning->has_glided && qs_qfdn_tap_glides(tap)) {
        for (int i = 0; cell == 0 && i < frames; i++)
            pass->left[i] = pass->right[i] = 0;
        qs_qfdn_tap_hear(tap, line, 0, tuning->left[cell], pass->left, frames);
        qs_qfdn_tap_hear(tap, line, 1, tuning->right[cell], pass->right, frames);
        return;
    }
    const double *left = qs_delay_line_read_doubles(line, tap->pickups[0].delay);
    const double *right = qs_delay_line_read_doubles(line, tap->pickups[1].delay);
    double left_weight = tuning->left[cell];
    double right_weight = tuning->right[cell];
    for (int i = 0; i < frames; i += LANES) {
        qs_vd left_sum = cell == 0 ? qs_vd_splat(0) : qs_vd_load(pass->left + i);
        qs_vd right_sum = cell == 0 ? qs_vd_splat(0) : qs_vd_load(pass->right + i);
        qs_vd_store(pass->left + i, left_sum + left_weight * qs_vd_load(left + i));
        qs_vd_store(pass->right + i, right_sum + right_weight * qs_vd_load(right + i));
    }
}

static void rescale_cell(const qs_qfdn_tuning *tuning, int cell, const qs_qfdn_feed *feed,
                         double *restrict values)
{
    double rest = tuning->rest_after[cell];
    double level = tuning->level;
    for (int i = 0, frames = feed->frames; i < frames; i += LANES)
        qs_vd_store(values + i,
                    (qs_vd_load(values + i) - rest) * (qs_vd_load(feed->envelope + i) * level));
}

void QS_SIMD(qs_qfdn_pass_lines)(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning,
                                 const qs_qfdn_feed *feed, qs_qfdn_pass *pass)
{
    int frames = feed->frames;
    double drive = tuning->drive;
    for (int i = 0; i < frames; i += LANES)
        qs_vd_store(pass->input + i, qs_vd_load(feed->relative + i) * drive);
    (tuning->is_linear ? step_linear : step_circuit)(loop, tuning, feed, pass);
    if (feed->has_side)
        add_side(tuning, feed, pass->next.lines);
    for (int cell = 0; cell < loop->cell_count; cell++)
        rescale_cell(tuning, cell, feed, pass->next.lines[cell]);
    if (tuning->raw) {
        memcpy(pass->right, pass->left, sizeof pass->right);
        return;
    }
    hear_cell(&loop->lines[0], tuning, 0, frames, pass);
    for (int cell = 1; cell < tuning->heard_cells; cell++)
        hear_cell(&loop->lines[cell], tuning, cell, frames, pass);
    for (int cell = 0; tuning->has_glided && cell < loop->cell_count; cell++)
        qs_ramp_advance(&tuning->taps[cell].length, frames);
}
