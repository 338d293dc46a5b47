/* A modal set worked out for one sample rate, in the form that the resonator kernel reads.
 *
 * Modes are added one at a time, each at a small fixed cost, so a large set can be taken in as it
 * arrives. A mode is a pole p with a complex residue c for each channel: its response is Re(c p^n).
 */
#ifndef QS_RENDER_MODE_TABLE_H
#define QS_RENDER_MODE_TABLE_H

#include "base/simd.h"
#include "dsp/mode_set.h"

enum {
    QS_MODE_HOP = 16, /* frames that the table of powers spans */
    QS_MODE_HOPS = 4,
    QS_MODE_BLOCK = QS_MODE_HOP * QS_MODE_HOPS,
    QS_PAGE_GROUPS = 16,
    QS_PAGE_MODES = QS_PAGE_GROUPS * QS_MAX_LANES
};

/* Complex numbers for a group of modes, one in each lane. */
typedef struct {
    float re[QS_MAX_LANES], im[QS_MAX_LANES];
} qs_mode_floats;

typedef struct {
    double re[QS_MAX_LANES], im[QS_MAX_LANES];
} qs_mode_doubles;

/* Unused lanes are zero. */
typedef struct {
    qs_mode_floats powers[QS_PAGE_GROUPS][QS_MODE_HOP + 1]; /* p^0 to p^16 */
    qs_mode_doubles block_steps[QS_PAGE_GROUPS];            /* p^64 */
    double frequencies_hz[QS_PAGE_MODES], t60s_ms[QS_PAGE_MODES];
    qs_mode_floats residues[]; /* group by group, then channel by channel */
} qs_mode_page;

typedef struct {
    int channels;
    bool one_channel_set;
    double rate_hz;
    double rate_ratio; /* the set's rate over this one */
    double longest_t60_ms;
    size_t count;
    qs_mode_page **pages;
    size_t page_capacity;
    int references;
} qs_mode_table;

/* An empty table for the channels and rate of `set`, of which at most `channels` are kept. */
qs_mode_table *qs_mode_table_new(const qs_mode_set *set, int channels, double rate_hz,
                                 qs_error *error);

/* Gives up one reference; the last frees the table. Accepts NULL. */
void qs_mode_table_release(qs_mode_table *table);

/* Adds the modes of `set` from index `first` on, but for those above half the table's rate.
 * Residues are scaled so that the frequency response is that of the set at its own rate. */
bool qs_mode_table_add(qs_mode_table *table, const qs_mode_set *set, size_t first, qs_error *error);

static inline size_t qs_mode_table_pages(const qs_mode_table *table)
{
    return (table->count + QS_PAGE_MODES - 1) / QS_PAGE_MODES;
}

/* Writes the powers 0 to `count - 1` of a mode's pole, and its power QS_MODE_BLOCK in double
 * precision. */
void qs_pole_powers(double frequency_hz, double t60_ms, double rate_hz, int count, float *re,
                    float *im, double block_step[2]);

#endif
