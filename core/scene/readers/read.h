/* Reading models. A failure says where in the file, and why. */
#ifndef QS_SCENE_READERS_READ_H
#define QS_SCENE_READERS_READ_H

#include "scene/files/formats.h"
#include "scene/mesh.h"

enum { QS_MODEL_MAX_MB = 128, QS_MODEL_MAX_WARNINGS = 4 };

typedef struct {
    double scale; /* on top of any unit that the file states */
    bool y_up;    /* unless the file states its up axis */
    double fit_m; /* as for qs_geometry_from_scan */
} qs_model_options;

typedef struct {
    int warning_count;
    qs_error warnings[QS_MODEL_MAX_WARNINGS];
    bool states_unit;
    qs_fit fit;
} qs_model_report;

/* Reads a file and repairs it; NULL on failure. */
const qs_geometry *qs_geometry_load(const char *path, qs_model_options options, qs_task *task,
                                    qs_model_report *report, qs_error *error);

/* Starts zeroed, but for the last two. Clear the mesh afterwards, also on failure. */
typedef struct {
    qs_mesh mesh;
    qs_error doubt;    /* why the file may be incomplete */
    qs_error omission; /* what was in the file, and is not in the mesh */
    bool is_converted, states_unit, states_up;
    qs_task *task;
    qs_error *error;
} qs_reading;

bool qs_read_obj(qs_reading *reading, qs_bytes bytes);
bool qs_read_obj_text(qs_reading *reading, const char *decoded);
bool qs_read_stl(qs_reading *reading, qs_bytes bytes);
bool qs_read_ply(qs_reading *reading, qs_bytes bytes);

/* Leaves the mesh z up, and in metres if the file states its unit. */
bool qs_read_through_assimp(qs_reading *reading, const qs_format *format, const char *path,
                            qs_bytes bytes);

/* For the readers. */

/* The index of the material that a span names, or of the unnamed one if it is empty; else -1. */
int qs_reading_material(qs_reading *reading, qs_span name);

/* Takes three numbers off a line, and adds that vertex. */
bool qs_reading_vertex(qs_reading *reading, qs_span *line);

/* Puts the line's number before the error, and is false. */
bool qs_reading_fail_at(qs_reading *reading, const qs_lines *lines);

#endif
