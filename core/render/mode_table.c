#include "render/mode_table.h"

#include "base/memory.h"

qs_mode_table *qs_mode_table_new(const qs_mode_set *set, int channels, double rate_hz,
                                 qs_error *error)
{
    qs_mode_table *table = qs_alloc(1, sizeof *table, error);
    if (table)
        *table = (qs_mode_table){.channels = QS_MIN(channels, set->channels),
                                 .one_channel_set = set->channels == 1,
                                 .rate_hz = rate_hz,
                                 .rate_ratio = set->rate_hz / rate_hz,
                                 .references = 1};
    return table;
}

void qs_mode_table_release(qs_mode_table *table)
{
    if (!table || --table->references > 0)
        return;
    for (size_t page = 0; page < qs_mode_table_pages(table); page++)
        qs_free(table->pages[page]);
    qs_free(table->pages);
    qs_free(table);
}

/* Anything this small is silence, and would be a denormal float. */
static float narrow(double value)
{
    return fabs(value) < 1e-30 ? 0 : (float)value;
}

void qs_pole_powers(double frequency_hz, double t60_ms, double rate_hz, int count, float *re,
                    float *im, double block_step[2])
{
    double angle = QS_TWO_PI * frequency_hz / rate_hz;
    double decay = fmin(QS_LN_1000 * 1000 / (t60_ms * rate_hz), 1000);
    const double pole[2] = {exp(-decay) * cos(angle), exp(-decay) * sin(angle)};
    double power[2] = {1, 0};
    for (int i = 0; i < count; i++) {
        re[i] = narrow(power[0]);
        im[i] = narrow(power[1]);
        double next = power[0] * pole[0] - power[1] * pole[1];
        power[1] = power[0] * pole[1] + power[1] * pole[0];
        power[0] = next;
    }
    block_step[0] = exp(-decay * QS_MODE_BLOCK) * cos(angle * QS_MODE_BLOCK);
    block_step[1] = exp(-decay * QS_MODE_BLOCK) * sin(angle * QS_MODE_BLOCK);
}

static bool add_page(qs_mode_table *table, qs_error *error)
{
    size_t index = table->count / QS_PAGE_MODES;
    size_t residues = sizeof(qs_mode_floats[QS_PAGE_GROUPS]) * (size_t)table->channels;
    if (!qs_grow(&table->pages, &table->page_capacity, index + 1, sizeof(qs_mode_page *), error))
        return false;
    table->pages[index] = qs_alloc(1, sizeof(qs_mode_page) + residues, error);
    return table->pages[index] != NULL;
}

static void add_mode(qs_mode_table *table, const qs_mode *mode, const qs_mode_output *outputs)
{
    qs_mode_page *page = table->pages[table->count / QS_PAGE_MODES];
    int index = (int)(table->count++ % QS_PAGE_MODES);
    int group = index / QS_MAX_LANES;
    int lane = index % QS_MAX_LANES;
    float re[QS_MODE_HOP + 1];
    float im[QS_MODE_HOP + 1];
    double step[2];
    qs_pole_powers(mode->frequency_hz, mode->t60_ms, table->rate_hz, QS_MODE_HOP + 1, re, im, step);
    for (int i = 0; i <= QS_MODE_HOP; i++) {
        page->powers[group][i].re[lane] = re[i];
        page->powers[group][i].im[lane] = im[i];
    }
    page->block_steps[group].re[lane] = step[0];
    page->block_steps[group].im[lane] = step[1];
    page->frequencies_hz[index] = mode->frequency_hz;
    page->t60s_ms[index] = mode->t60_ms;
    for (int channel = 0; channel < table->channels; channel++) {
        qs_mode_floats *residue = &page->residues[group * table->channels + channel];
        double amplitude = outputs[channel].amplitude * table->rate_ratio;
        residue->re[lane] = narrow(amplitude * cos(outputs[channel].phase));
        residue->im[lane] = narrow(amplitude * sin(outputs[channel].phase));
    }
    table->longest_t60_ms = fmax(table->longest_t60_ms, mode->t60_ms);
}

bool qs_mode_table_add(qs_mode_table *table, const qs_mode_set *set, size_t first, qs_error *error)
{
    /* A mode at Nyquist may have been rounded up on its way through Pd. */
    double highest_hz = table->rate_hz / 2 * (1 + 1e-5);
    for (size_t i = first; i < set->count; i++) {
        const qs_mode *mode = &set->modes[i];
        if (mode->frequency_hz > highest_hz)
            continue;
        if (table->count % QS_PAGE_MODES == 0 && !add_page(table, error))
            return false;
        add_mode(table, mode, qs_mode_outputs(set, mode));
    }
    return true;
}
