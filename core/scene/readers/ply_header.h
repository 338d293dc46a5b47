/* The header of a PLY file, which lays out the rest. Private to core/scene. */
#ifndef QS_SCENE_READERS_PLY_HEADER_H
#define QS_SCENE_READERS_PLY_HEADER_H

#include "scene/files/document.h"

enum { QS_PLY_MAX_ELEMENTS = 32, QS_PLY_MAX_PROPERTIES = 128, QS_PLY_MAX_LAYERS = 65536 };

typedef enum { QS_PLY_TEXT, QS_PLY_LITTLE_ENDIAN, QS_PLY_BIG_ENDIAN } qs_ply_format;
typedef enum { QS_PLY_VERTICES, QS_PLY_FACES, QS_PLY_LAYERS, QS_PLY_OTHERS } qs_ply_content;

typedef enum {
    QS_PLY_X,
    QS_PLY_Y,
    QS_PLY_Z,
    QS_PLY_CORNERS,
    QS_PLY_LAYER_OF_FACE,
    QS_PLY_LAYER_NAME,
    QS_PLY_UNUSED
} qs_ply_role;

typedef struct {
    int size; /* in bytes */
    bool is_signed, is_real;
} qs_ply_type;

typedef struct {
    qs_ply_role role;
    qs_ply_type type, length_type; /* the latter's size is 0 unless this is a list */
} qs_ply_property;

typedef struct {
    char name[32];
    qs_ply_content content;
    int count, property_count;
    unsigned roles; /* a bit for each that its properties have */
    qs_ply_property properties[QS_PLY_MAX_PROPERTIES];
} qs_ply_element;

typedef struct {
    qs_ply_format format;
    int element_count, vertex_count;
    qs_ply_element elements[QS_PLY_MAX_ELEMENTS];
} qs_ply_header;

/* Reads lines up to and including end_header. On failure, `lines` is at the line in question. */
bool qs_ply_header_read(qs_ply_header *header, qs_lines *lines, qs_error *error);

#endif
