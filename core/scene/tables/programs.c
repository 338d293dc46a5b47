/* The material files of the BRAS database, of ODEON and of CATT-Acoustic. */
#include "scene/tables/layout.h"
#include "scene/tables/rows.h"

enum { ODEON_BANDS = 8, ODEON_TITLE_LINES = 100, CATT_LEAST_BANDS = 6, CATT_BANDS = 8 };

static qs_span nothing(const char *text)
{
    return (qs_span){text, text};
}

/* How many cells a row has, if they are all numbers and fit in a curve; else 0. */
static int read_numbers(const qs_cells *row, double *values)
{
    int count = row->count;
    while (count > 0 && qs_span_length(row->cells[count - 1]) == 0)
        count--;
    for (int i = 0; i < count; i++)
        if (count > QS_MAX_BANDS || !qs_span_number(row->cells[i], &values[i], NULL))
            return 0;
    return count;
}

/* -1 at the end of the text. */
static int next_numbers(qs_lines *lines, char delimiter, double *values)
{
    for (qs_cells row; qs_next_row(lines, delimiter, &row);)
        for (int i = 0; i < row.count; i++)
            if (qs_span_length(row.cells[i]) > 0)
                return read_numbers(&row, values);
    return -1;
}

static bool are_frequencies(const double *hz, int count)
{
    bool rises = count > 1 && hz[0] >= 1 && hz[count - 1] > 100 && hz[count - 1] <= 192000;
    for (int i = 1; rises && i < count; i++)
        rises = hz[i] > hz[i - 1] * 1.001;
    return rises;
}

/* mat_floor.csv is the material floor, and mat_floor too. */
static bool add_bras_rows(qs_table_reading *reading, const qs_curve *first, const qs_curve *second)
{
    const char *file = reading->table->file_name, *dot = strrchr(file, '.');
    qs_span stem = {file, dot && dot > file ? dot : file + strlen(file)};
    bool has_prefix = qs_span_length(stem) > 4 && qs_span_is((qs_span){file, file + 4}, "mat_");
    for (int skip = 0; skip <= 4 * has_prefix; skip += 4) {
        qs_row_begin(reading, 2, (qs_span){file + skip, stem.end}, nothing(file));
        reading->row.absorption = *first;
        reading->row.scattering = *second;
        if (!second->count && reading->table->quantity == QS_SCATTERING)
            reading->row.scattering = *first;
        if (!qs_row_end(reading))
            return false;
    }
    return true;
}

/* A row of frequencies, one of absorption and perhaps one of scattering, without any name. */
bool qs_read_bras(qs_table_reading *reading, const char *text)
{
    for (const char *delimiter = QS_DELIMITERS; *delimiter; delimiter++) {
        qs_lines lines = {text};
        qs_curve first = {0};
        first.count = next_numbers(&lines, *delimiter, first.hz);
        if (!are_frequencies(first.hz, first.count) ||
            next_numbers(&lines, *delimiter, first.values) != first.count)
            continue;
        qs_curve second = first;
        double more[QS_MAX_BANDS];
        int count = next_numbers(&lines, *delimiter, second.values);
        if (count >= 0 && (count != first.count || next_numbers(&lines, *delimiter, more) >= 0))
            return qs_fail(reading->error,
                           "line %d: a table without names has a row of frequencies, one of "
                           "absorption and one of scattering, each with %d numbers",
                           lines.number, first.count);
        second.count = count > 0 ? count : 0;
        return add_bras_rows(reading, &first, &second);
    }
    return true;
}

/* Octaves from `lowest_hz`. False if a word is no number, or there are too many. */
static bool read_octaves(qs_span words, double lowest_hz, double scale, qs_curve *curve)
{
    curve->count = 0;
    for (qs_span word; qs_next_word(&words, &word);) {
        if (qs_span_is(word, ":"))
            continue;
        double value;
        if (curve->count == QS_MAX_BANDS || !qs_span_number(word, &value, NULL))
            return false;
        curve->hz[curve->count] = round(ldexp(lowest_hz, curve->count));
        curve->values[curve->count++] = value / scale;
    }
    return true;
}

static bool is_odeon_heading(qs_span line, qs_span *number, qs_span *description)
{
    qs_curve values;
    *description = line;
    return qs_next_word(description, number) && qs_is_whole_number(*number) &&
           !(read_octaves(line, 1, 1, &values) && values.count > 2);
}

static bool read_odeon_values(qs_span line, qs_curve *curve)
{
    return read_octaves(line, 62.5, 1, curve) && curve->count == ODEON_BANDS &&
           curve->values[ODEON_BANDS - 1] <= 100;
}

static bool is_odeon(const char *text)
{
    qs_lines lines = {text};
    qs_span line, number, description;
    qs_curve curve;
    for (bool follows = false; lines.number < ODEON_TITLE_LINES && qs_next_line(&lines, &line);) {
        if (follows && read_odeon_values(line, &curve))
            return true;
        follows = is_odeon_heading(line, &number, &description);
    }
    return false;
}

/* A line with a number and a description, then one with the absorption from 63 Hz to 8 kHz. */
bool qs_read_odeon(qs_table_reading *reading, const char *text)
{
    if (!is_odeon(text))
        return true;
    qs_lines lines = {text};
    for (qs_span line, number, description; qs_next_line(&lines, &line);) {
        if (!is_odeon_heading(line, &number, &description))
            continue;
        qs_row_begin(reading, lines.number, description, number);
        qs_lines ahead = lines;
        if (qs_next_line(&ahead, &line) && read_odeon_values(line, &reading->row.absorption))
            lines = ahead;
        else if (!*ahead.next)
            return qs_fail(reading->error, "line %d: the file is cut off", ahead.number);
        else
            qs_row_fail(&reading->row, "8 values should follow");
        if (!qs_row_end(reading))
            return false;
    }
    return true;
}

/* Takes what stands before the first of the marks, and leaves the mark. */
static qs_span take_until(qs_span *line, const char *marks)
{
    qs_span taken = {line->at, line->at};
    while (taken.end < line->end && !strchr(marks, *taken.end))
        taken.end++;
    line->at = taken.end;
    return qs_span_trimmed(taken);
}

static bool take_mark(qs_span *line, char mark)
{
    *line = qs_span_trimmed(*line);
    bool is_there = line->at < line->end && *line->at == mark;
    line->at += is_there;
    return is_there;
}

static bool take_catt_list(qs_span *line, double scale, qs_curve *curve)
{
    return take_mark(line, '<') && read_octaves(take_until(line, ">"), 125, scale, curve) &&
           take_mark(line, '>') && curve->count >= CATT_LEAST_BANDS && curve->count <= CATT_BANDS;
}

typedef struct {
    qs_span name, rest;
    bool has_keyword;
    double scale; /* ABS1 gives shares, and ABS percentages */
} catt_line;

static catt_line split_catt_line(qs_span line)
{
    static const char *const keywords[] = {"abs", "abs1", NULL};
    catt_line split = {.rest = take_until(&line, ";{")};
    qs_span after = split.rest, word;
    int keyword = qs_next_word(&after, &word) ? qs_span_find(word, keywords) : -1;
    split.has_keyword = keyword >= 0;
    split.scale = keyword == 1 ? 1 : 100;
    split.rest = split.has_keyword ? after : split.rest;
    split.name = take_until(&split.rest, "=<");
    take_mark(&split.rest, '=');
    split.rest = qs_span_trimmed(split.rest);
    return split;
}

static bool is_catt(const char *text)
{
    qs_lines lines = {text};
    qs_curve curve;
    for (qs_span line; qs_next_line(&lines, &line);) {
        catt_line split = split_catt_line(line);
        if (take_catt_list(&split.rest, 1, &curve))
            return true;
    }
    return false;
}

static void read_catt_row(qs_table_reading *reading, catt_line line)
{
    qs_table_row *row = &reading->row;
    char other[QS_NAME_SIZE];
    qs_span_copy(line.rest, other, sizeof other);
    const qs_table_row *same = qs_table_find(reading->table, other);
    if (same && !same->fault[0]) {
        row->absorption = same->absorption;
        row->scattering = same->scattering;
        return;
    }
    bool ok = take_catt_list(&line.rest, line.scale, &row->absorption);
    take_until(&line.rest, "<");
    if (!ok ||
        (line.rest.at < line.rest.end && !take_catt_list(&line.rest, line.scale, &row->scattering)))
        qs_row_fail(row, "6 to 8 numbers between < and > should follow the name");
}

/* [ABS] name [=] <absorption> [L <scattering>], from 125 Hz, or ABS name = an earlier name. The
 * other lines of a .geo file are passed over. */
bool qs_read_catt(qs_table_reading *reading, const char *text)
{
    if (!is_catt(text))
        return true;
    qs_lines lines = {text};
    for (qs_span line; qs_next_line(&lines, &line);) {
        catt_line split = split_catt_line(line);
        if (!split.has_keyword && (qs_span_length(split.rest) == 0 || *split.rest.at != '<'))
            continue;
        qs_row_begin(reading, lines.number, split.name, nothing(text));
        read_catt_row(reading, split);
        if (reading->row.fault[0] && lines.ends_unbroken)
            return qs_fail(reading->error, "line %d: the file is cut off", lines.number);
        if (!qs_row_end(reading))
            return false;
    }
    return true;
}
