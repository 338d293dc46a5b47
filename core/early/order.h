/* The order of a path set. */
#ifndef QS_EARLY_ORDER_H
#define QS_EARLY_ORDER_H

#include "dsp/path_set.h"

/* Sorts by delay, then order, then chain, in linear time. The set's array of paths must have room
 * for twice their number. */
void qs_paths_put_in_order(qs_path_set *set);

#endif
