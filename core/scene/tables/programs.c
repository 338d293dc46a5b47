/* The material files of ODEON and of CATT-Acoustic. */
#include "scene/tables/layout.h"
#include "scene/tables/rows.h"

enum { ODEON_BANDS = 8, ODEON_TITLE_LINES = 100, CATT_LEAST_BANDS = 6, CATT_BANDS = 8 };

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
        qs_row_begin(reading, lines.number, split.name, (qs_span){text, text});
        read_catt_row(reading, split);
        if (reading->row.fault[0] && lines.ends_unbroken)
            return qs_fail(reading->error, "line %d: the file is cut off", lines.number);
        if (!qs_row_end(reading))
            return false;
    }
    return true;
}
