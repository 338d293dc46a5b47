/* STL, as text or binary. In text, each solid's name is a material. */
#include "base/memory.h"
#include "scene/files/binary.h"
#include "scene/readers/read.h"

enum { HEADER_BYTES = 84, TRIANGLE_BYTES = 50, NORMAL_BYTES = 12 };

/* Adds the face that the last `count` vertices make. */
static bool close_face(qs_reading *reading, int count, int material)
{
    int corners[QS_FACE_MAX_CORNERS];
    for (int i = 0; i < count && i < QS_FACE_MAX_CORNERS; i++)
        corners[i] = reading->mesh.vertex_count - count + i;
    return qs_mesh_add_face(&reading->mesh, corners, count, material, reading->error);
}

static uint64_t declared_triangles(qs_bytes bytes, bool big_endian)
{
    return qs_binary_unsigned(bytes.data + HEADER_BYTES - 4, 4, big_endian);
}

static bool has_declared_size(qs_bytes bytes, bool big_endian)
{
    return bytes.size >= HEADER_BYTES &&
           declared_triangles(bytes, big_endian) == (bytes.size - HEADER_BYTES) / TRIANGLE_BYTES;
}

static bool read_triangle(qs_reading *reading, const unsigned char *at, bool big_endian)
{
    for (int corner = 0; corner < 3; corner++, at += 12) {
        qs_vec3 vertex = {qs_binary_real(at, 4, big_endian), qs_binary_real(at + 4, 4, big_endian),
                          qs_binary_real(at + 8, 4, big_endian)};
        if (!qs_mesh_add_vertex(&reading->mesh, vertex, reading->error))
            return false;
    }
    return close_face(reading, 3, 0);
}

static bool read_binary(qs_reading *reading, qs_bytes bytes)
{
    qs_error *error = reading->error;
    if (bytes.size < HEADER_BYTES)
        return qs_fail(error, "the file is cut off after %zu bytes, within its header", bytes.size);
    bool big_endian = !has_declared_size(bytes, false) && has_declared_size(bytes, true);
    size_t present = (bytes.size - HEADER_BYTES) / TRIANGLE_BYTES;
    double declared = (double)declared_triangles(bytes, big_endian);
    if (declared != (double)present)
        return qs_fail(
            error, "the header declares %.0f triangles, but the file holds %zu: it is %s", declared,
            present, declared > (double)present ? "cut off, or not STL" : "damaged, or not STL");
    if (present < 1 || present > QS_MESH_MAX_TRIANGLES)
        return qs_fail(error, "the file has %zu triangles; 1 to %d are allowed", present,
                       QS_MESH_MAX_TRIANGLES);
    if (qs_mesh_material(&reading->mesh, QS_UNNAMED_MATERIAL, error) < 0)
        return false;
    for (size_t i = 0; i < present; i++) {
        const unsigned char *at = bytes.data + HEADER_BYTES + i * TRIANGLE_BYTES + NORMAL_BYTES;
        if (!read_triangle(reading, at, big_endian))
            return qs_fail(error, "triangle %zu: %s", i + 1, error->text);
        if (!qs_task_continue(reading->task, (double)i / declared, error))
            return false;
    }
    return true;
}

/* Each statement must come at its depth of nesting, and leaves another. */
enum { SOLID, FACET, OUTER, VERTEX, ENDLOOP, ENDFACET, ENDSOLID };
static const char *const keywords[] = {"solid",   "facet",    "outer",    "vertex",
                                       "endloop", "endfacet", "endsolid", NULL};
static const int depth_before[] = {0, 1, 2, 3, 3, 2, 1};
static const int depth_after[] = {1, 2, 3, 3, 2, 1, 0};
static const char *const expected[] = {"solid", "facet or endsolid", "outer loop or endfacet",
                                       "vertex or endloop"};

typedef struct {
    qs_reading *reading;
    int depth, material, corner_count;
} stl_reader;

static int statement_of(qs_span *line, qs_span *word)
{
    qs_next_word(line, word);
    if (!qs_span_is(*word, "end"))
        return qs_span_find(*word, keywords);
    static const char *const ended[] = {"loop", "facet", "solid", NULL};
    qs_span second;
    int found = qs_next_word(line, &second) ? qs_span_find(second, ended) : -1;
    return found < 0 ? -1 : ENDLOOP + found;
}

static bool read_statement(stl_reader *r, qs_span line)
{
    qs_reading *reading = r->reading;
    qs_span word;
    int statement = statement_of(&line, &word);
    if (r->depth == 1 && qs_span_is(word, "color"))
        return true;
    if (statement < 0 || depth_before[statement] != r->depth)
        return qs_fail(reading->error, "'%.*s' stands where %s should", QS_QUOTE(word),
                       expected[r->depth]);
    r->depth = depth_after[statement];
    switch (statement) {
    case SOLID:
        /* Some programs write a long path or an advertisement here. */
        if (qs_span_length(line) >= QS_NAME_SIZE)
            line.end = line.at;
        r->material = qs_reading_material(reading, line);
        return r->material >= 0;
    case OUTER:
        r->corner_count = 0;
        return true;
    case VERTEX:
        r->corner_count++;
        return qs_reading_vertex(reading, &line) &&
               (!qs_next_word(&line, &word) ||
                qs_fail(reading->error, "a vertex has more than 3 coordinates"));
    case ENDLOOP:
        return close_face(reading, r->corner_count, r->material);
    default:
        return true;
    }
}

static bool read_text(qs_reading *reading, const char *text)
{
    stl_reader r = {reading};
    qs_lines lines = {text};
    double length = (double)strlen(text);
    for (qs_span line; qs_next_line(&lines, &line);) {
        if (!read_statement(&r, line))
            return qs_reading_fail_at(reading, &lines);
        if (!qs_task_continue(reading->task, (double)(line.at - text) / length, reading->error))
            return false;
    }
    return r.depth == 0 ||
           qs_fail(reading->error, "line %d: the file is cut off before endsolid", lines.number);
}

/* Binary files may start with "solid" too, so their size decides first. */
bool qs_read_stl(qs_reading *reading, qs_bytes bytes)
{
    if (has_declared_size(bytes, false) || has_declared_size(bytes, true) ||
        !qs_text_starts_with(bytes, "solid"))
        return read_binary(reading, bytes);
    char *text = qs_decode_text(bytes, reading->error);
    bool ok = text && read_text(reading, text);
    qs_free(text);
    return ok;
}
