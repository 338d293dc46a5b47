/* One channel's combs in series, and the change from one set of reflections to another.
 *
 * A change is planned, which can fail for want of memory, and then made. Reflections that differ
 * get new combs; the input crossfades to them while the old ones drain.
 */
#ifndef QS_QREVERB_CASCADE_H
#define QS_QREVERB_CASCADE_H

#include "base/supply.h"
#include "qreverb/forecast.h"
#include "qreverb/kernels.h"
#include "qreverb/level.h"

enum { QS_MAX_GROUPS = (QS_QREVERB_MAX_STATES + QS_STATES_PER_GROUP - 1) / QS_STATES_PER_GROUP };

/* A block of pages. */
typedef struct qs_slab qs_slab;

/* Starts zeroed, then qs_comb_cascade_init. */
typedef struct {
    qs_blocker blockers[QS_MAX_GROUPS];
    qs_comb *combs, *planned; /* in the order of their slots, and within a slot by birth */
    qs_comb *tables;          /* the memory of both */
    int count, planned_count, capacity;
    qs_pages spare;
    qs_slab *slabs;
    size_t pages;
    size_t pages_missed; /* what a failed plan needs, if waiting will not free it; else 0 */

    int groups, group_end[QS_MAX_GROUPS];
    float blocker_weights[QS_MAX_GROUPS], leak;
    int busy_blockers, closing_combs, chunks_to_sweep;
    bool has_run; /* since it was cleared */

    qs_combs_kernel *run_combs;
    qs_blocker_kernel *run_blocker;
    qs_forecast forecast;
} qs_comb_cascade;

/* Also gives up all memory. */
void qs_comb_cascade_init(qs_comb_cascade *cascade, double rate_hz, qs_simd_level level);
void qs_comb_cascade_free(qs_comb_cascade *cascade);

/* Adds about that many pages; see base/supply.h. */
void qs_comb_cascade_ask(const qs_comb_cascade *cascade, size_t pages, qs_supply *supply);
bool qs_comb_cascade_grow(qs_comb_cascade *cascade, size_t pages, qs_supply *supply,
                          qs_error *error);

/* Drops every comb at once. */
void qs_comb_cascade_clear(qs_comb_cascade *cascade);

/* These three are called between chunks. `fade_chunks` is the longest the crossfade will take, and
 * 0 starts the new combs at full gain. A plan is valid until the cascade next runs. */
bool qs_comb_cascade_plan(qs_comb_cascade *cascade, const qs_draw *draw, double gain_scale,
                          qs_topology topology, int fade_chunks);
void qs_comb_cascade_commit(qs_comb_cascade *cascade);
void qs_comb_cascade_end_fade(qs_comb_cascade *cascade);

/* Writes the input plus its reflections. With `block_offset`, the reflections are high-passed after
 * each group of states. */
void qs_comb_cascade_run(qs_comb_cascade *cascade, const float *input, float *output,
                         qs_frame_span span, const qs_crossfade *fade, bool block_offset);

/* The pages that a draw's combs hold when full. */
size_t qs_comb_cascade_pages_for(const qs_draw *draw);

#endif
