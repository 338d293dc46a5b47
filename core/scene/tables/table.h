/* Tables of absorption or scattering, as spreadsheets save them: a row per material, a column per
 * frequency. A failure says which file and line, and why. */
#ifndef QS_SCENE_TABLES_TABLE_H
#define QS_SCENE_TABLES_TABLE_H

#include "scene/files/document.h"
#include "scene/settings.h"

enum { QS_TABLE_MAX_MB = 1 };

typedef struct {
    qs_material_name name;
    qs_curve curve;
    int line;
} qs_table_row;

typedef struct {
    qs_curve bands; /* its frequencies serve a table that names none */
    int row_count;
    qs_table_row rows[QS_MAX_MATERIALS];
    qs_error doubt; /* an assumption that the user should hear of, or empty */
} qs_table;

/* Empties the table, and notes the present bands. */
void qs_table_init(qs_table *table, const qs_scene_settings *settings);

bool qs_table_read(qs_table *table, qs_bytes bytes, qs_error *error);
bool qs_table_load(qs_table *table, const char *path, qs_error *error);

/* Sets every row's material, or none. */
bool qs_table_apply(const qs_table *table, qs_quantity quantity, qs_scene_settings *settings,
                    qs_error *error);

#endif
