#include "scene/readers/read.h"

#include "base/memory.h"

#include <string.h>

/* The share of a load's time that reading takes; repair takes the rest. */
#define READING_SHARE 0.2

typedef bool (*reader)(qs_reading *reading, qs_bytes bytes);

int qs_reading_material(qs_reading *reading, qs_span name)
{
    char text[4 * QS_NAME_SIZE] = QS_UNNAMED_MATERIAL;
    name = qs_span_trimmed(name);
    if (qs_span_length(name) >= 2 && *name.at == '"' && name.end[-1] == '"')
        name = qs_span_trimmed((qs_span){name.at + 1, name.end - 1});
    if (qs_span_length(name) > 0)
        qs_span_copy(name, text, sizeof text);
    return qs_mesh_material(&reading->mesh, text, reading->error);
}

bool qs_reading_vertex(qs_reading *reading, qs_span *line)
{
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        qs_span word;
        if (!qs_next_word(line, &word))
            return qs_fail(reading->error, "a vertex has %d of its 3 coordinates", i);
        if (!qs_span_number(word, &xyz[i], reading->error))
            return false;
    }
    return qs_mesh_add_vertex(&reading->mesh, (qs_vec3){xyz[0], xyz[1], xyz[2]}, reading->error);
}

bool qs_reading_fail_at(qs_reading *reading, const qs_lines *lines)
{
    return qs_fail(reading->error, "line %d: %s%s", lines->number, reading->error->text,
                   lines->ends_unbroken ? "; the file may be cut off" : "");
}

static bool read_unknown(qs_reading *reading, qs_bytes bytes)
{
    if (bytes.size > 3 && memcmp(bytes.data, "ply", 3) == 0)
        return qs_read_ply(reading, bytes);
    if (qs_text_starts_with(bytes, "solid"))
        return qs_read_stl(reading, bytes);
    return qs_read_obj(reading, bytes) ||
           qs_fail(reading->error, "only OBJ, STL and PLY files can be opened (as OBJ: %s)",
                   reading->error->text);
}

static reader reader_for(const char *name)
{
    static const char *const extensions[] = {".obj", ".stl", ".ply", NULL};
    static const reader readers[] = {qs_read_obj, qs_read_stl, qs_read_ply};
    const char *dot = strrchr(name, '.');
    int format = dot ? qs_span_find((qs_span){dot, dot + strlen(dot)}, extensions) : -1;
    return format >= 0 ? readers[format] : read_unknown;
}

const qs_geometry *qs_geometry_load(const char *path, double scale, bool y_up, qs_task *task,
                                    qs_error *doubt, qs_error *error)
{
    const char *name = qs_file_name(path);
    qs_reading reading = {.task = task, .error = error};
    const qs_geometry *geometry = NULL;
    size_t size = 0;
    qs_task_stage(task, 0, READING_SHARE);
    unsigned char *data = qs_file_read(path, QS_MODEL_MAX_MB, &size, error);
    bool was_read = data && reader_for(name)(&reading, (qs_bytes){data, size});
    qs_free(data);
    if (was_read) {
        qs_mesh_transform(&reading.mesh, scale, y_up);
        qs_task_stage(task, READING_SHARE, 1);
        geometry = qs_geometry_from_mesh(&reading.mesh, task, error);
    }
    qs_mesh_free(&reading.mesh);
    doubt->text[0] = '\0';
    if (!geometry)
        qs_error_set(error, "%.200s: %s", name, error->text);
    else if (reading.doubt.text[0] && !geometry->watertight)
        qs_error_set(doubt, "%.200s: %s", name, reading.doubt.text);
    return geometry;
}
