/* A modal set worked out for one sample rate, in the form that the resonator kernels read.
 *
 * A mode is a pole p with a complex residue c for each channel: its response is Re(c p^n). The
 * kernels need p^n for the 64 frames of a block. Most modes get it from the grid of mode_grid.h,
 * and those too short for that from a table of powers. Where modes crowd, those in one narrow cell
 * of frequency share eight curves B_k, which is cheaper still:
 *
 *     p^n = p^32 * sum over k of T_k(u) B_k[n]        (the Jacobi-Anger expansion)
 *     B_k[n] = e^(i w m) * (k ? 2 : 1) * i^k J_k(h m),   m = n - 32
 *
 * T_k are Chebyshev polynomials and J_k Bessel functions. The cell has centre w and half-width h in
 * radians per sample, and the mode's place in it is u = (log(p) / i - w) / h.
 */
#ifndef QS_RENDER_MODE_TABLE_H
#define QS_RENDER_MODE_TABLE_H

#include "base/simd.h"
#include "dsp/mode_set.h"
#include "render/mode_grid.h"

enum {
    QS_MODE_HOP = 16, /* frames that a table of powers spans */
    QS_MODE_HOPS = 4,
    QS_MODE_BLOCK = QS_MODE_HOP * QS_MODE_HOPS,
    QS_CELLS = 42, /* makes h * 32 about 1.2, where eight terms leave an error of 1e-6 */
    QS_CELL_TERMS = QS_MAX_LANES,
    QS_SHORT_PAGE_GROUPS = 16,
    QS_GRID_PAGE_GROUPS = 64,
    QS_GRID_POLE_ROWS = QS_MAX_LANES + 1,
    QS_CELL_PAGE_GROUPS = 32,
    QS_READY_STATES = 2 /* for a bank and its twin */
};

/* Complex numbers for a group of modes, one in each lane. */
typedef struct {
    float re[QS_MAX_LANES], im[QS_MAX_LANES];
} qs_mode_floats;

typedef struct {
    double re[QS_MAX_LANES], im[QS_MAX_LANES];
} qs_mode_doubles;

typedef enum { QS_PAGE_SHORT, QS_PAGE_GRID, QS_PAGE_CELL } qs_page_kind;

/* Modes that a kernel takes together. The arrays go group by group; unused lanes are zero. */
typedef struct {
    qs_page_kind kind;
    int count;
    size_t first_group;           /* counted over the table */
    qs_mode_doubles *block_steps; /* p^64 */
    /* Short: p^0 to p^16. Grid: each mode's weights, then p^32.5. Cell: u and p^32. */
    qs_mode_floats *poles;
    qs_mode_floats *residues; /* for each channel: c, c p^31.5 or c p^32 */
    uint8_t *first_points;    /* on the grid */
    const qs_mode_cosines *cosines;
    const qs_mode_floats *curves; /* a cell's B[0] to B[64], a term in each lane */
} qs_mode_page;

typedef struct {
    double frequency_hz;
    float t60_ms;
    uint32_t slot; /* its group times QS_MAX_LANES, plus its lane */
} qs_mode_entry;

typedef struct {
    int channels;
    bool one_channel_set;
    double rate_hz;
    double rate_ratio; /* the set's rate over this one */
    double longest_t60_ms;
    qs_mode_entry *entries; /* in the set's order */
    qs_mode_page *pages;
    size_t count, page_count, group_count;

    /* The rest belongs to mode_table.c. */
    size_t entry_capacity, page_capacity;
    size_t modes_taken, modes_seen;
    size_t open_pages[QS_PAGE_CELL]; /* by kind, 1 + the index of the one being filled, or 0 */
    qs_mode_cosines *cosines;
    qs_mode_floats *curves[QS_CELLS];
    double bessels[QS_MODE_BLOCK / 2 + 1][QS_CELL_TERMS];
    qs_mode_doubles *ready_states[QS_READY_STATES];
    size_t ready_groups; /* their room */
    int references;
} qs_mode_table;

/* An empty table for the channels and rate of `set`, of which at most `channels` are kept. */
qs_mode_table *qs_mode_table_new(const qs_mode_set *set, int channels, double rate_hz,
                                 qs_error *error);

/* Gives up one reference; the last frees the table. Accepts NULL. */
void qs_mode_table_release(qs_mode_table *table);

/* Zeroed states for every group of a finished table, which the caller frees. The first two are made
 * while the set arrives, since fresh memory is slow to touch. */
qs_mode_doubles *qs_mode_table_take_states(qs_mode_table *table, qs_error *error);

/* Takes in the modes that `set` has gained since the last call, so that the cost of a large set
 * spreads over its arrival. A few wait until it is `complete`. Modes above half the table's rate
 * are left out, and residues are scaled so that the frequency response is that of the set at its
 * own rate. After a failure the table can only be released. */
bool qs_mode_table_follow(qs_mode_table *table, const qs_mode_set *set, bool complete,
                          qs_error *error);

#endif
