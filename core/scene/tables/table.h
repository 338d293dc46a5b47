/* Tables of absorption and scattering, as spreadsheets and acoustics programs save them. A failure
 * says which file and line, and why. */
#ifndef QS_SCENE_TABLES_TABLE_H
#define QS_SCENE_TABLES_TABLE_H

#include "scene/buckets.h"
#include "scene/files/document.h"
#include "scene/settings.h"

enum { QS_TABLE_MAX_MB = 16, QS_TABLE_MAX_ROWS = 10000, QS_TABLE_MAX_WARNINGS = 3 };
enum { QS_ROW_FAULT_SIZE = 192 };

/* A row answers to its name and to its number, either of which may be empty. */
typedef struct {
    qs_material_name name, number;
    qs_curve absorption, scattering; /* either may be empty */
    int line;
    char fault[QS_ROW_FAULT_SIZE]; /* why it cannot be used, or empty */
} qs_table_row;

typedef struct {
    qs_quantity quantity; /* of values that the file does not label */
    qs_curve bands;       /* its frequencies serve a table that names none */
    char file_name[QS_NAME_SIZE * 2];
    qs_table_row *rows;
    int row_count;
    size_t row_capacity;
    qs_buckets index;  /* item 2 * row is the row's name, and the next its number */
    bool is_catalogue; /* it has more rows than the settings can hold */
    int warning_count;
    qs_error warnings[QS_TABLE_MAX_WARNINGS];
} qs_table;

/* An empty table for the present bands. With QS_SCATTERING, any absorption is left out. */
void qs_table_init(qs_table *table, qs_quantity quantity, const qs_scene_settings *settings);
void qs_table_free(qs_table *table);

/* Odd rows stay in the table with their fault, and give one warning. */
bool qs_table_read(qs_table *table, const char *file_name, qs_bytes bytes, qs_error *error);
bool qs_table_load(qs_table *table, const char *path, qs_error *error);

/* The first row that answers to a name, or NULL. Accepts a table that is zeroed. */
const qs_table_row *qs_table_find(const qs_table *table, const char *name);

/* Sets every row's material or, from a catalogue, those that the room or the settings name. Fails,
 * and sets none, if the room needs an odd row. The room may be NULL. */
bool qs_table_apply(qs_table *table, const qs_geometry *room, qs_scene_settings *settings,
                    qs_error *error);

/* Gives a later room what qs_table_apply held back, where it has no setting of its own. */
void qs_table_furnish(const qs_table *table, qs_quantity quantity, const qs_geometry *room,
                      qs_scene_settings *settings);

static inline const qs_curve *qs_row_curve(const qs_table_row *row, qs_quantity quantity)
{
    return quantity == QS_SCATTERING ? &row->scattering : &row->absorption;
}

#endif
