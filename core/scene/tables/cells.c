#include "scene/tables/layout.h"

static bool is_padding(char c, char delimiter)
{
    return (c == ' ' || c == '\t') && (c != delimiter || delimiter == ' ');
}

static bool ends_cell(char c, char delimiter)
{
    return !c || c == '\n' || c == delimiter || (delimiter == ' ' && c == '\t');
}

/* Leaves `lines` at the delimiter or line break after the cell. */
static qs_span take_cell(qs_lines *lines, char delimiter, qs_cells *row)
{
    const char *at = lines->next;
    while (is_padding(*at, delimiter))
        at++;
    qs_span cell = {at, NULL};
    if (*at == '"') {
        cell.at = ++at;
        for (; *at && (*at != '"' || at[1] == '"'); at += *at == '"' ? 2 : 1)
            lines->number += *at == '\n';
        cell.end = at;
        row->has_open_quote |= !*at;
    }
    while (!ends_cell(*at, delimiter))
        at++;
    if (!cell.end)
        cell.end = at;
    lines->next = at;
    return qs_span_trimmed(cell);
}

bool qs_next_row(qs_lines *lines, char delimiter, qs_cells *row)
{
    if (!*lines->next)
        return false;
    *row = (qs_cells){.line = ++lines->number};
    char after = delimiter;
    while (after && after != '\n') {
        qs_span cell = take_cell(lines, delimiter, row);
        bool is_empty = qs_span_length(cell) == 0;
        if (row->count == QS_MAX_CELLS)
            row->has_too_many |= !is_empty;
        else if (!is_empty || delimiter != ' ')
            row->cells[row->count++] = cell;
        after = *lines->next;
        lines->next += after != '\0';
    }
    row->ends_unbroken = !after;
    for (int i = row->count; i < QS_MAX_CELLS; i++)
        row->cells[i] = (qs_span){lines->next, lines->next};
    return true;
}

bool qs_cell_number(qs_span cell, double *value, bool *is_percent)
{
    if (!qs_take_number(&cell, value))
        return false;
    cell = qs_span_trimmed(cell);
    *is_percent = qs_span_is(cell, "%");
    return *is_percent || qs_span_length(cell) == 0;
}

bool qs_is_whole_number(qs_span cell)
{
    for (const char *at = cell.at; at < cell.end; at++)
        if (*at < '0' || *at > '9')
            return false;
    return cell.at < cell.end;
}

bool qs_cell_is_blank(qs_span cell)
{
    static const char *const words[] = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", NULL};
    return qs_span_find(cell, words) >= 0;
}
