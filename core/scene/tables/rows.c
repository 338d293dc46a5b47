#include "scene/tables/rows.h"

#include <stdio.h>

static const qs_material_name *name_of_item(const qs_table *table, int item)
{
    return item % 2 ? &table->rows[item / 2].number : &table->rows[item / 2].name;
}

const qs_table_row *qs_table_find(const qs_table *table, const char *name)
{
    if (table->row_count == 0)
        return NULL;
    const qs_buckets *index = &table->index;
    for (int i = qs_buckets_first(index, qs_material_name_hash(name)); i >= 0; i = index->next[i])
        if (qs_material_name_equal(name_of_item(table, i)->text, name))
            return &table->rows[i / 2];
    return NULL;
}

bool qs_row_fail(qs_table_row *row, const char *cause)
{
    if (!row->fault[0])
        snprintf(row->fault, sizeof row->fault, "%.*s", QS_ROW_FAULT_SIZE - 1, cause);
    return false;
}

static bool name_from(qs_span span, qs_material_name *name, qs_error *error)
{
    char text[4 * QS_NAME_SIZE];
    qs_span_copy(span, text, sizeof text);
    return qs_material_name_set(name, text, error);
}

bool qs_row_begin(qs_table_reading *reading, int line, qs_span name, qs_span number)
{
    qs_table_row *row = &reading->row;
    qs_error error;
    *row = (qs_table_row){.line = line};
    bool has_number = name_from(number, &row->number, &error);
    return name_from(name, &row->name, &error) || has_number || qs_row_fail(row, error.text);
}

static bool same_curve(const qs_curve *a, const qs_curve *b)
{
    bool same = a->count == b->count;
    for (int i = 0; same && i < a->count; i++)
        same = a->hz[i] == b->hz[i] && a->values[i] == b->values[i];
    return same;
}

/* Catalogues describe many products alike, and their numbers tell those apart. False if the row
 * adds nothing. */
static bool settle_repeated_name(qs_table *table, qs_table_row *row)
{
    const qs_table_row *found = qs_table_find(table, row->name.text);
    if (!found)
        return true;
    row->name.text[0] = '\0';
    if (row->number.text[0] && !qs_table_find(table, row->number.text))
        return true;
    if (row->fault[0] || !same_curve(&found->absorption, &row->absorption) ||
        !same_curve(&found->scattering, &row->scattering)) {
        qs_error error;
        qs_error_set(&error, "%.100s has other values on line %d", found->name.text, row->line);
        qs_row_fail(&table->rows[found - table->rows], error.text);
    }
    return false;
}

bool qs_row_end(qs_table_reading *reading)
{
    qs_table *table = reading->table;
    if (!settle_repeated_name(table, &reading->row))
        return true;
    if (table->row_count == QS_TABLE_MAX_ROWS)
        return qs_fail(reading->error, "too many rows; up to %d are allowed", QS_TABLE_MAX_ROWS);
    if ((!table->index.heads &&
         !qs_buckets_init(&table->index, 2 * (size_t)QS_TABLE_MAX_ROWS, reading->error)) ||
        !qs_grow(&table->rows, &table->row_capacity, table->row_count + 1, sizeof *table->rows,
                 reading->error))
        return false;
    table->rows[table->row_count++] = reading->row;
    for (int item = 2 * table->row_count - 2; item < 2 * table->row_count; item++) {
        const char *name = name_of_item(table, item)->text;
        if (name[0] && !qs_table_find(table, name))
            qs_buckets_add(&table->index, qs_material_name_hash(name), item);
    }
    return true;
}
