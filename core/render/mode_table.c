#include "render/mode_table.h"

#include "base/memory.h"
#include "render/pole.h"

#include <gsl/gsl_sf_bessel.h>
#include <string.h>

enum {
    HALF_BLOCK = QS_MODE_BLOCK / 2,
    LONE_PAGE_MODES = QS_LONE_PAGE_GROUPS * QS_MAX_LANES,
    CELL_PAGE_MODES = QS_CELL_PAGE_GROUPS * QS_MAX_LANES,
    FEWEST_IN_A_CELL = 25 /* fewer are quicker alone */
};

static const double cell_half_width = QS_PI / (2 * QS_CELLS);

/* Stronger damping takes u too far from the real axis. At 48 kHz this is a t60 of 48 ms. */
static const double most_cell_decay = 0.003;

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
    /* A cell's page pads by less than a group, and only the last page of lone modes is not full. */
    table->ready_groups =
        set->capacity / QS_MAX_LANES + set->capacity / FEWEST_IN_A_CELL + QS_LONE_PAGE_GROUPS + 1;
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

static bool add_page(qs_mode_table *table, const qs_mode_floats *curves, int modes, qs_error *error)
{
    size_t groups = (size_t)(modes + QS_MAX_LANES - 1) / QS_MAX_LANES;
    size_t poles = curves ? 2 : QS_MODE_HOP + 1;
    size_t bytes = sizeof(qs_mode_doubles) + (poles + table->channels) * sizeof(qs_mode_floats);
    if (!qs_grow(&table->pages, &table->page_capacity, table->page_count + 1, sizeof *table->pages,
                 error))
        return false;
    qs_mode_page page = {curves, 0, table->group_count, qs_alloc(groups, bytes, error)};
    if (!page.block_steps)
        return false;
    page.poles = (qs_mode_floats *)(page.block_steps + groups);
    page.residues = page.poles + groups * poles;
    table->pages[table->page_count++] = page;
    table->group_count += groups;
    for (int i = 0; i < QS_READY_STATES && table->group_count <= table->ready_groups; i++)
        memset(table->ready_states[i] + page.first_group, 0, groups * sizeof(qs_mode_doubles));
    return true;
}

/* NULL on failure. */
static qs_mode_page *lone_page(qs_mode_table *table, qs_error *error)
{
    if (!table->lone_page || table->pages[table->lone_page - 1].count == LONE_PAGE_MODES) {
        if (!add_page(table, NULL, LONE_PAGE_MODES, error))
            return NULL;
        table->lone_page = table->page_count;
    }
    return &table->pages[table->lone_page - 1];
}

static void add_mode(qs_mode_table *table, qs_mode_page *page, const qs_mode *mode,
                     const qs_mode_output *outputs)
{
    qs_log_pole pole = qs_log_pole_of(mode->frequency_hz, mode->t60_ms, table->rate_hz);
    int group = page->count / QS_MAX_LANES;
    int lane = page->count % QS_MAX_LANES;
    double complex middle = qs_log_pole_power(pole, HALF_BLOCK);
    page->block_steps[group].re[lane] = creal(middle * middle);
    page->block_steps[group].im[lane] = cimag(middle * middle);
    if (page->curves) {
        double offset = pole.angle - cell_centre(cell_of(table, mode));
        put(&page->poles[2 * group], lane, (offset + I * pole.decay) / cell_half_width);
        put(&page->poles[2 * group + 1], lane, middle);
    } else {
        double complex step = qs_log_pole_power(pole, 1);
        double complex power = 1;
        for (int n = 0; n <= QS_MODE_HOP; n++, power *= step)
            put(&page->poles[group * (QS_MODE_HOP + 1) + n], lane, power);
    }
    double complex factor = table->rate_ratio * (page->curves ? middle : 1);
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

static bool suits_a_cell(const qs_mode_table *table, const qs_mode *mode)
{
    return is_playable(table, mode) &&
           qs_log_pole_of(mode->frequency_hz, mode->t60_ms, table->rate_hz).decay <=
               most_cell_decay;
}

/* Takes in the modes that have been seen, which lie in one cell. */
static bool add_run(qs_mode_table *table, const qs_mode_set *set, qs_error *error)
{
    const qs_mode *first = set->modes + table->modes_taken;
    const qs_mode *end = set->modes + table->modes_seen;
    int crowd = 0;
    for (const qs_mode *mode = first; mode < end; mode++)
        crowd += suits_a_cell(table, mode);
    if (!qs_grow(&table->entries, &table->entry_capacity, table->modes_seen, sizeof *table->entries,
                 error))
        return false;
    size_t cell_page = table->page_count;
    if (crowd >= FEWEST_IN_A_CELL) {
        const qs_mode_floats *curves = cell_curves(table, cell_of(table, first), error);
        if (!curves || !add_page(table, curves, crowd, error))
            return false;
    }
    for (const qs_mode *mode = first; mode < end; mode++) {
        if (!is_playable(table, mode))
            continue;
        bool shares = crowd >= FEWEST_IN_A_CELL && suits_a_cell(table, mode);
        qs_mode_page *page = shares ? &table->pages[cell_page] : lone_page(table, error);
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
