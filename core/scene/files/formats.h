/* Formats that people hold and that no reader here takes, so that a refusal can name them. */
#ifndef QS_SCENE_FILES_FORMATS_H
#define QS_SCENE_FILES_FORMATS_H

#include "scene/files/document.h"

typedef enum {
    QS_FORMAT_OTHER,
    QS_FORMAT_TABLE,
    /* Assimp converts these. */
    QS_FORMAT_GLTF,
    QS_FORMAT_GLB,
    QS_FORMAT_COLLADA,
    QS_FORMAT_FBX,
    QS_FORMAT_3DS,
    QS_FORMAT_DXF
} qs_format_kind;

typedef struct {
    const char *name;       /* such as "a SketchUp model" */
    const char *extensions; /* each between dots, in lower case */
    const char *signature;  /* the first bytes, or NULL */
    const char *way_out;
    qs_format_kind kind;
} qs_format;

/* By the first bytes, or else by the extension; NULL for any other file. */
const qs_format *qs_format_of(const char *file_name, qs_bytes bytes);

/* What follows the last dot; empty if there is none. */
qs_span qs_extension_of(const char *file_name);

#endif
