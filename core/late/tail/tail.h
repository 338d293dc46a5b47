/* A network in the time domain.
 *
 *     qs_tail *tail = qs_tail_new(&network, outlets, qs_simd_best(), error);
 *     qs_tail_process(tail, input, outputs, frames);
 *     qs_tail_set(tail, &changed_network, error);
 *
 * With the same loss in all bands its impulse response is the network's. With loss per band the
 * filters add a little phase, and aim at each band's T30. Changes are crossfaded inside the loop,
 * so the tail goes on; until the first sound arrives they apply at once.
 */
#ifndef QS_LATE_TAIL_TAIL_H
#define QS_LATE_TAIL_TAIL_H

#include "base/simd.h"
#include "late/network/network.h"

typedef struct qs_tail qs_tail;

/* Networks must have passed qs_network_check_stable, and are copied. */
qs_tail *qs_tail_new(const qs_network *network, int outlets, qs_simd_level simd, qs_error *error);
void qs_tail_free(qs_tail *tail);

/* These may allocate, and must not run during qs_tail_process. The network keeps the tail's rate.
 * On failure the sound goes on as it was. */
bool qs_tail_set(qs_tail *tail, const qs_network *network, qs_error *error);
/* Gives the network last set a new placement, at far less cost. */
bool qs_tail_place(qs_tail *tail, const qs_network *network, const qs_placement *placement,
                   qs_error *error);

/* Whether those two take about a millisecond or less. */
bool qs_tail_set_is_quick(const qs_tail *tail, const qs_network *network);
bool qs_tail_place_is_quick(const qs_network *network);

/* qs_tail_set in steps, all for one network. `prepare` is the long one and may run on any thread.
 * The tail may play and change meanwhile. After `adopt` the plan holds memory that the tail has
 * given up. */
typedef struct qs_tail_plan qs_tail_plan;
bool qs_tail_can_play(const qs_network *network, qs_error *error);
qs_tail_plan *qs_tail_plan_new(const qs_tail *tail, const qs_network *network, qs_error *error);
bool qs_tail_plan_prepare(qs_tail_plan *plan, const qs_network *network, qs_error *error);
bool qs_tail_adopt(qs_tail *tail, qs_tail_plan *plan, const qs_network *network, qs_error *error);
void qs_tail_plan_free(qs_tail_plan *plan);

void qs_tail_clear(qs_tail *tail);

/* Writes every outlet; those beyond the network's channels get silence. */
void qs_tail_process(qs_tail *tail, const float *input, float *const *outputs, int frames);

#endif
