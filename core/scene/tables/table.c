#include "scene/tables/table.h"

#include "base/memory.h"
#include "scene/tables/layout.h"

#include <string.h>

/* Laboratories report absorption somewhat above 1, which is read as 1. */
#define HIGHEST_MEASURED 1.5

typedef struct {
    qs_table *table;
    qs_table_layout layout;
    bool is_plain[QS_MAX_MATERIALS][QS_MAX_BANDS]; /* a value without a percent sign */
    qs_error *error;
} table_reader;

void qs_table_init(qs_table *table, const qs_scene_settings *settings)
{
    qs_scene_settings_start_curve(settings, settings->band_count, &table->bands, NULL);
    table->row_count = 0;
    table->doubt.text[0] = '\0';
}

static bool is_blank(qs_span cell)
{
    static const char *const words[] = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", NULL};
    return qs_span_find(cell, words) >= 0;
}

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
        has_content |= !is_blank(cell) && !is_rule && qs_span_find(cell, units) < 0;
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

static bool check_shape(const table_reader *r, const qs_cells *row)
{
    const qs_table_layout *layout = &r->layout;
    int last_column = 0;
    for (int i = 0; i < layout->count; i++)
        last_column = layout->columns[i] > last_column ? layout->columns[i] : last_column;
    qs_span last = row->cells[row->count - 1];
    bool stops_short = row->ends_unbroken && row->count - 1 == last_column &&
                       (qs_span_length(last) == 0 || last.end[-1] == '.' || last.end[-1] == ',');
    if (row->count <= last_column || stops_short)
        return qs_fail(r->error, "the row is cut off: it has %d of %d cells",
                       row->count - stops_short, last_column + 1);
    for (int i = layout->width; i < row->count; i++) {
        double value;
        bool is_percent;
        if (row->has_too_many || qs_cell_number(row->cells[i], &value, &is_percent))
            return qs_fail(r->error, "the row has %d cells, but the table %d columns%s", row->count,
                           layout->width,
                           layout->delimiter == ',' ? "; put anything with a comma in quotes" : "");
    }
    return true;
}

static bool read_values(table_reader *r, const qs_cells *row, qs_curve *curve)
{
    const qs_table_layout *layout = &r->layout;
    curve->count = 0;
    for (int i = 0; i < layout->count; i++) {
        qs_span cell = row->cells[layout->columns[i]];
        double value = 0;
        bool is_percent = false;
        if (is_blank(cell))
            continue;
        if (!qs_cell_number(cell, &value, &is_percent))
            return qs_fail(r->error, "'%.*s' is not a number", QS_QUOTE(cell));
        is_percent |= layout->is_percent;
        r->is_plain[r->table->row_count][curve->count] = !is_percent;
        curve->hz[curve->count] = layout->hz[i];
        curve->values[curve->count++] = is_percent ? value / 100 : value;
    }
    return true;
}

/* A mistyped frequency would otherwise lose its column without a word. */
static void note_unread_columns(table_reader *r, const qs_cells *row)
{
    static const char *const summaries[] = {"nrc", "saa", "aw", "alpha_w", "mean", "average", NULL};
    const qs_table_layout *layout = &r->layout;
    for (int i = 0; layout->has_header && i < layout->header.count; i++) {
        qs_span heading = layout->header.cells[i];
        double value;
        if (!is_value_column(layout, i) && i != layout->name_column &&
            qs_span_number(row->cells[i], &value, NULL) && value > 0 && value < 1 &&
            qs_span_find(heading, summaries) < 0)
            qs_error_set(&r->table->doubt,
                         "line %d: column %d was left out, since '%.*s' is not a frequency",
                         layout->header.line, i + 1, QS_QUOTE(heading));
    }
}

static bool same_curve(const qs_curve *a, const qs_curve *b)
{
    bool same = a->count == b->count;
    for (int i = 0; same && i < a->count; i++)
        same = a->hz[i] == b->hz[i] && a->values[i] == b->values[i];
    return same;
}

static bool read_row(table_reader *r, qs_cells *row)
{
    qs_table *table = r->table;
    if (row->has_open_quote)
        return qs_fail(r->error, "a quotation mark is never closed");
    join_name(&r->layout, row);
    if (holds_no_values(&r->layout, row))
        return true;
    if (table->row_count == QS_MAX_MATERIALS)
        return qs_fail(r->error, "too many materials; up to %d are allowed", QS_MAX_MATERIALS);
    if (r->layout.name_column < 0)
        r->layout.name_column = guess_name_column(&r->layout, row);
    qs_table_row *entry = &table->rows[table->row_count];
    char name[4 * QS_NAME_SIZE];
    qs_span_copy(row->cells[r->layout.name_column], name, sizeof name);
    entry->line = row->line;
    if (!check_shape(r, row) || !qs_material_name_set(&entry->name, name, r->error) ||
        !read_values(r, row, &entry->curve))
        return false;
    for (const qs_table_row *other = table->rows; other < entry; other++)
        if (qs_material_name_equal(other->name.text, entry->name.text))
            return same_curve(&other->curve, &entry->curve) ||
                   qs_fail(r->error, "%s has other values on line %d", entry->name.text,
                           other->line);
    note_unread_columns(r, row);
    table->row_count++;
    return true;
}

/* One large value among small ones is a slip; if most are large, all are percentages. */
static bool looks_like_percentages(const table_reader *r)
{
    int votes = 0;
    for (int i = 0; i < r->table->row_count; i++) {
        const qs_curve *curve = &r->table->rows[i].curve;
        for (int band = 0; band < curve->count; band++)
            if (r->is_plain[i][band] && curve->values[band] != 0 && curve->values[band] != 1)
                votes += curve->values[band] > HIGHEST_MEASURED ? 1 : -1;
    }
    return votes > 0;
}

static bool settle_values(table_reader *r)
{
    qs_table *table = r->table;
    bool are_percentages = looks_like_percentages(r);
    if (are_percentages)
        qs_error_set(&table->doubt, "most values are above 1, so all were read as percentages");
    for (int i = 0; i < table->row_count; i++) {
        qs_table_row *row = &table->rows[i];
        for (int band = 0; band < row->curve.count; band++) {
            double *value = &row->curve.values[band];
            bool is_percent = !r->is_plain[i][band] || are_percentages;
            *value /= r->is_plain[i][band] && are_percentages ? 100 : 1;
            if (*value < 0 || *value > HIGHEST_MEASURED)
                return qs_fail(r->error, "line %d: %s has %g%s; 0 to 1, or 0 to 100 %%, is allowed",
                               row->line, row->name.text, *value * (is_percent ? 100 : 1),
                               is_percent ? " %" : "");
            if (*value > 1 && !are_percentages)
                qs_error_set(&table->doubt, "line %d: %g was read as 1, as is any value above 1",
                             row->line, *value);
            *value = fmin(*value, 1);
        }
    }
    return true;
}

static bool read_text(table_reader *r, const char *text)
{
    if (!qs_table_find_layout(text, &r->table->bands, &r->layout, r->error))
        return false;
    qs_lines lines = r->layout.data;
    for (qs_cells row; qs_next_row(&lines, r->layout.delimiter, &row);)
        if (!read_row(r, &row))
            return qs_fail(r->error, "line %d: %s", row.line, r->error->text);
    if (r->table->row_count == 0)
        return qs_fail(r->error, "line %d: no material follows the header; the file may be cut off",
                       r->layout.data.number);
    return settle_values(r);
}

bool qs_table_read(qs_table *table, qs_bytes bytes, qs_error *error)
{
    if (bytes.size >= 4 && memcmp(bytes.data, "PK\3\4", 4) == 0)
        return qs_fail(error, "this is a spreadsheet's own format; save the table as CSV");
    char *text = qs_decode_text(bytes, error);
    table_reader r = {.table = table, .error = error};
    bool ok = text && read_text(&r, text);
    qs_free(text);
    return ok;
}

bool qs_table_load(qs_table *table, const char *path, qs_error *error)
{
    size_t size = 0;
    unsigned char *data = qs_file_read(path, QS_TABLE_MAX_MB, &size, error);
    bool ok = data && qs_table_read(table, (qs_bytes){data, size}, error);
    qs_free(data);
    qs_error *note = ok ? &table->doubt : error;
    if (note->text[0])
        qs_error_set(note, "%.200s: %s", qs_file_name(path), note->text);
    return ok;
}

bool qs_table_apply(const qs_table *table, qs_quantity quantity, qs_scene_settings *settings,
                    qs_error *error)
{
    qs_scene_settings *draft = qs_duplicate(settings, 1, sizeof *settings, error);
    bool ok = draft != NULL;
    /* A row for "all" goes first, wherever it stands, or it would wipe out those above it. */
    for (int i = 0; ok && i < 2 * table->row_count; i++) {
        const qs_table_row *row = &table->rows[i % table->row_count];
        if (qs_material_name_equal(row->name.text, "all") == (i < table->row_count))
            ok = qs_scene_settings_set_curve(draft, row->name.text, quantity, &row->curve, error);
    }
    if (ok)
        *settings = *draft;
    qs_free(draft);
    return ok;
}
