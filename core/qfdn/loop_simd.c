/* A pass round a loop of lines, a vector of frames at a time. */
#include "qfdn/loop.h"

#include "base/vector.h"

static void read_cell(const qs_delay_line *line, const qs_qfdn_tuning *tuning, int cell,
                      const qs_qfdn_feed *feed, double *restrict values)
{
    const qs_qfdn_tap *tap = &tuning->taps[cell];
    const double *older = qs_delay_line_read_doubles(line, tap->delay + tap->spacing);
    const double *same = older + tap->spacing;
    const double *newer = same + tap->spacing;
    double scale = tap->loss / tuning->level;
    double rest = tuning->rest[cell];
    for (int i = 0; i < feed->frames; i += QS_DOUBLE_LANES) {
        qs_vd stored = (scale * tap->same) * qs_vd_load(same + i);
        if (tap->spacing > 0) {
            stored += (scale * tap->older) * qs_vd_load(older + i);
            stored += (scale * tap->newer) * qs_vd_load(newer + i);
        }
        qs_vd_store(values + i, rest + stored * qs_vd_load(feed->inverse + i));
    }
}

QS_INLINE void hear_cell(const qs_delay_line *line, const qs_qfdn_tuning *tuning, int cell,
                         int frames, qs_qfdn_pass *pass)
{
    const double *left = qs_delay_line_read_doubles(line, tuning->taps[cell].left_delay);
    const double *right = qs_delay_line_read_doubles(line, tuning->taps[cell].right_delay);
    double left_weight = tuning->left[cell];
    double right_weight = tuning->right[cell];
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES) {
        qs_vd left_sum = cell == 0 ? qs_vd_splat(0) : qs_vd_load(pass->left + i);
        qs_vd right_sum = cell == 0 ? qs_vd_splat(0) : qs_vd_load(pass->right + i);
        qs_vd_store(pass->left + i, left_sum + left_weight * qs_vd_load(left + i));
        qs_vd_store(pass->right + i, right_sum + right_weight * qs_vd_load(right + i));
    }
}

static void rescale_cell(const qs_qfdn_tuning *tuning, int cell, const qs_qfdn_feed *feed,
                         double *restrict values)
{
    for (int i = 0; i < feed->frames; i += QS_DOUBLE_LANES)
        qs_vd_store(values + i, (qs_vd_load(values + i) - tuning->rest_after[cell]) *
                                    (qs_vd_load(feed->envelope + i) * tuning->level));
}

void QS_SIMD(qs_qfdn_pass_lines)(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning,
                                 const qs_qfdn_feed *feed, qs_qfdn_pass *pass)
{
    int frames = feed->frames;
    double drive = tuning->drive;
    for (int i = 0; i < frames; i += QS_DOUBLE_LANES)
        qs_vd_store(pass->input + i, qs_vd_load(feed->relative + i) * drive);
    for (int cell = 0; cell < loop->cell_count; cell++)
        read_cell(&loop->lines[cell], tuning, cell, feed, pass->next.lines[cell]);
    loop->step_chunk(&tuning->circuit, pass->next.lines, pass->input,
                     tuning->raw ? pass->left : NULL, frames, &tuning->random);
    for (int cell = 0; cell < loop->cell_count; cell++)
        rescale_cell(tuning, cell, feed, pass->next.lines[cell]);
    if (tuning->raw) {
        memcpy(pass->right, pass->left, sizeof pass->right);
        return;
    }
    hear_cell(&loop->lines[0], tuning, 0, frames, pass);
    for (int cell = 1; cell < tuning->heard_cells; cell++)
        hear_cell(&loop->lines[cell], tuning, cell, frames, pass);
}
