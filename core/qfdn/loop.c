#include "qfdn/loop.h"

#include "base/memory.h"

#include <string.h>

bool qs_qfdn_loop_init(qs_qfdn_loop *loop, const qs_qfdn_settings *settings,
                       qs_qfdn_working *working, qs_error *error)
{
    qs_simd_level level = qs_simd_best();
    *loop = (qs_qfdn_loop){.cell_count = qs_qfdn_cell_count(settings),
                           .pass_lines = QS_SIMD_PICK(qs_qfdn_pass_lines, level),
                           .step_chunk = QS_SIMD_PICK(qs_qfdn_step_chunk, level),
                           .working = working};
    for (int cell = 0; cell < QS_QFDN_MAX_LINE_CELLS; cell++)
        loop->lines[cell].has_doubles = true;
    if (!qs_qfdn_has_register(settings->structure))
        return true;
    loop->cells = qs_alloc((size_t)loop->cell_count, sizeof *loop->cells, error);
    return loop->cells != NULL;
}

void qs_qfdn_loop_free(qs_qfdn_loop *loop)
{
    qs_free(loop->cells);
    for (int cell = 0; cell < QS_QFDN_MAX_LINE_CELLS; cell++)
        qs_delay_line_free(&loop->lines[cell]);
}

void qs_qfdn_loop_clear(qs_qfdn_loop *loop)
{
    for (int cell = 0; cell < loop->cell_count; cell++) {
        if (loop->cells)
            loop->cells[cell] = 0;
        else
            qs_delay_line_clear(&loop->lines[cell]);
    }
}

static void step_silently(const qs_qfdn_loop *loop, const qs_qfdn_circuit *circuit, double *cells,
                          qs_qfdn_pass *pass)
{
    if (loop->cells) {
        qs_qfdn_step(circuit, cells, 0, NULL, loop->working);
        return;
    }
    pass->input[0] = 0;
    for (int cell = 0; cell < loop->cell_count; cell++)
        pass->next.lines[cell][0] = cells[cell];
    loop->step_chunk(circuit, pass->next.lines, pass->input, NULL, 1, NULL);
    for (int cell = 0; cell < loop->cell_count; cell++)
        cells[cell] = pass->next.lines[cell][0];
}

void qs_qfdn_loop_settle(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, qs_qfdn_pass *pass)
{
    memcpy(tuning->rest_after, tuning->rest, (size_t)loop->cell_count * sizeof(double));
    if (!tuning->raw)
        step_silently(loop, &tuning->circuit, tuning->rest_after, pass);
    /* The phases of comb2 turn without end; they have no rest to return to. */
    for (int cell = tuning->heard_cells; cell < loop->cell_count; cell++)
        tuning->rest_after[cell] = tuning->rest[cell];
}

void qs_qfdn_loop_peek(const qs_qfdn_loop *loop, const qs_qfdn_tuning *tuning, double envelope,
                       double *cells)
{
    double scale = envelope > 0 ? 1 / (envelope * tuning->level) : 0;
    double register_scale = scale * tuning->release;
    if (loop->cells)
        for (int cell = 0; cell < loop->cell_count; cell++)
            cells[cell] = tuning->rest[cell] + loop->cells[cell] * register_scale;
    else
        for (int cell = 0; cell < loop->cell_count; cell++) {
            const qs_qfdn_tap *tap = &tuning->taps[cell];
            double stored = *qs_delay_line_read_doubles(&loop->lines[cell], tap->delay);
            cells[cell] = tuning->rest[cell] + stored * tap->loss * scale;
        }
}

static void pass_register(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning,
                          const qs_qfdn_feed *feed, qs_qfdn_pass *pass)
{
    double *cells = pass->next.cells;
    double scale = feed->envelope[0] * tuning->level;
    double left = 0;
    double right = 0;
    qs_qfdn_loop_peek(loop, tuning, feed->envelope[0], cells);
    double raw = qs_qfdn_step(&tuning->circuit, cells, feed->relative[0] * tuning->drive,
                              &tuning->random, loop->working);
    for (int cell = 0; cell < loop->cell_count; cell++)
        cells[cell] = (cells[cell] - tuning->rest_after[cell]) * scale;
    for (unsigned cell = 0; cell < (unsigned)loop->cell_count; cell++) {
        left += tuning->left[cell % QS_QFDN_MAX_LINES] * loop->cells[cell];
        right += tuning->right[cell % QS_QFDN_MAX_LINES] * loop->cells[cell];
    }
    pass->left[0] = tuning->raw ? raw : left;
    pass->right[0] = tuning->raw ? raw : right;
}

void qs_qfdn_loop_pass(const qs_qfdn_loop *loop, qs_qfdn_tuning *tuning, const qs_qfdn_feed *feed,
                       qs_qfdn_pass *pass)
{
    if (loop->cells)
        pass_register(loop, tuning, feed, pass);
    else
        loop->pass_lines(loop, tuning, feed, pass);
}

static void blend(double *values, const double *old, const float *weights, int frames)
{
    for (int i = 0; i < frames; i++)
        values[i] = old[i] + weights[i] * (values[i] - old[i]);
}

void qs_qfdn_loop_blend(const qs_qfdn_loop *loop, qs_qfdn_pass *pass, const qs_qfdn_pass *old,
                        const float *weights, int frames)
{
    blend(pass->left, old->left, weights, frames);
    blend(pass->right, old->right, weights, frames);
    for (int cell = 0; cell < loop->cell_count; cell++) {
        if (loop->cells)
            blend(&pass->next.cells[cell], &old->next.cells[cell], weights, 1);
        else
            blend(pass->next.lines[cell], old->next.lines[cell], weights, frames);
    }
}

void qs_qfdn_loop_store(qs_qfdn_loop *loop, const qs_qfdn_pass *pass, int frames)
{
    if (loop->cells)
        memcpy(loop->cells, pass->next.cells, (size_t)loop->cell_count * sizeof(double));
    else
        for (int cell = 0; cell < loop->cell_count; cell++) {
            qs_delay_line_put(&loop->lines[cell], 0, pass->next.lines[cell], sizeof(double),
                              frames);
            qs_delay_line_advance(&loop->lines[cell], frames);
        }
}
