#include "scene/readers/ply_header.h"

#include "scene/mesh.h"

#include <string.h>

static bool read_type(qs_span word, qs_ply_type *type, qs_error *error)
{
    static const char *const names[] = {"char",   "int8",    "uchar",  "uint8",   "short", "int16",
                                        "ushort", "uint16",  "int",    "int32",   "uint",  "uint32",
                                        "float",  "float32", "double", "float64", NULL};
    static const qs_ply_type types[] = {{1, true}, {1, false}, {2, true},       {2, false},
                                        {4, true}, {4, false}, {4, true, true}, {8, true, true}};
    int found = qs_span_find(word, names);
    if (found < 0)
        return qs_fail(error, "'%.*s' is not a PLY type", QS_QUOTE(word));
    *type = types[found / 2];
    return true;
}

static qs_ply_role role_of(qs_ply_content content, qs_span name, bool is_list)
{
    static const char *const axes[] = {"x", "y", "z", NULL};
    static const char *const corners[] = {"vertex_indices", "vertex_index", NULL};
    static const char *const layers[] = {"layer_id",    "layer",    "layer_index", "material_index",
                                         "material_id", "material", NULL};
    static const char *const names[] = {"layer_name", "material_name", "name", NULL};
    if (content == QS_PLY_VERTICES && !is_list && qs_span_find(name, axes) >= 0)
        return (qs_ply_role)(QS_PLY_X + qs_span_find(name, axes));
    if (content == QS_PLY_FACES && qs_span_find(name, is_list ? corners : layers) >= 0)
        return is_list ? QS_PLY_CORNERS : QS_PLY_LAYER_OF_FACE;
    if (content == QS_PLY_LAYERS && is_list && qs_span_find(name, names) >= 0)
        return QS_PLY_LAYER_NAME;
    return QS_PLY_UNUSED;
}

static bool read_property(qs_ply_header *header, qs_span line, qs_error *error)
{
    if (header->element_count == 0)
        return qs_fail(error, "a property comes before any element");
    qs_ply_element *element = &header->elements[header->element_count - 1];
    if (element->property_count == QS_PLY_MAX_PROPERTIES)
        return qs_fail(error, "too many properties; up to %d are allowed", QS_PLY_MAX_PROPERTIES);
    qs_ply_property *property = &element->properties[element->property_count++];
    qs_span word;
    qs_next_word(&line, &word);
    bool is_list = qs_span_is(word, "list");
    if (is_list) {
        qs_next_word(&line, &word);
        if (!read_type(word, &property->length_type, error))
            return false;
        qs_next_word(&line, &word);
    }
    if (!read_type(word, &property->type, error))
        return false;
    if (!qs_next_word(&line, &word))
        return qs_fail(error, "a property has no name");
    property->role = role_of(element->content, word, is_list);
    if (element->roles >> property->role & 1)
        property->role = QS_PLY_UNUSED;
    element->roles |= 1u << property->role;
    return true;
}

static bool read_element(qs_ply_header *header, qs_span line, qs_error *error)
{
    static const char *const names[] = {"vertex", "face", "layer", "material", NULL};
    static const qs_ply_content contents[] = {QS_PLY_OTHERS, QS_PLY_VERTICES, QS_PLY_FACES,
                                              QS_PLY_LAYERS, QS_PLY_LAYERS};
    static const int limits[] = {QS_MESH_MAX_VERTICES, QS_MESH_MAX_TRIANGLES, QS_PLY_MAX_LAYERS,
                                 100000000};
    if (header->element_count == QS_PLY_MAX_ELEMENTS)
        return qs_fail(error, "too many elements; up to %d are allowed", QS_PLY_MAX_ELEMENTS);
    qs_ply_element *element = &header->elements[header->element_count++];
    qs_span name, word;
    double count = 0;
    if (!qs_next_word(&line, &name) || !qs_next_word(&line, &word))
        return qs_fail(error, "an element needs a name and a count");
    if (!qs_span_number(word, &count, error))
        return false;
    qs_span_copy(name, element->name, sizeof element->name);
    element->content = contents[qs_span_find(name, names) + 1];
    if (count < 0 || count > limits[element->content] || count != floor(count))
        return qs_fail(error, "element %s has a count of %.12g; 0 to %d is allowed", element->name,
                       count, limits[element->content]);
    element->count = (int)count;
    return true;
}

static bool read_format(qs_ply_header *header, qs_span line, qs_error *error)
{
    static const char *const formats[] = {"ascii", "binary_little_endian", "binary_big_endian",
                                          NULL};
    qs_span word;
    qs_next_word(&line, &word);
    int format = qs_span_find(word, formats);
    if (format < 0)
        return qs_fail(error,
                       "the format is '%.*s'; ascii, binary_little_endian and binary_big_endian "
                       "are allowed",
                       QS_QUOTE(word));
    header->format = (qs_ply_format)format;
    return true;
}

static bool check_elements(qs_ply_header *header, qs_error *error)
{
    const unsigned xyz = 1u << QS_PLY_X | 1u << QS_PLY_Y | 1u << QS_PLY_Z;
    bool has_faces = false;
    for (int i = 0; i < header->element_count; i++) {
        const qs_ply_element *element = &header->elements[i];
        if (element->content == QS_PLY_VERTICES && (element->roles & xyz) != xyz)
            return qs_fail(error, "the vertices lack a property x, y or z");
        if (element->content == QS_PLY_FACES && !(element->roles & 1u << QS_PLY_CORNERS))
            return qs_fail(error, "the faces lack the list vertex_indices");
        header->vertex_count += element->content == QS_PLY_VERTICES ? element->count : 0;
        has_faces |= element->content == QS_PLY_FACES && element->count > 0;
    }
    return has_faces ||
           qs_fail(error, "the header declares no faces; a cloud of points is no room");
}

bool qs_ply_header_read(qs_ply_header *header, qs_lines *lines, qs_error *error)
{
    memset(header, 0, sizeof *header);
    qs_span line, keyword;
    if (!qs_next_line(lines, &line) || !qs_span_is(line, "ply"))
        return qs_fail(error, "a PLY file starts with the word ply");
    bool ok = true;
    while (ok && qs_next_line(lines, &line)) {
        qs_next_word(&line, &keyword);
        if (qs_span_is(keyword, "end_header"))
            return check_elements(header, error);
        if (qs_span_is(keyword, "format"))
            ok = read_format(header, line, error);
        else if (qs_span_is(keyword, "element"))
            ok = read_element(header, line, error);
        else if (qs_span_is(keyword, "property"))
            ok = read_property(header, line, error);
        else if (!qs_span_is(keyword, "comment") && !qs_span_is(keyword, "obj_info") &&
                 *keyword.at != '#')
            ok = qs_fail(error, "'%.*s' does not belong in a PLY header", QS_QUOTE(keyword));
    }
    return ok && qs_fail(error, "the file is cut off before end_header");
}
