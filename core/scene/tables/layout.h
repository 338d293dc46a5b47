/* The rows and columns of a table of materials. Private to core/scene. */
#ifndef QS_SCENE_TABLES_LAYOUT_H
#define QS_SCENE_TABLES_LAYOUT_H

#include "scene/tables/table.h"

#define QS_DELIMITERS "\t;,| "
enum { QS_MAX_CELLS = 128, QS_MAX_VALUE_COLUMNS = 2 * QS_MAX_BANDS };

typedef struct {
    qs_span cells[QS_MAX_CELLS]; /* trimmed, without quotes; those after `count` are empty */
    int count, line;
    bool has_too_many, has_open_quote, ends_unbroken;
} qs_cells;

/* Reads the next row, blank or not. With ' ' as the delimiter, any run of spaces is one. */
bool qs_next_row(qs_lines *lines, char delimiter, qs_cells *row);

/* A coefficient such as "0,3" or "30 %". */
bool qs_cell_number(qs_span cell, double *value, bool *is_percent);

/* Empty, or a word such as "n/a". */
bool qs_cell_is_blank(qs_span cell);

bool qs_is_whole_number(qs_span cell);

typedef struct {
    char delimiter;
    qs_lines data; /* at the first row of values */
    qs_cells header;
    bool has_header;
    bool has_both;      /* some columns are labelled as scattering, and some not */
    bool is_percent[2]; /* the second is for that scattering */
    bool is_nameless;   /* the rows are one material's absorption and scattering */
    int width;          /* cells in a row */
    int name_column;    /* -1 to take the first that holds a word */
    int count;
    int columns[QS_MAX_VALUE_COLUMNS]; /* by rising frequency */
    double hz[QS_MAX_VALUE_COLUMNS];
    bool is_scattering[QS_MAX_VALUE_COLUMNS];
} qs_table_layout;

/* Finds the header: the row, under whichever delimiter, that names the most frequencies. A table
 * without one has a name and then a value for each of `bands`, or a single value. */
bool qs_table_find_layout(const char *text, const qs_curve *bands, qs_table_layout *layout,
                          qs_error *error);

#endif
