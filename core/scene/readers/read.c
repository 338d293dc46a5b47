#include "scene/readers/read.h"

#include "base/memory.h"
#include "scene/upright.h"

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

#define OPENED_FORMATS "OBJ, STL, PLY, glTF, GLB, COLLADA, FBX, 3DS and DXF"

static bool read_unknown(qs_reading *reading, qs_bytes bytes)
{
    if (qs_bytes_start_with(bytes, "ply"))
        return qs_read_ply(reading, bytes);
    if (qs_text_starts_with(bytes, "solid"))
        return qs_read_stl(reading, bytes);
    return qs_read_obj(reading, bytes) ||
           qs_fail(reading->error, "only " OPENED_FORMATS " files can be opened (as OBJ: %s)",
                   reading->error->text);
}

/* What reads as OBJ, STL or PLY is that, whatever it is called. */
static bool read_any(qs_reading *reading, const char *path, qs_bytes bytes)
{
    static const char *const extensions[] = {"obj", "stl", "ply", NULL};
    static const reader readers[] = {read_unknown, qs_read_obj, qs_read_stl, qs_read_ply};
    const char *name = qs_file_name(path);
    if (readers[1 + qs_span_find(qs_extension_of(name), extensions)](reading, bytes))
        return true;
    const qs_format *format = qs_format_of(name, bytes);
    if (!format || qs_task_cancelled(reading->task))
        return false;
    qs_mesh_free(&reading->mesh);
    if (format->kind >= QS_FORMAT_GLTF)
        return qs_read_through_assimp(reading, format, path, bytes);
    if (format->kind == QS_FORMAT_TABLE)
        return qs_fail(reading->error, "this is %s; only " OPENED_FORMATS " files can be opened",
                       format->name);
    return qs_fail(reading->error, "this is %s; %s", format->name, format->way_out);
}

static void warn(qs_model_report *report, const char *file_name, const char *text)
{
    if (text[0])
        qs_error_set(&report->warnings[report->warning_count++], "%.200s: %s", file_name, text);
}

static void find_warnings(const qs_reading *reading, const qs_geometry *geometry, bool y_up,
                          const char *name, qs_model_report *report)
{
    warn(report, name, geometry->watertight ? "" : reading->doubt.text);
    warn(report, name, reading->omission.text);
    qs_error garbled = {""};
    for (int i = 0; i < geometry->material_count && !garbled.text[0]; i++)
        qs_name_is_garbled(geometry->materials[i].text, &garbled);
    warn(report, name, garbled.text);
    if (!reading->states_up && qs_seems_on_its_side(geometry))
        warn(report, name,
             y_up ? "it seems to lie on its side. If so, open it again after up z"
                  : "it seems to lie on its side. If so, open it again after up y");
}

const qs_geometry *qs_geometry_load(const char *path, qs_model_options options, qs_task *task,
                                    qs_model_report *report, qs_error *error)
{
    qs_reading reading = {.task = task, .error = error};
    const qs_geometry *geometry = NULL;
    size_t size = 0;
    *report = (qs_model_report){0};
    qs_task_stage(task, 0, READING_SHARE);
    unsigned char *data = qs_file_read(path, QS_MODEL_MAX_MB, &size, error);
    bool was_read = data && read_any(&reading, path, (qs_bytes){data, size});
    qs_free(data);
    if (was_read) {
        qs_mesh_transform(&reading.mesh, options.scale, options.y_up && !reading.states_up);
        qs_task_stage(task, READING_SHARE, 1);
        geometry = qs_geometry_from_scan(&reading.mesh, options.fit_m, &report->fit, task, error);
    }
    qs_mesh_free(&reading.mesh);
    report->states_unit = reading.states_unit;
    if (geometry)
        find_warnings(&reading, geometry, options.y_up, qs_file_name(path), report);
    else if (error)
        qs_error_set(error, "%.200s: %s", qs_file_name(path), error->text);
    return geometry;
}
