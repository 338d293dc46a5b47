/* Names of materials, which must match between a model, a table and a patch. */
#ifndef QS_SCENE_NAMES_H
#define QS_SCENE_NAMES_H

#include "base/error.h"

#include <stdint.h>

#define QS_NAME_SIZE 128

typedef struct qs_material_name {
    char text[QS_NAME_SIZE];
} qs_material_name;

/* Stores a name as one word that a patch can type and save: trimmed, and with '_' for each run of
 * spaces and of the characters , ; $ \ { }. A number gets '_' before it. Refuses a name that is
 * empty or too long. */
bool qs_material_name_set(qs_material_name *name, const char *text, qs_error *error);

/* Names are the same whatever their ASCII case, and with space, '_' and '-' as one character. */
bool qs_material_name_equal(const char *a, const char *b);

/* The same for equal names. */
uint64_t qs_material_name_hash(const char *name);

/* Whether a name holds a lower-case word, in any case. */
bool qs_name_mentions(const char *name, const char *word);

#endif
