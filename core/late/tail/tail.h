/* A feedback delay network in the time domain, with a loss filter in each line: Jot and Chaigne,
 * "Digital delay networks for designing artificial reverberators" (1991).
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

#include "late/tail/circuit.h"

typedef struct qs_tail qs_tail;

/* Networks must have passed qs_network_check_stable, and are copied. */
qs_tail *qs_tail_new(const qs_network *network, int outlets, qs_simd_level simd, qs_error *error);
void qs_tail_free(qs_tail *tail);

/* These may allocate, and must not run during qs_tail_process. The network keeps the tail's rate.
 * On failure the sound goes on as it was. */
bool qs_tail_set(qs_tail *tail, const qs_network *network, qs_error *error);
/* Gives the network last set a new placement, at far less cost. */
bool qs_tail_place(qs_tail *tail, const qs_placement *placement, qs_error *error);

/* Whether qs_tail_set takes about a millisecond or less. */
bool qs_tail_set_is_quick(const qs_tail *tail, const qs_network *network);

/* qs_tail_set in steps, all for one network. The supply may be filled and the circuit made on
 * any thread, while the tail plays and changes. */
bool qs_tail_can_play(const qs_network *network, qs_error *error);
void qs_tail_ask(const qs_tail *tail, const qs_network *network, qs_supply *supply);
bool qs_tail_adopt(qs_tail *tail, const qs_network *network, const qs_circuit *circuit,
                   qs_supply *supply, qs_error *error);

/* Holds what sounds. The caller closes the input. */
void qs_tail_freeze(qs_tail *tail, bool frozen);

/* False until the first sound comes in, and again after qs_tail_clear. */
bool qs_tail_is_sounding(const qs_tail *tail);

void qs_tail_clear(qs_tail *tail);

/* Writes every outlet; those beyond the network's channels get silence. */
void qs_tail_process(qs_tail *tail, const float *input, float *const *outputs, int frames);

#endif
