/* Operations on finished path sets, which are sorted by delay and stay so. */
#ifndef QS_EARLY_SETS_H
#define QS_EARLY_SETS_H

#include "dsp/path_set.h"

/* Adds the paths of `other` that the set does not have, read at the set's bands. Two paths are the
 * same if their order, delay and direction agree to the six digits that Pd saves, and, if they pass
 * an edge, their chains too. After a failure the set holds some of them, in no order. */
bool qs_paths_unite(qs_path_set *set, const qs_path_set *other, qs_error *error);

/* Keeps the `most` strongest of the paths whose gain is within `range_db` of the strongest. Among
 * equals the earlier stay. */
bool qs_paths_cull(qs_path_set *set, double range_db, size_t most, qs_error *error);

#endif
