/* What a file for Assimp says of its own length, unit and up axis. Assimp passes some of this over,
 * and hangs on some files that are cut off. */
#ifndef QS_SCENE_READERS_STATED_H
#define QS_SCENE_READERS_STATED_H

#include "scene/files/formats.h"

typedef struct {
    double unit_m; /* of Assimp's output */
    bool has_unit, has_up;
    int up_axis; /* of Assimp's output: 0 to 2, and 3 to 5 for the same downwards */
} qs_stated;

/* Refuses a file that is shorter than it says. */
bool qs_read_stated(qs_format_kind kind, qs_bytes bytes, qs_stated *stated, qs_error *error);

#endif
