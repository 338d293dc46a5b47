/* How the readers of each kind of table hand in their rows. Private to core/scene. */
#ifndef QS_SCENE_TABLES_ROWS_H
#define QS_SCENE_TABLES_ROWS_H

#include "scene/tables/table.h"

/* Laboratories report absorption somewhat above 1, which is read as 1. */
#define QS_HIGHEST_MEASURED 1.5

typedef struct {
    qs_table *table;
    qs_table_row row; /* the one being read */
    qs_error doubt;   /* an assumption that the user should hear of, or empty */
    qs_error *error;
} qs_table_reading;

/* Empties `row` and names it. False, with its fault set, if it has no usable name or number. */
bool qs_row_begin(qs_table_reading *reading, int line, qs_span name, qs_span number);

/* Notes the row's first fault, and is false. */
bool qs_row_fail(qs_table_row *row, const char *cause);

/* Adds `row` to the table, odd or not. False if the table is full. */
bool qs_row_end(qs_table_reading *reading);

/* A row per material and a column per frequency, under any delimiter. */
bool qs_read_sheet(qs_table_reading *reading, const char *text);

/* Each of these adds no row if the text is not of its kind. */
bool qs_read_odeon(qs_table_reading *reading, const char *text);
bool qs_read_catt(qs_table_reading *reading, const char *text);

#endif
