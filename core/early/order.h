/* The order of a path set. */
#ifndef QS_EARLY_ORDER_H
#define QS_EARLY_ORDER_H

#include "dsp/path_set.h"

/* Sorts by delay, then order, then chain, in linear time. The set's array of paths must have room
 * for twice their number. */
void qs_paths_put_in_order(qs_path_set *set);

/* Of paths with the same delay and chain, which must be in order, one stays. */
void qs_paths_drop_repeats(qs_path_set *set);

#endif
