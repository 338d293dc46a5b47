/* Wavefront OBJ: vertices, faces, and material names, or failing those, group names. */
#include "base/memory.h"
#include "scene/readers/read.h"

#include <string.h>

/* Statements about appearance, lines and free-form surfaces. */
static const char *const ignored[] = {
    "vt",       "vn",       "s",    "vp",    "vc",    "mtllib",     "mg",        "maplib",
    "usemap",   "cstype",   "deg",  "bmat",  "step",  "curv",       "curv2",     "surf",
    "parm",     "trim",     "hole", "scrv",  "sp",    "end",        "con",       "bevel",
    "c_interp", "d_interp", "lod",  "ctech", "stech", "shadow_obj", "trace_obj", NULL};

typedef struct {
    qs_reading *reading;
    qs_lines lines;
    bool names_materials, has_wires, has_too_many_groups;
    qs_span name;
    int material; /* of that name; -1 until a face needs it */
    int highest_vertex, highest_line;
    bool ends_in_data; /* the last statement was a vertex or a face */
} obj_reader;

/* A backslash at the end of a line continues the statement. */
static bool next_statement(qs_lines *lines, qs_span *line)
{
    if (!qs_next_line(lines, line))
        return false;
    qs_span more;
    bool is_data = *line->at == 'f' || *line->at == 'v' || *line->at == 'l' || *line->at == 'c' ||
                   *line->at == 'p' || *line->at == 's';
    while (is_data && line->end[-1] == '\\' && qs_next_line(lines, &more))
        line->end = more.end;
    return true;
}

static bool next_value(qs_span *line, qs_span *word)
{
    while (qs_next_word(line, word)) {
        if (word->end[-1] == '\\')
            word->end--;
        if (word->at < word->end)
            return true;
    }
    return false;
}

static qs_span without_comment(qs_span line)
{
    const char *hash = memchr(line.at, '#', qs_span_length(line));
    return (qs_span){line.at, hash ? hash : line.end};
}

/* In a name, only a '#' between spaces starts a comment: "Material #25" is common. */
static qs_span name_in(qs_span line)
{
    for (const char *at = line.at; at + 2 < line.end; at++)
        if (at[0] <= ' ' && at[0] > 0 && at[1] == '#' && at[2] == ' ')
            return (qs_span){line.at, at};
    return line;
}

static bool read_vertex(obj_reader *r, qs_span line)
{
    if (!qs_reading_vertex(r->reading, &line))
        return false;
    qs_span word;
    double weight_or_colour;
    while (next_value(&line, &word))
        if (!qs_span_number(word, &weight_or_colour, r->reading->error))
            return false;
    return true;
}

/* A corner is vertex, vertex/texture, vertex//normal or vertex/texture/normal. */
static bool read_corner(obj_reader *r, qs_span word, int *vertex)
{
    qs_error *error = r->reading->error;
    int known = r->reading->mesh.vertex_count;
    qs_span rest = word;
    double index = 0;
    if (!qs_take_number(&rest, &index) || index != floor(index) ||
        (rest.at < rest.end && *rest.at != '/') ||
        strspn(rest.at, "/-0123456789") < (size_t)qs_span_length(rest))
        return qs_fail(error, "'%.*s' is not a vertex number", QS_QUOTE(word));
    if (index == 0)
        return qs_fail(error, "a face uses vertex 0, but they count from 1");
    if (index < -known || index > QS_MESH_MAX_VERTICES)
        return qs_fail(error, "a face uses vertex %.9g, but %d come before it", index, known);
    *vertex = index < 0 ? known + (int)index : (int)index - 1;
    if (*vertex > r->highest_vertex) {
        r->highest_vertex = *vertex;
        r->highest_line = r->lines.number;
    }
    return true;
}

static int slashes_in(qs_span word)
{
    int count = 0;
    for (; word.at < word.end; word.at++)
        count += *word.at == '/' && word.at + 1 < word.end;
    return count;
}

/* Groups only stand in for materials, so too long a name or too many of them refuse nothing. */
static bool find_material(obj_reader *r)
{
    if (r->material >= 0)
        return true;
    if (!r->names_materials && qs_span_length(r->name) >= QS_NAME_SIZE - 1)
        r->name.end = r->name.at;
    if (!r->has_too_many_groups)
        r->material = qs_reading_material(r->reading, r->name);
    r->has_too_many_groups = r->material < 0 && !r->names_materials &&
                             r->reading->mesh.material_count == QS_MAX_MATERIALS;
    if (r->has_too_many_groups)
        r->material = 0;
    return r->material >= 0;
}

static bool read_face(obj_reader *r, qs_span line)
{
    int corners[QS_FACE_MAX_CORNERS], count = 0, slashes = 0;
    for (qs_span word; next_value(&line, &word); count++) {
        if (count < QS_FACE_MAX_CORNERS && !read_corner(r, word, &corners[count]))
            return false;
        if (r->lines.ends_unbroken && slashes_in(word) < slashes)
            return qs_fail(r->reading->error, "the corner '%.*s' is incomplete", QS_QUOTE(word));
        slashes = slashes_in(word);
    }
    return find_material(r) &&
           qs_mesh_add_face(&r->reading->mesh, corners, count, r->material, r->reading->error);
}

static bool read_statement(obj_reader *r, qs_span line)
{
    qs_span keyword;
    if (*line.at == '#' || !qs_next_word(&line, &keyword))
        return true;
    r->ends_in_data = *keyword.at == 'v' || *keyword.at == 'f';
    if (qs_span_is(keyword, "v"))
        return read_vertex(r, without_comment(line));
    if (qs_span_is(keyword, "f") || qs_span_is(keyword, "fo"))
        return read_face(r, without_comment(line));
    bool is_group = qs_span_is(keyword, "g") || qs_span_is(keyword, "o");
    if (r->names_materials ? qs_span_is(keyword, "usemtl") : is_group) {
        r->name = name_in(line);
        r->material = -1;
        return true;
    }
    bool is_wire = qs_span_is(keyword, "l") || qs_span_is(keyword, "p");
    r->has_wires |= is_wire;
    return is_group || is_wire || qs_span_find(keyword, ignored) >= 0 ||
           qs_fail(r->reading->error, "'%.*s' is not an OBJ statement", QS_QUOTE(keyword));
}

static bool names_materials(const char *text)
{
    qs_lines lines = {text};
    for (qs_span line, keyword; qs_next_line(&lines, &line);)
        if (qs_next_word(&line, &keyword) && qs_span_is(keyword, "usemtl"))
            return true;
    return false;
}

/* OBJ has no counts and no end mark. What gives a cut away is a last line without a break, and
 * vertices that no face got to use. One sign is a doubt, both a refusal. */
static bool check_ending(obj_reader *r)
{
    qs_reading *reading = r->reading;
    const qs_mesh *mesh = &reading->mesh;
    bool *used = qs_alloc(mesh->vertex_count, sizeof *used, reading->error);
    if (!used)
        return false;
    int unused = mesh->vertex_count;
    for (int i = 0; i < mesh->index_count; i++) {
        unused -= !used[mesh->indices[i]];
        used[mesh->indices[i]] = true;
    }
    qs_free(used);
    bool has_spare = unused > 0 && !r->has_wires;
    bool stops_short = r->lines.ends_unbroken && r->ends_in_data;
    if (has_spare && stops_short)
        return qs_fail(reading->error,
                       "line %d: the file is cut off: it stops within this line, with %d vertices "
                       "in no face. If it is whole, end it with a line break",
                       r->lines.number, unused);
    if (has_spare)
        qs_error_set(&reading->doubt, "%d vertices are in no face; the file may be cut off",
                     unused);
    if (stops_short)
        qs_error_set(&reading->doubt, "line %d has no line break; the file may be cut off",
                     r->lines.number);
    return true;
}

static bool read_text(obj_reader *r, const char *text)
{
    qs_reading *reading = r->reading;
    qs_mesh *mesh = &reading->mesh;
    double length = (double)strlen(text);
    for (qs_span line; next_statement(&r->lines, &line);) {
        if (!read_statement(r, line))
            return qs_reading_fail_at(reading, &r->lines);
        if (!qs_task_continue(reading->task, (double)(line.at - text) / length, reading->error))
            return false;
    }
    if (mesh->face_count == 0)
        return qs_fail(reading->error,
                       "line %d: the file ends without any face; it is cut off, or not a mesh",
                       r->lines.number);
    if (r->highest_vertex >= mesh->vertex_count)
        return qs_fail(reading->error, "line %d: a face uses vertex %d, but the file has %d",
                       r->highest_line, r->highest_vertex + 1, mesh->vertex_count);
    if (r->has_too_many_groups) {
        for (int i = 0; i < mesh->face_count; i++)
            mesh->faces[i].material = 0;
        mesh->materials[0] = (qs_material_name){QS_UNNAMED_MATERIAL};
        mesh->material_count = 1;
    }
    return check_ending(r);
}

bool qs_read_obj(qs_reading *reading, qs_bytes bytes)
{
    char *text = qs_decode_text(bytes, reading->error);
    if (!text)
        return false;
    obj_reader r = {.reading = reading,
                    .lines = {text},
                    .names_materials = names_materials(text),
                    .name = {text, text},
                    .material = -1,
                    .highest_vertex = -1};
    bool ok = read_text(&r, text);
    qs_free(text);
    return ok;
}
