/* Tables as spreadsheets save them: a row per material, a column per frequency. */
#include "scene/tables/layout.h"
#include "scene/tables/rows.h"

#include <string.h>

typedef struct {
    qs_table_reading *reading;
    qs_table_layout layout;
    bool are_percentages; /* also the values without a percent sign */
    int votes;            /* for that */
} sheet_reader;

/* Where spaces delimit, cells beyond the header's number are further words of the name. */
static void join_name(const qs_table_layout *layout, qs_cells *row)
{
    int extra = row->count - layout->width;
    double value;
    bool is_percent;
    if (layout->delimiter != ' ' || extra <= 0 ||
        (qs_cell_number(row->cells[extra], &value, &is_percent) && value != floor(value)))
        return;
    row->cells[0].end = row->cells[extra].end;
    row->count -= extra;
    memmove(row->cells + 1, row->cells + 1 + extra, (row->count - 1) * sizeof(qs_span));
}

static bool is_value_column(const qs_table_layout *layout, int column)
{
    for (int i = 0; i < layout->count; i++)
        if (layout->columns[i] == column)
            return true;
    return false;
}

/* The first other column with a word in it, or else the first with anything. */
static int guess_name_column(const qs_table_layout *layout, const qs_cells *row)
{
    int fallback = 0;
    for (int i = row->count - 1, word = -1; i >= 0; i--) {
        double value;
        if (is_value_column(layout, i) || qs_span_length(row->cells[i]) == 0)
            continue;
        if (!qs_span_number(row->cells[i], &value, NULL))
            word = i;
        fallback = word >= 0 ? word : i;
    }
    return fallback;
}

/* Blank rows, comments, headings and notes, a row of units, and the header once more. */
static bool holds_no_values(const qs_table_layout *layout, const qs_cells *row)
{
    static const char *const units[] = {"hz", "(hz)", "[hz]", "%", "(%)", "[%]", "[-]", NULL};
    bool has_content = false, has_number = false, is_header = layout->has_header;
    for (int i = 0; i < layout->count; i++) {
        qs_span cell = row->cells[layout->columns[i]];
        double value = 0;
        bool is_rule =
            qs_span_length(cell) > 0 && strspn(cell.at, "-:=") >= (size_t)qs_span_length(cell);
        has_content |= !qs_cell_is_blank(cell) && !is_rule && qs_span_find(cell, units) < 0;
        has_number |= qs_take_number(&cell, &value);
        is_header &= value == layout->hz[i] || value * 1000 == layout->hz[i];
    }
    bool is_note = !has_number && (row->count < layout->width || layout->delimiter == ' ');
    bool is_cut = row->ends_unbroken && row->count > 1 && row->count < layout->width &&
                  qs_span_length(row->cells[0]) > 0 &&
                  qs_span_length(row->cells[row->count - 1]) == 0;
    return ((!has_content || is_note) && !is_cut) || is_header ||
           (qs_span_length(row->cells[0]) > 0 && *row->cells[0].at == '#');
}

static bool check_shape(const qs_table_layout *layout, const qs_cells *row, qs_error *error)
{
    int last_column = 0;
    for (int i = 0; i < layout->count; i++)
        last_column = layout->columns[i] > last_column ? layout->columns[i] : last_column;
    qs_span last = row->cells[row->count - 1];
    bool stops_short = row->ends_unbroken && row->count - 1 == last_column &&
                       (qs_span_length(last) == 0 || last.end[-1] == '.' || last.end[-1] == ',');
    if (row->count <= last_column || stops_short)
        return qs_fail(error, "the row is cut off: it has %d of %d cells", row->count - stops_short,
                       last_column + 1);
    for (int i = layout->width; i < row->count; i++) {
        double value;
        bool is_percent;
        if (row->has_too_many || qs_cell_number(row->cells[i], &value, &is_percent))
            return qs_fail(error, "the row has %d cells, but the table %d columns%s", row->count,
                           layout->width,
                           layout->delimiter == ',' ? "; put anything with a comma in quotes" : "");
    }
    return true;
}

static bool read_values(sheet_reader *r, const qs_cells *row, bool is_scattering, qs_error *error)
{
    const qs_table_layout *layout = &r->layout;
    qs_table_row *entry = &r->reading->row;
    bool is_all_scattering = !layout->has_both && is_scattering;
    for (int i = 0; i < layout->count; i++) {
        qs_span cell = row->cells[layout->columns[i]];
        double value = 0;
        bool is_percent = false;
        if (qs_cell_is_blank(cell))
            continue;
        if (!qs_cell_number(cell, &value, &is_percent))
            return qs_fail(error, "'%.*s' is not a number", QS_QUOTE(cell));
        bool is_second = layout->has_both && layout->is_scattering[i];
        is_percent |= layout->is_percent[is_second];
        if (!is_percent && value != 0 && value != 1)
            r->votes += value > QS_HIGHEST_MEASURED ? 1 : -1;
        qs_curve *curve = is_second || is_all_scattering ? &entry->scattering : &entry->absorption;
        curve->hz[curve->count] = layout->hz[i];
        curve->values[curve->count++] = is_percent || r->are_percentages ? value / 100 : value;
    }
    return true;
}

/* A mistyped frequency would otherwise lose its column without a word. */
static void note_unread_columns(sheet_reader *r, const qs_cells *row)
{
    static const char *const summaries[] = {"nrc", "saa", "aw", "alpha_w", "mean", "average", NULL};
    const qs_table_layout *layout = &r->layout;
    for (int i = 0; layout->has_header && i < layout->header.count; i++) {
        qs_span heading = layout->header.cells[i];
        double value;
        if (!is_value_column(layout, i) && i != layout->name_column &&
            qs_span_number(row->cells[i], &value, NULL) && value > 0 && value < 1 &&
            qs_span_find(heading, summaries) < 0)
            qs_error_set(&r->reading->doubt,
                         "line %d: column %d was left out, since '%.*s' is not a frequency",
                         layout->header.line, i + 1, QS_QUOTE(heading));
    }
}

static bool read_row(sheet_reader *r, qs_cells *row)
{
    qs_table_reading *reading = r->reading;
    qs_table_layout *layout = &r->layout;
    if (row->has_open_quote)
        return qs_fail(reading->error, "a quotation mark is never closed");
    join_name(layout, row);
    if (holds_no_values(layout, row))
        return true;
    if (layout->name_column < 0)
        layout->name_column = guess_name_column(layout, row);
    qs_span number = row->cells[0];
    if (layout->name_column == 0 || is_value_column(layout, 0) || !qs_is_whole_number(number))
        number.end = number.at;
    qs_row_begin(reading, row->line, row->cells[layout->name_column], number);
    qs_error error;
    bool is_whole = check_shape(layout, row, &error);
    if (!is_whole && row->ends_unbroken)
        return qs_fail(reading->error, "%s", error.text);
    if (!is_whole || !read_values(r, row, reading->table->quantity == QS_SCATTERING, &error))
        qs_row_fail(&reading->row, error.text);
    else if (reading->table->row_count < QS_MAX_MATERIALS)
        note_unread_columns(r, row);
    else
        reading->doubt.text[0] = '\0'; /* a catalogue has many figures of other kinds */
    return qs_row_end(reading);
}

/* As the BRAS database has them. mat_floor.csv is the material floor, and mat_floor too. */
static bool read_nameless(sheet_reader *r)
{
    qs_table_reading *reading = r->reading;
    const char *file = reading->table->file_name, *dot = strrchr(file, '.');
    qs_span stem = {file, dot && dot > file ? dot : file + strlen(file)};
    qs_lines lines = r->layout.data;
    qs_row_begin(reading, lines.number + 1, stem, (qs_span){file, file});
    int count = 0;
    for (qs_cells row; qs_next_row(&lines, r->layout.delimiter, &row);) {
        if (holds_no_values(&r->layout, &row))
            continue;
        if (count == (r->layout.has_both ? 1 : 2))
            return qs_fail(reading->error,
                           "line %d: a table without names is one material, with a row of "
                           "absorption and one of scattering",
                           row.line);
        if (!check_shape(&r->layout, &row, reading->error) ||
            !read_values(r, &row, count++ > 0, reading->error))
            return qs_fail(reading->error, "line %d: %s", row.line, reading->error->text);
    }
    if (!reading->row.scattering.count && reading->table->quantity == QS_SCATTERING)
        reading->row.scattering = reading->row.absorption;
    qs_table_row whole = reading->row;
    if (!qs_row_end(reading))
        return false;
    if (qs_span_length(stem) <= 4 || !qs_span_is((qs_span){file, file + 4}, "mat_"))
        return true;
    qs_row_begin(reading, whole.line, (qs_span){file + 4, stem.end}, (qs_span){file, file});
    reading->row.absorption = whole.absorption;
    reading->row.scattering = whole.scattering;
    return qs_row_end(reading);
}

static bool read_rows(sheet_reader *r)
{
    if (r->layout.is_nameless)
        return read_nameless(r);
    qs_error *error = r->reading->error;
    qs_lines lines = r->layout.data;
    for (qs_cells row; qs_next_row(&lines, r->layout.delimiter, &row);)
        if (!read_row(r, &row))
            return qs_fail(error, "line %d: %s", row.line, error->text);
    return r->reading->table->row_count > 0 ||
           qs_fail(error, "line %d: no material follows the header; the file may be cut off",
                   r->layout.data.number);
}

/* One large value among small ones is a slip; if most are large, all are percentages. */
bool qs_read_sheet(qs_table_reading *reading, const char *text)
{
    sheet_reader r = {reading};
    if (!qs_table_find_layout(text, &reading->table->bands, &r.layout, reading->error) ||
        !read_rows(&r))
        return false;
    if (r.votes <= 0)
        return true;
    qs_table_free(reading->table);
    r.are_percentages = true;
    bool ok = read_rows(&r);
    qs_error_set(&reading->doubt, "most values are above 1, so all were read as percentages");
    return ok;
}
