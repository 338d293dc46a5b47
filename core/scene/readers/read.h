/* Reading models. A failure says where in the file, and why. */
#ifndef QS_SCENE_READERS_READ_H
#define QS_SCENE_READERS_READ_H

#include "scene/files/document.h"
#include "scene/mesh.h"

enum { QS_MODEL_MAX_MB = 128 };

/* Reads a file and repairs it; NULL on failure. `doubt` gets a warning, or an empty text, for a
 * file that could be read but may be incomplete. */
const qs_geometry *qs_geometry_load(const char *path, double scale, bool y_up, qs_task *task,
                                    qs_error *doubt, qs_error *error);

/* Starts zeroed, but for the last two. Clear the mesh afterwards, also on failure. */
typedef struct {
    qs_mesh mesh;
    qs_error doubt;
    qs_task *task;
    qs_error *error;
} qs_reading;

bool qs_read_obj(qs_reading *reading, qs_bytes bytes);
bool qs_read_stl(qs_reading *reading, qs_bytes bytes);
bool qs_read_ply(qs_reading *reading, qs_bytes bytes);

/* For the readers. */

/* The index of the material that a span names, or of the unnamed one if it is empty; else -1. */
int qs_reading_material(qs_reading *reading, qs_span name);

/* Takes three numbers off a line, and adds that vertex. */
bool qs_reading_vertex(qs_reading *reading, qs_span *line);

/* Puts the line's number before the error, and is false. */
bool qs_reading_fail_at(qs_reading *reading, const qs_lines *lines);

#endif
