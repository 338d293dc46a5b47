#include "scene/tables/layout.h"

#include <string.h>

#define LOWEST_HZ 8.0
#define HIGHEST_HZ 192000.0
enum { MAX_TITLE_ROWS = 100 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool has_percent_sign(qs_span cell)
{
    return memchr(cell.at, '%', qs_span_length(cell)) != NULL;
}

/* Such as "125", "1k", "1 kHz", "1,000 Hz", "a_500" or "250 Hz (%)". */
static bool cell_frequency(qs_span cell, double *hz)
{
    static const char *const units[] = {"k", "khz", "", "hz", NULL};
    char text[64];
    size_t length = 0;
    for (; cell.at < cell.end && length < sizeof text; cell.at++) {
        /* A space within a number can only set off thousands. */
        bool splits_numbers = *cell.at == ' ' && length > 0 && is_digit(cell.at[1]) &&
                              strspn(cell.at + 1, "0123456789") != 3;
        if (splits_numbers || (length > 0 ? !strchr(" \n_()[]%'", *cell.at) : is_digit(*cell.at)))
            text[length++] = *cell.at;
    }
    qs_span rest = {text, text + length};
    if (cell.at < cell.end || !qs_take_number(&rest, hz))
        return false;
    int unit = qs_span_find(rest, units);
    bool is_grouped = rest.at - text >= 5 && !is_digit(rest.at[-4]) && text[0] != '0' && *hz < 21 &&
                      fabs(*hz * 20 - round(*hz * 20)) < 1e-9;
    if (unit < 2 || is_grouped)
        *hz *= 1000;
    return unit >= 0 && *hz >= LOWEST_HZ && *hz <= HIGHEST_HZ;
}

static int find_name_column(const qs_cells *header)
{
    static const char *const labels[] = {"material",      "materials", "material name",
                                         "material_name", "name",      "layer",
                                         "description",   "surface",   NULL};
    for (int label = 0; labels[label]; label++)
        for (int i = 0; i < header->count; i++)
            if (qs_span_is(header->cells[i], labels[label]))
                return i;
    return -1;
}

static bool speaks_of_scattering(qs_span cell)
{
    char text[64];
    qs_span_copy(cell, text, sizeof text);
    bool is_initial = (text[0] | 32) == 's' && text[1] && strchr(" _(0123456789", text[1]);
    return is_initial || qs_name_mentions(text, "scat") || qs_name_mentions(text, "streu") ||
           qs_name_mentions(text, "diffusion");
}

/* By its own heading, or by one in the row above that spans it. */
static bool heads_scattering(const qs_cells *row, const qs_cells *above, int column)
{
    int start = column;
    while (start > 0 && qs_span_length(above->cells[start]) == 0)
        start--;
    return speaks_of_scattering(row->cells[column]) ||
           (start > 0 && speaks_of_scattering(above->cells[start]));
}

/* Sorts the row's frequencies into the layout; returns how many it has, even if they do not fit. */
static int read_header(const qs_cells *row, const qs_cells *above, qs_table_layout *layout)
{
    static const char *const not_columns[] = {"hz", "#", NULL};
    int found = 0, dropped = 0;
    layout->width = row->count;
    layout->name_column = find_name_column(row);
    for (int i = 0; i < row->count; i++) {
        double hz = 0;
        if (layout->delimiter == ' ' && qs_span_find(row->cells[i], not_columns) >= 0) {
            dropped++;
        } else if (cell_frequency(row->cells[i], &hz) && found++ < QS_MAX_VALUE_COLUMNS) {
            int place = layout->count++;
            for (; place > 0 && layout->hz[place - 1] > hz; place--) {
                layout->hz[place] = layout->hz[place - 1];
                layout->columns[place] = layout->columns[place - 1];
                layout->is_scattering[place] = layout->is_scattering[place - 1];
            }
            layout->hz[place] = hz;
            layout->columns[place] = i - dropped;
            layout->is_scattering[place] =
                layout->delimiter != ' ' && heads_scattering(row, above, i);
            layout->is_percent[layout->is_scattering[place]] |= has_percent_sign(row->cells[i]);
        }
    }
    layout->width -= dropped;
    if (layout->delimiter == ' ')
        layout->name_column = -1;
    /* Percentages end at 100, so a row of them is no header; nor is a title with a year in it. */
    bool is_header =
        found > 0 && layout->hz[layout->count - 1] > 100 && (found > 1 || layout->name_column >= 0);
    bool is_prose = layout->delimiter == ' ' && 3 * found < layout->width;
    return is_header && !is_prose ? found : 0;
}

static bool has_only_frequencies(const qs_table_layout *layout)
{
    bool is_so = true;
    for (int i = 0; i < layout->count; i++)
        is_so &= layout->columns[i] < layout->count;
    for (int i = layout->count; layout->delimiter != ' ' && i < layout->width; i++)
        is_so &= qs_span_length(layout->header.cells[i]) == 0;
    return is_so && (layout->delimiter != ' ' || layout->count == layout->width);
}

/* Whether the first row has values alone. */
static bool lacks_names(const qs_table_layout *layout)
{
    qs_lines lines = layout->data;
    for (qs_cells row; qs_next_row(&lines, layout->delimiter, &row);) {
        int numbers = 0;
        double value;
        bool is_percent;
        for (int i = 0; i < row.count; i++)
            numbers += qs_cell_number(row.cells[i], &value, &is_percent);
        if (numbers > 0)
            return qs_span_length(row.cells[layout->count]) == 0 &&
                   (qs_cell_is_blank(row.cells[0]) ||
                    qs_cell_number(row.cells[0], &value, &is_percent));
    }
    return false;
}

static bool finish_header(qs_table_layout *layout, int found, qs_error *error)
{
    int scattering = 0;
    for (int i = 0; i < layout->count; i++)
        scattering += layout->is_scattering[i];
    layout->has_both = scattering > 0 && scattering < layout->count;
    layout->is_percent[0] |= !layout->has_both && layout->is_percent[1];
    int most = QS_MAX(scattering, found - scattering);
    if (most > QS_MAX_BANDS)
        return qs_fail(error, "line %d: %d frequencies; up to %d are allowed", layout->data.number,
                       most, QS_MAX_BANDS);
    double last_hz[2] = {0, 0};
    bool lacks_name_cell = false;
    for (int i = 0; i < layout->count; i++) {
        if (layout->hz[i] < last_hz[layout->is_scattering[i]] * 1.001)
            return qs_fail(error,
                           "line %d: %g Hz heads two columns; put the word scattering over those "
                           "that are not absorption",
                           layout->data.number, layout->hz[i]);
        last_hz[layout->is_scattering[i]] = layout->hz[i];
        lacks_name_cell |= layout->columns[i] == 0 && layout->count == layout->width;
    }
    layout->is_nameless = has_only_frequencies(layout) && lacks_names(layout);
    lacks_name_cell &= !layout->is_nameless;
    for (int i = 0; i < layout->count; i++)
        layout->columns[i] += lacks_name_cell;
    layout->width += lacks_name_cell;
    return true;
}

/* How many values end a row that is a name and then values; 0 for any other. */
static int count_values(const qs_cells *row, char delimiter)
{
    double value;
    bool is_percent;
    int width = row->count;
    while (width > 0 && qs_span_length(row->cells[width - 1]) == 0)
        width--;
    int first = width;
    while (first > 1 && qs_cell_number(row->cells[first - 1], &value, &is_percent))
        first--;
    return width > 0 && (first == 1 || delimiter == ' ') && *row->cells[0].at != '#' ? width - first
                                                                                     : 0;
}

static bool lay_out_bare_row(const qs_cells *row, const qs_curve *bands, qs_table_layout *layout,
                             qs_error *error)
{
    double hz;
    if (is_digit(*row->cells[0].at) && cell_frequency(row->cells[0], &hz))
        return qs_fail(error,
                       "line %d: the frequencies run down the table; give each material a row, "
                       "and each frequency a column",
                       row->line);
    if (layout->count != 1 && layout->count != bands->count)
        return qs_fail(error,
                       "line %d: %d values for %d bands; add a row above that gives their "
                       "frequencies",
                       row->line, layout->count, bands->count);
    for (int i = 0; i < layout->count; i++) {
        layout->columns[i] = 1 + i;
        layout->hz[i] = bands->hz[i];
    }
    layout->width = 1 + layout->count;
    return true;
}

/* The first delimiter that gives any row of values is the one, since a decimal comma would split
 * further. */
static bool find_bare_rows(const char *text, const qs_curve *bands, qs_table_layout *layout,
                           qs_error *error)
{
    for (const char *delimiter = QS_DELIMITERS; *delimiter; delimiter++) {
        qs_cells row;
        qs_lines lines = {text};
        *layout = (qs_table_layout){*delimiter, lines};
        while (lines.number < MAX_TITLE_ROWS && qs_next_row(&lines, *delimiter, &row)) {
            layout->count = count_values(&row, *delimiter);
            if (layout->count > 0)
                return lay_out_bare_row(&row, bands, layout, error);
            layout->data = lines;
        }
    }
    return qs_fail(error, "line 1: no table found; it needs a row of frequencies, then rows of a "
                          "name and its values");
}

bool qs_table_find_layout(const char *text, const qs_curve *bands, qs_table_layout *layout,
                          qs_error *error)
{
    int most = 0;
    for (const char *delimiter = QS_DELIMITERS; *delimiter; delimiter++) {
        qs_lines lines = {text};
        qs_cells row, above = {0};
        for (; lines.number < MAX_TITLE_ROWS && qs_next_row(&lines, *delimiter, &row);
             above = row) {
            qs_table_layout candidate = {*delimiter, lines, row, .has_header = true};
            int found = read_header(&row, &above, &candidate);
            if (found > most) {
                most = found;
                *layout = candidate;
            }
        }
    }
    return most ? finish_header(layout, most, error) : find_bare_rows(text, bands, layout, error);
}
