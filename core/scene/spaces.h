/* The bodies of air in a shape, each with the geometry that a listener in it has. Private to
 * core/scene. */
#ifndef QS_SCENE_SPACES_H
#define QS_SCENE_SPACES_H

#include "scene/geometry.h"

#include <stdatomic.h>

enum { QS_MAX_SPACES = 32, QS_NO_SPACE = -1 };

typedef struct qs_spaces {
    atomic_int references;
    int count;
    /* For each cell, 1 + its space, or 0. Without cells, the last view is the inside of a
     * watertight shell, if it is closed. */
    unsigned char *cells;
    qs_geometry views[QS_MAX_SPACES]; /* the first is the main air, and only it can be open */
} qs_spaces;

/* The closed space that holds a point, or QS_NO_SPACE. */
int qs_space_at(const qs_geometry *geometry, qs_vec3 point);

/* For a watertight mesh. */
bool qs_is_in_shell(const qs_geometry *geometry, qs_vec3 point);

#endif
