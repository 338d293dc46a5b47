/* Where modes can stand for a room's whole response. Elsewhere paths and tail take the bass. */
#ifndef QS_MODAL_CROSSOVER_H
#define QS_MODAL_CROSSOVER_H

#include "modal/modal.h"

/* The modes reach this far above the crossover, where its filter is 17 dB down. */
#define QS_MODAL_REACH 1.25

/* False in an open scene or a nearly anechoic room. */
bool qs_modes_suit(const qs_walls *walls);

/* The frequency up to which these modes serve, or 0. */
double qs_crossover_hz(const qs_modal_range *range);

/* The same for the walls' own source and receiver, with nothing added to the modes. So it is 0 too
 * unless both are in the same air, and far enough apart for the direct sound to be whole. */
double qs_crossover_hz_at_poses(const qs_modal_solution *solution, const qs_modal_range *range,
                                const qs_walls *walls);

#endif
