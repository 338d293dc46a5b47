#include "render/mode_table.h"

#include "base/memory.h"
#include "render/pole.h"

#include <gsl/gsl_sf_bessel.h>
#include <string.h>

enum {
    HALF_BLOCK = QS_MODE_BLOCK / 2,
    CELL_PAGE_MODES = QS_CELL_PAGE_GROUPS * QS_MAX_LANES,
    FEWEST_IN_A_CELL = 56 /* fewer are quicker on the grid */
};

static const double cell_half_width = QS_PI / (2 * QS_CELLS);

/* Stronger damping takes a place too far from the real axis. At 48 kHz it is a t60 of 48 ms. */
static const double most_long_decay = 0.003;

qs_mode_table *qs_mode_table_new(const qs_mode_set *set, int channels, double rate_hz,
                                 qs_error *error)
{
    qs_mode_table *table = qs_alloc(1, sizeof *table, error);
    if (!table)
        return NULL;
    *table =
        (qs_mode_table){.channels = QS_MIN(channels, set->channels),
                        .one_channel_set = set->channels == 1,
                        .rate_hz = rate_hz,
                        .rate_ratio = set->rate_hz / rate_hz,
                        .entries = qs_alloc_untouched(set->capacity, sizeof(qs_mode_entry), error),
                        .entry_capacity = set->capacity,
                        .references = 1};
    /* A cell's page pads by less than a group, and of the others only the last two are not full. */
    table->ready_groups = set->capacity / QS_MAX_LANES + set->capacity / FEWEST_IN_A_CELL +
                          QS_SHORT_PAGE_GROUPS + QS_GRID_PAGE_GROUPS + 1;
    bool complete = table->entries != NULL;
    for (int i = 0; i < QS_READY_STATES; i++) {
        table->ready_states[i] =
            qs_alloc_untouched(table->ready_groups, sizeof(qs_mode_doubles), error);
        complete &= table->ready_states[i] != NULL;
    }
    if (complete)
        return table;
    qs_mode_table_release(table);
    return NULL;
}

qs_mode_doubles *qs_mode_table_take_states(qs_mode_table *table, qs_error *error)
{
    for (int i = 0; i < QS_READY_STATES && table->group_count <= table->ready_groups; i++) {
        qs_mode_doubles *states = table->ready_states[i];
        table->ready_states[i] = NULL;
        if (states)
            return states;
    }
    return qs_alloc(table->group_count, sizeof(qs_mode_doubles), error);
}

void qs_mode_table_release(qs_mode_table *table)
{
    if (!table || --table->references > 0)
        return;
    for (size_t page = 0; page < table->page_count; page++)
        qs_free(table->pages[page].block_steps);
    for (int cell = 0; cell < QS_CELLS; cell++)
        qs_free(table->curves[cell]);
    for (int i = 0; i < QS_READY_STATES; i++)
        qs_free(table->ready_states[i]);
    qs_free(table->cosines);
    qs_free(table->pages);
    qs_free(table->entries);
    qs_free(table);
}

static void put(qs_mode_floats *to, int lane, double complex value)
{
    to->re[lane] = qs_audible_float(creal(value));
    to->im[lane] = qs_audible_float(cimag(value));
}

static int cell_of(const qs_mode_table *table, const qs_mode *mode)
{
    return (int)qs_clamp(2 * QS_CELLS * mode->frequency_hz / table->rate_hz, 0, QS_CELLS - 1);
}

static double cell_centre(int cell)
{
    return (2 * cell + 1) * cell_half_width;
}

static const qs_mode_floats *cell_curves(qs_mode_table *table, int cell, qs_error *error)
{
    if (table->curves[cell])
        return table->curves[cell];
    if (table->bessels[0][0] == 0)
        for (int m = 0; m <= HALF_BLOCK; m++)
            gsl_sf_bessel_Jn_array(0, QS_CELL_TERMS - 1, cell_half_width * m, table->bessels[m]);
    qs_mode_floats *curves = qs_alloc(QS_MODE_BLOCK + 1, sizeof *curves, error);
    for (int m = 0; curves && m <= HALF_BLOCK; m++) {
        double complex turn = cexp(I * (cell_centre(cell) * m));
        for (int k = 0; k < QS_CELL_TERMS; k++) {
            double complex value = turn * (k ? 2 : 1) * table->bessels[m][k];
            put(&curves[HALF_BLOCK + m], k, value);
            put(&curves[HALF_BLOCK - m], k, conj(value));
            turn *= I;
        }
    }
    return table->curves[cell] = curves;
}

/* NULL on failure. */
static qs_mode_page *add_page(qs_mode_table *table, qs_page_kind kind, int modes, qs_error *error)
{
    static const size_t pole_rows[] = {QS_MODE_HOP + 1, QS_GRID_POLE_ROWS, 2};
    size_t groups = (size_t)(modes + QS_MAX_LANES - 1) / QS_MAX_LANES;
    size_t bytes = sizeof(qs_mode_doubles) + QS_MAX_LANES +
                   (pole_rows[kind] + table->channels) * sizeof(qs_mode_floats);
    if (!qs_grow(&table->pages, &table->page_capacity, table->page_count + 1, sizeof *table->pages,
                 error))
        return NULL;
    qs_mode_page page = {kind, 0, table->group_count, qs_alloc(groups, bytes, error)};
    if (!page.block_steps)
        return NULL;
    page.poles = (qs_mode_floats *)(page.block_steps + groups);
    page.residues = page.poles + groups * pole_rows[kind];
    page.first_points = (uint8_t *)(page.residues + groups * table->channels);
    page.cosines = table->cosines;
    table->pages[table->page_count] = page;
    table->group_count += groups;
    for (int i = 0; i < QS_READY_STATES && table->group_count <= table->ready_groups; i++)
        memset(table->ready_states[i] + page.first_group, 0, groups * sizeof(qs_mode_doubles));
    return &table->pages[table->page_count++];
}

/* A page of short modes or of the grid that has room, or NULL on failure. */
static qs_mode_page *open_page(qs_mode_table *table, qs_page_kind kind, qs_error *error)
{
    int most = QS_MAX_LANES * (kind == QS_PAGE_GRID ? QS_GRID_PAGE_GROUPS : QS_SHORT_PAGE_GROUPS);
    if (kind == QS_PAGE_GRID && !table->cosines) {
        table->cosines = qs_alloc(1, sizeof *table->cosines, error);
        if (!table->cosines)
            return NULL;
        qs_mode_cosines_fill(table->cosines);
    }
    if (!table->open_pages[kind] || table->pages[table->open_pages[kind] - 1].count == most) {
        if (!add_page(table, kind, most, error))
            return NULL;
        table->open_pages[kind] = table->page_count;
    }
    return &table->pages[table->open_pages[kind] - 1];
}

static void add_mode(qs_mode_table *table, qs_mode_page *page, const qs_mode *mode,
                     const qs_mode_output *outputs)
{
    qs_log_pole pole = qs_log_pole_of(mode->frequency_hz, mode->t60_ms, table->rate_hz);
    int group = page->count / QS_MAX_LANES;
    int lane = page->count % QS_MAX_LANES;
    double complex middle = qs_log_pole_power(pole, HALF_BLOCK);
    double complex factor = table->rate_ratio;
    page->block_steps[group].re[lane] = creal(middle * middle);
    page->block_steps[group].im[lane] = cimag(middle * middle);
    if (page->kind == QS_PAGE_CELL) {
        double offset = pole.angle - cell_centre(cell_of(table, mode));
        put(&page->poles[2 * group], lane, (offset + I * pole.decay) / cell_half_width);
        put(&page->poles[2 * group + 1], lane, middle);
        factor *= middle;
    } else if (page->kind == QS_PAGE_GRID) {
        qs_mode_floats *rows = &page->poles[group * QS_GRID_POLE_ROWS];
        double complex half_step = qs_log_pole_power(pole, 0.5);
        page->first_points[page->count] =
            (uint8_t)qs_mode_grid_weights(pole, rows[lane].re, rows[lane].im);
        put(&rows[QS_MAX_LANES], lane, middle * half_step);
        factor *= middle / half_step;
    } else {
        double complex step = qs_log_pole_power(pole, 1);
        double complex power = 1;
        for (int n = 0; n <= QS_MODE_HOP; n++, power *= step)
            put(&page->poles[group * (QS_MODE_HOP + 1) + n], lane, power);
    }
    for (int channel = 0; channel < table->channels; channel++) {
        double phase = outputs[channel].phase;
        put(&page->residues[group * table->channels + channel], lane,
            factor * outputs[channel].amplitude * (cos(phase) + I * sin(phase)));
    }
    uint32_t slot = (uint32_t)(page->first_group * QS_MAX_LANES) + (uint32_t)page->count++;
    table->entries[table->count++] = (qs_mode_entry){mode->frequency_hz, (float)mode->t60_ms, slot};
    table->longest_t60_ms = fmax(table->longest_t60_ms, mode->t60_ms);
}

/* A mode at Nyquist may have been rounded up on its way through Pd. */
static bool is_playable(const qs_mode_table *table, const qs_mode *mode)
{
    return mode->frequency_hz <= table->rate_hz / 2 * (1 + 1e-5);
}

static bool is_long(const qs_mode_table *table, const qs_mode *mode)
{
    return is_playable(table, mode) &&
           qs_log_pole_of(mode->frequency_hz, mode->t60_ms, table->rate_hz).decay <=
               most_long_decay;
}

/* Takes in the modes that have been seen, which lie in one cell. */
static bool add_run(qs_mode_table *table, const qs_mode_set *set, qs_error *error)
{
    const qs_mode *first = set->modes + table->modes_taken;
    const qs_mode *end = set->modes + table->modes_seen;
    int crowd = 0;
    for (const qs_mode *mode = first; mode < end; mode++)
        crowd += is_long(table, mode);
    if (!qs_grow(&table->entries, &table->entry_capacity, table->modes_seen, sizeof *table->entries,
                 error))
        return false;
    size_t cell_page = table->page_count;
    qs_page_kind long_kind = crowd < FEWEST_IN_A_CELL ? QS_PAGE_GRID : QS_PAGE_CELL;
    if (long_kind == QS_PAGE_CELL) {
        const qs_mode_floats *curves = cell_curves(table, cell_of(table, first), error);
        if (!curves || !add_page(table, QS_PAGE_CELL, crowd, error))
            return false;
        table->pages[cell_page].curves = curves;
    }
    for (const qs_mode *mode = first; mode < end; mode++) {
        if (!is_playable(table, mode))
            continue;
        qs_page_kind kind = is_long(table, mode) ? long_kind : QS_PAGE_SHORT;
        qs_mode_page *page =
            kind == QS_PAGE_CELL ? &table->pages[cell_page] : open_page(table, kind, error);
        if (!page)
            return false;
        add_mode(table, page, mode, qs_mode_outputs(set, mode));
    }
    table->modes_taken = table->modes_seen;
    return true;
}

bool qs_mode_table_follow(qs_mode_table *table, const qs_mode_set *set, bool complete,
                          qs_error *error)
{
    for (; table->modes_seen < set->count; table->modes_seen++) {
        const qs_mode *first = &set->modes[table->modes_taken];
        bool run_ends = table->modes_seen - table->modes_taken == CELL_PAGE_MODES ||
                        cell_of(table, &set->modes[table->modes_seen]) != cell_of(table, first);
        if (run_ends && !add_run(table, set, error))
            return false;
    }
    return !complete || table->modes_taken == set->count || add_run(table, set, error);
}
