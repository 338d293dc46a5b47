/* glTF, COLLADA, FBX, 3DS and DXF, which Assimp's command turns into OBJ in a process of its own.
 */
#include "base/memory.h"
#include "scene/files/program.h"
#include "scene/readers/read.h"
#include "scene/readers/stated.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With room for a small board, and for buffers in other files: a desktop needs 0.2 s a megabyte. */
#define LEAST_SECONDS 30.0
#define SECONDS_PER_BYTE 2e-6
enum { MEMORY_MB = 2000, CONVERTED_MAX_MB = 2 * QS_MODEL_MAX_MB };

#if defined(_WIN32)
#define HOW_TO_INSTALL "put assimp.exe on the PATH"
#elif defined(__APPLE__)
#define HOW_TO_INSTALL "brew install assimp"
#else
#define HOW_TO_INSTALL "the package assimp-utils"
#endif

typedef struct {
    char program[QS_LONGEST_PATH], folder[QS_LONGEST_PATH];
    char input[QS_LONGEST_PATH + 16], output[QS_LONGEST_PATH + 16], log[QS_LONGEST_PATH + 16];
} conversion;

/* Names come through as the file had them, with any bytes. */
static char *read_as_text(const char *path, size_t limit_mb, qs_error *error)
{
    size_t size = 0;
    unsigned char *data = qs_file_read(path, limit_mb, &size, error);
    for (size_t i = 0; data && i < size; i++)
        data[i] = data[i] < ' ' && data[i] != '\n' ? ' ' : data[i];
    char *text = data ? qs_decode_text((qs_bytes){data, size}, error) : NULL;
    qs_free(data);
    return text;
}

/* False, with Assimp's words, if it printed an error. */
static bool check_log(const conversion *c, qs_error *error)
{
    static const char *const openings[] = {"ERROR: Failed to load file: ", "ERROR: "};
    char *text = read_as_text(c->log, QS_MODEL_MAX_MB, NULL);
    const char *cause = NULL;
    for (size_t i = 0; text && !cause && i < QS_COUNT(openings); i++)
        if ((cause = strstr(text, openings[i])))
            cause += strlen(openings[i]);
    if (cause)
        qs_error_set(error, "%.*s", (int)fmin((double)strcspn(cause, "\n"), 160), cause);
    qs_free(text);
    return !cause;
}

static char *convert(conversion *c, const char *path, size_t size, qs_task *task, qs_error *error)
{
    if (!qs_scratch_make(c->folder, error))
        return NULL;
    snprintf(c->input, sizeof c->input, "%s%s", *path == '-' ? "./" : "", path);
    snprintf(c->output, sizeof c->output, "%s/room.obj", c->folder);
    snprintf(c->log, sizeof c->log, "%s/log", c->folder);
    const char *arguments[] = {c->program, "export", c->input, c->output, "-fobj", NULL};
    qs_program_limits limits = {LEAST_SECONDS + SECONDS_PER_BYTE * (double)size, MEMORY_MB};
    char *text = NULL;
    if (qs_program_run(arguments, c->log, limits, task, error) && check_log(c, error) &&
        !(text = read_as_text(c->output, CONVERTED_MAX_MB, error)))
        qs_error_set(error, "its output: %s", error->text);
    qs_scratch_remove(c->folder);
    return text;
}

/* From 5.4 on, Assimp itself turns an FBX scene y up and scales it to centimetres. */
static bool settles_fbx_axes(const char *obj)
{
    static const char mark[] = "(assimp v";
    const char *at = strstr(obj, mark);
    if (!at)
        return false;
    char *rest;
    long major = strtol(at + sizeof mark - 1, &rest, 10);
    return major > 5 || (major == 5 && *rest == '.' && strtol(rest + 1, NULL, 10) >= 4);
}

static void stand_up(qs_mesh *mesh, qs_stated stated)
{
    for (int i = 0; i < mesh->vertex_count; i++) {
        qs_vec3 v = qs_vec3_scale(mesh->vertices[i], stated.unit_m);
        v = stated.up_axis % 3 == 0   ? (qs_vec3){0 - v.z, v.y, v.x}
            : stated.up_axis % 3 == 1 ? (qs_vec3){v.x, 0 - v.z, v.y}
                                      : v;
        mesh->vertices[i] = stated.up_axis < 3 ? v : (qs_vec3){v.x, 0 - v.y, 0 - v.z};
    }
}

static bool read_converted(qs_reading *reading, const qs_format *format, qs_stated stated,
                           const char *obj)
{
    if (format->kind == QS_FORMAT_FBX && settles_fbx_axes(obj))
        stated = (qs_stated){0.01, true, true, 1};
    if (!strstr(obj, "\nf "))
        return qs_fail(reading->error, "this is %s without faces; %s", format->name,
                       format->way_out);
    reading->is_converted = true;
    reading->states_unit = stated.has_unit;
    reading->states_up = stated.has_up;
    if (!qs_read_obj_text(reading, obj))
        return false;
    stand_up(&reading->mesh, stated);
    return true;
}

bool qs_read_through_assimp(qs_reading *reading, const qs_format *format, const char *path,
                            qs_bytes bytes)
{
    qs_error *error = reading->error;
    qs_stated stated;
    if (!qs_read_stated(format->kind, bytes, &stated, error))
        return qs_fail(error, "this is %s, but %s; %s", format->name, error->text,
                       strstr(error->text, "cut off") ? "copy or export it again"
                                                      : format->way_out);
    conversion *c = qs_alloc(1, sizeof *c, error);
    if (!c)
        return false;
    char *obj = NULL;
    if (!qs_program_find("assimp", c->program))
        qs_error_set(error, "this is %s, which needs Assimp: install it (%s), or %s", format->name,
                     HOW_TO_INSTALL, format->way_out);
    else if (!(obj = convert(c, path, bytes.size, reading->task, error)))
        qs_error_set(error, "this is %s that Assimp could not read (%s); %s", format->name,
                     error->text, format->way_out);
    qs_free(c);
    bool ok = obj && read_converted(reading, format, stated, obj);
    qs_free(obj);
    return ok;
}
