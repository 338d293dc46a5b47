/* PLY, as text or binary. Faces may number a layer or material, which an element of that name may
 * then name. */
#include "base/memory.h"
#include "base/numbers.h"
#include "scene/files/binary.h"
#include "scene/readers/ply_header.h"
#include "scene/readers/read.h"

#include <stdio.h>

enum { MAX_HEADER_BYTES = 1 << 20, NO_LAYER = -1 };

/* What one line of text, or as much of a binary file, says. */
typedef struct {
    double xyz[3];
    int layer;
    int list[QS_FACE_MAX_CORNERS]; /* corners, or the bytes of a name */
    int list_length;
} record;

typedef struct {
    qs_reading *reading;
    qs_ply_header header;
    char *text; /* the whole file, or only the header of a binary one */
    qs_lines lines;
    qs_span line;
    qs_bytes body; /* what is left of a binary file */
    qs_material_name *layers;
    size_t layer_count, layer_capacity;
    record record;
} ply_reader;

static bool is_text(const ply_reader *r)
{
    return r->header.format == QS_PLY_TEXT;
}

static bool read_value(ply_reader *r, qs_ply_type type, double *value)
{
    qs_span word;
    if (is_text(r))
        return qs_next_word(&r->line, &word)
                   ? qs_span_number(word, value, r->reading->error)
                   : qs_fail(r->reading->error, "there are fewer values than the header declares");
    if (r->body.size < (size_t)type.size)
        return qs_fail(r->reading->error, "the file is cut off");
    bool big_endian = r->header.format == QS_PLY_BIG_ENDIAN;
    if (type.is_real) {
        *value = qs_binary_real(r->body.data, type.size, big_endian);
    } else {
        double span = ldexp(1, 8 * type.size);
        *value = (double)qs_binary_unsigned(r->body.data, type.size, big_endian);
        *value -= type.is_signed && *value >= span / 2 ? span : 0;
    }
    r->body.data += type.size;
    r->body.size -= type.size;
    return true;
}

static bool read_whole(ply_reader *r, qs_ply_type type, const char *what, int low, int high,
                       int *whole)
{
    double value = 0;
    if (!read_value(r, type, &value))
        return false;
    if (!(value >= low && value <= high && value == floor(value)))
        return qs_fail(r->reading->error, "%s is %.10g; a whole number from %d to %d is allowed",
                       what, value, low, high);
    *whole = (int)value;
    return true;
}

static bool read_property(ply_reader *r, const qs_ply_property *property)
{
    record *found = &r->record;
    qs_ply_role role = property->role;
    if (role <= QS_PLY_Z)
        return read_value(r, property->type, &found->xyz[role]);
    if (role == QS_PLY_LAYER_OF_FACE)
        return read_whole(r, property->type, "the layer", NO_LAYER, INT32_MAX, &found->layer);
    int length = 1;
    if (property->length_type.size &&
        !read_whole(r, property->length_type, "the length of a list", 0,
                    role == QS_PLY_UNUSED ? INT32_MAX : QS_FACE_MAX_CORNERS, &length))
        return false;
    if (role != QS_PLY_UNUSED)
        found->list_length = length;
    bool ok = true;
    for (int i = 0; ok && i < length; i++) {
        double unused;
        if (role == QS_PLY_CORNERS)
            ok = read_whole(r, property->type, "a vertex number", 0, r->header.vertex_count - 1,
                            &found->list[i]);
        else if (role == QS_PLY_LAYER_NAME)
            ok = read_whole(r, property->type, "a byte of the name", -128, 255, &found->list[i]);
        else
            ok = read_value(r, property->type, &unused);
    }
    return ok;
}

static bool add_layer(ply_reader *r)
{
    qs_error *error = r->reading->error;
    unsigned char bytes[QS_FACE_MAX_CORNERS];
    size_t length = 0;
    for (; (int)length < r->record.list_length && r->record.list[length]; length++)
        bytes[length] = (unsigned char)r->record.list[length];
    if (r->layer_count == QS_PLY_MAX_LAYERS)
        return qs_fail(error, "too many layers; up to %d are allowed", QS_PLY_MAX_LAYERS);
    if (!qs_grow(&r->layers, &r->layer_capacity, r->layer_count + 1, sizeof *r->layers, error))
        return false;
    qs_material_name *name = &r->layers[r->layer_count++];
    if (length == 0)
        return true;
    char *text = qs_decode_text((qs_bytes){bytes, length}, error);
    bool ok = text && qs_material_name_set(name, text, error);
    qs_free(text);
    return ok;
}

static bool read_record(ply_reader *r, const qs_ply_element *element)
{
    qs_reading *reading = r->reading;
    record *found = &r->record;
    found->layer = NO_LAYER;
    found->list_length = 0;
    if (is_text(r) && !qs_next_line(&r->lines, &r->line))
        return qs_fail(reading->error, "the file is cut off");
    for (int i = 0; i < element->property_count; i++)
        if (!read_property(r, &element->properties[i]))
            return false;
    qs_span word;
    if (is_text(r) && qs_next_word(&r->line, &word))
        return qs_fail(reading->error, "there are more values than the header declares");
    if (element->content == QS_PLY_VERTICES)
        return qs_mesh_add_vertex(
            &reading->mesh, (qs_vec3){found->xyz[0], found->xyz[1], found->xyz[2]}, reading->error);
    /* Until the names are known, a face's material is its layer. */
    if (element->content == QS_PLY_FACES)
        return found->list_length < 3 ||
               qs_mesh_add_face(&reading->mesh, found->list, found->list_length, found->layer,
                                reading->error);
    return !(element->roles & 1u << QS_PLY_LAYER_NAME) || add_layer(r);
}

static bool read_body(ply_reader *r)
{
    qs_reading *reading = r->reading;
    qs_error *error = reading->error;
    for (int e = 0; e < r->header.element_count; e++) {
        const qs_ply_element *element = &r->header.elements[e];
        for (int i = 0; i < element->count && element->property_count > 0; i++) {
            if (!read_record(r, element)) {
                qs_error_set(error, "%s %d of %d: %s", element->name, i + 1, element->count,
                             error->text);
                return is_text(r) && qs_reading_fail_at(reading, &r->lines);
            }
            double progress = (e + (double)i / element->count) / r->header.element_count;
            if (!qs_task_continue(reading->task, progress, error))
                return false;
        }
    }
    if (is_text(r) && qs_next_line(&r->lines, &r->line))
        return qs_fail(error, "line %d: there are more lines than the header declares",
                       r->lines.number);
    if (r->body.size > 2) /* some programs add a line break */
        return qs_fail(error, "%zu bytes follow what the header declares", r->body.size);
    if (is_text(r) && r->lines.ends_unbroken)
        qs_error_set(&reading->doubt, "line %d has no line break; the file may be cut off",
                     r->lines.number);
    return true;
}

static int material_of_layer(ply_reader *r, int layer)
{
    qs_material_name name = {QS_UNNAMED_MATERIAL};
    if (layer != NO_LAYER && (size_t)layer < r->layer_count && r->layers[layer].text[0])
        name = r->layers[layer];
    else if (layer != NO_LAYER)
        snprintf(name.text, sizeof name.text, "layer_%d", layer);
    return qs_mesh_material(&r->reading->mesh, name.text, r->reading->error);
}

static bool name_materials(ply_reader *r)
{
    qs_mesh *mesh = &r->reading->mesh;
    for (int i = 0, layer = NO_LAYER, material = -1; i < mesh->face_count; i++) {
        if (i == 0 || mesh->faces[i].material != layer) {
            layer = mesh->faces[i].material;
            material = material_of_layer(r, layer);
        }
        if (material < 0 || !qs_task_continue(r->reading->task, 1, r->reading->error))
            return false;
        mesh->faces[i].material = material;
    }
    return true;
}

/* The bytes up to the end of the line end_header; all of them if the file has no such line. */
static size_t header_size(qs_bytes bytes)
{
    static const char mark[] = "end_header";
    const size_t mark_size = sizeof mark - 1;
    bool has_crlf = false;
    for (size_t i = 1; i + mark_size < QS_MIN(bytes.size, MAX_HEADER_BYTES); i++) {
        const unsigned char *at = bytes.data + i;
        if ((at[-1] != '\n' && at[-1] != '\r') || memcmp(at, mark, mark_size) != 0)
            continue;
        /* The body may start with the byte of a line feed, so go by the line before. */
        has_crlf = i >= 2 && at[-2] == '\r' && at[-1] == '\n';
        size_t end = i + mark_size;
        while (end + 1 < bytes.size && bytes.data[end] == ' ')
            end++;
        return QS_MIN(end + 1 + (has_crlf && bytes.data[end] == '\r'), bytes.size);
    }
    return bytes.size;
}

static bool read_header(ply_reader *r, qs_bytes bytes)
{
    qs_free(r->text);
    r->text = qs_decode_text(bytes, r->reading->error);
    r->lines = (qs_lines){r->text};
    return r->text && (qs_ply_header_read(&r->header, &r->lines, r->reading->error) ||
                       qs_reading_fail_at(r->reading, &r->lines));
}

bool qs_read_ply(qs_reading *reading, qs_bytes bytes)
{
    ply_reader *r = qs_alloc(1, sizeof *r, reading->error);
    if (!r)
        return false;
    r->reading = reading;
    size_t size = header_size(bytes);
    bool ok = read_header(r, (qs_bytes){bytes.data, size});
    if (ok && !is_text(r))
        r->body = (qs_bytes){bytes.data + size, bytes.size - size};
    else if (ok && size < bytes.size)
        ok = read_header(r, bytes);
    ok = ok && read_body(r) && name_materials(r);
    qs_free(r->layers);
    qs_free(r->text);
    qs_free(r);
    return ok;
}
