/* Where a path turns, for drawing it. */
#ifndef QS_EARLY_POINTS_H
#define QS_EARLY_POINTS_H

#include "scene/geometry.h"

#include <stdint.h>

/* Writes order + 2 points: the source, one on each wall or edge of the chain, and the receiver.
 * False if the chain is none that this room can give. */
bool qs_path_points(const qs_geometry *geometry, const int32_t *chain, int order, qs_vec3 source,
                    qs_vec3 receiver, qs_vec3 *points);

#endif
