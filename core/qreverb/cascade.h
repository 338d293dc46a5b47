/* One channel's combs in series, and the change from one set of reflections to another.
 *
 * A change is planned, which can fail for want of memory, and then made. Reflections that differ
 * get new combs; the input crossfades to them while the old ones drain.
 */
#ifndef QS_QREVERB_CASCADE_H
#define QS_QREVERB_CASCADE_H

#include "qreverb/forecast.h"
#include "qreverb/kernels.h"
#include "qreverb/level.h"

enum { QS_MAX_GROUPS = (QS_QREVERB_MAX_STATES + QS_STATES_PER_GROUP - 1) / QS_STATES_PER_GROUP };

/* A block of pages, with tables for the combs that they and the earlier blocks can serve. */
typedef struct qs_slab qs_slab;

/* May be called on any thread. */
qs_slab *qs_slab_new(size_t pages, size_t earlier_pages, qs_error *error);
void qs_slab_free(qs_slab *slab);

/* Starts zeroed, then qs_comb_cascade_init. */
typedef struct {
    qs_comb *combs, *planned; /* in the order of their slots, and within a slot by birth */
    int count, planned_count, capacity;
    qs_pages spare;
    qs_slab *slabs;
    size_t pages;
    size_t pages_missed; /* what a failed plan needs, if waiting will not free it; else 0 */

    int groups, group_end[QS_MAX_GROUPS];
    qs_blocker blockers[QS_MAX_GROUPS];
    float blocker_weights[QS_MAX_GROUPS], leak;
    int busy_blockers, closing_combs, chunks_to_sweep;
    bool has_run; /* since it was cleared */

    qs_combs_kernel *run_combs;
    qs_blocker_kernel *run_blocker;
    qs_forecast forecast;
} qs_comb_cascade;

/* Also gives up all memory. */
void qs_comb_cascade_init(qs_comb_cascade *cascade, double rate_hz, qs_simd_level level);

/* Takes ownership. The slab must have been made for the present number of pages. */
void qs_comb_cascade_add_slab(qs_comb_cascade *cascade, qs_slab *slab);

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
