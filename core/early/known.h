/* Tests the chains of an earlier set at new positions, which is far quicker than a search. */
#ifndef QS_EARLY_KNOWN_H
#define QS_EARLY_KNOWN_H

#include "early/diffraction/edge_path.h"

/* Reports the direct sound, and each chain up to the search's order that still arrives or has
 * passed into another. Adds those over the `chosen` edges to the diffraction's collector, unless
 * that is NULL. A path may come twice. */
bool qs_known_search(const qs_path_set *known, const qs_search *search,
                     const qs_diffraction_search *diffraction, qs_error *error);

#endif
