/* Wavefront OBJ: vertices, faces, and material names, or failing those, group names. */
#include "base/memory.h"
#include "scene/readers/read.h"

#include <string.h>

/* What Assimp calls the material of faces that have none. */
#define ASSIMPS_DEFAULT "defaultmaterial"
#define WITHOUT_SURFACES "export them as a mesh of polygons"

/* Under this many vertices a model was drawn, and has no use for spare ones. */
enum { FEW_VERTICES = 1000 };

/* Statements about appearance, lines and free-form surfaces. */
static const char *const ignored[] = {
    "vt",       "vn",     "s",     "vp",    "vc",         "mtllib",    "mg",    "maplib",
    "usemap",   "cstype", "deg",   "bmat",  "step",       "curv",      "curv2", "parm",
    "trim",     "hole",   "scrv",  "sp",    "end",        "con",       "bevel", "c_interp",
    "d_interp", "lod",    "ctech", "stech", "shadow_obj", "trace_obj", NULL};

typedef struct {
    qs_reading *reading;
    qs_lines lines;
    bool names_materials, has_wires, has_too_many_groups;
    qs_span name;
    int material; /* of that name; -1 until a face needs it */
    int highest_vertex, highest_line, surface_count;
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

/* Whoever downloads a model can mend neither a long name nor a surplus of materials in it. */
static int converted_material(const obj_reader *r)
{
    qs_reading *reading = r->reading;
    qs_span name = qs_span_trimmed(r->name), none = {name.at, name.at};
    if (qs_span_length(name) > QS_NAME_SIZE - 2)
        for (name.end = name.at + QS_NAME_SIZE - 2; (*name.end & 0xc0) == 0x80;)
            name.end--;
    int material = qs_span_is(name, ASSIMPS_DEFAULT) ? -1 : qs_reading_material(reading, name);
    if (material == QS_MAX_MATERIALS - 1) { /* the last place is kept for the rest */
        reading->mesh.material_count--;
        material = -1;
        qs_error_set(&reading->omission, "materials after the first %d are all called %s",
                     QS_MAX_MATERIALS - 1, QS_UNNAMED_MATERIAL);
    }
    return material >= 0 ? material : qs_reading_material(reading, none);
}

/* Groups only stand in for materials, so too long a name or too many of them refuse nothing. */
static bool find_material(obj_reader *r)
{
    if (r->material < 0 && r->reading->is_converted)
        r->material = converted_material(r);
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
    bool is_material = qs_span_is(keyword, "usemtl");
    if (r->names_materials ? is_material : is_group) {
        r->name = name_in(line);
        r->material = -1;
        return true;
    }
    if (qs_span_is(keyword, "surf")) {
        r->surface_count++;
        return true;
    }
    bool is_wire = qs_span_is(keyword, "l") || qs_span_is(keyword, "p");
    r->has_wires |= is_wire;
    return is_group || is_material || is_wire || qs_span_find(keyword, ignored) >= 0 ||
           qs_fail(r->reading->error, "'%.*s' is not an OBJ statement", QS_QUOTE(keyword));
}

static bool names_materials(const char *text, bool is_converted)
{
    qs_lines lines = {text};
    for (qs_span line, keyword; qs_next_line(&lines, &line);)
        if (qs_next_word(&line, &keyword) && qs_span_is(keyword, "usemtl") &&
            !(is_converted && qs_span_is(qs_span_trimmed(line), ASSIMPS_DEFAULT)))
            return true;
    return false;
}

/* A scan has unused vertices all through it, whereas a cut leaves the last ones so. */
static bool ends_in_spare_vertices(const bool *used, int count)
{
    int run = 0, longest = 0;
    for (int i = 0; i < count; i++) {
        longest = used[i] && run > longest ? run : longest;
        run = used[i] ? 0 : run + 1;
    }
    return count < FEW_VERTICES ? run + longest > 0 : run > 2 * longest;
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
    bool has_spare =
        !r->has_wires && r->surface_count == 0 && ends_in_spare_vertices(used, mesh->vertex_count);
    qs_free(used);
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
            return !reading->is_converted && qs_reading_fail_at(reading, &r->lines);
        if (!qs_task_continue(reading->task, (double)(line.at - text) / length, reading->error))
            return false;
    }
    if (r->surface_count > 0 && mesh->face_count == 0)
        return qs_fail(reading->error, "it has only NURBS surfaces; " WITHOUT_SURFACES);
    if (r->surface_count > 0)
        qs_error_set(&reading->omission, "its NURBS surfaces (%d) were left out; " WITHOUT_SURFACES,
                     r->surface_count);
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
    return reading->is_converted || check_ending(r);
}

bool qs_read_obj_text(qs_reading *reading, const char *decoded)
{
    obj_reader r = {.reading = reading,
                    .lines = {decoded},
                    .names_materials = names_materials(decoded, reading->is_converted),
                    .name = {decoded, decoded},
                    .material = -1,
                    .highest_vertex = -1};
    return read_text(&r, decoded);
}

bool qs_read_obj(qs_reading *reading, qs_bytes bytes)
{
    char *text = qs_decode_text(bytes, reading->error);
    bool ok = text && qs_read_obj_text(reading, text);
    qs_free(text);
    return ok;
}
