#include "scene/tables/table.h"

#include "scene/files/formats.h"
#include "scene/tables/rows.h"

#include <stdio.h>

static const qs_quantity quantities[] = {QS_ABSORPTION, QS_SCATTERING};

void qs_table_init(qs_table *table, qs_quantity quantity, const qs_scene_settings *settings)
{
    *table = (qs_table){quantity};
    qs_scene_settings_start_curve(settings, settings->band_count, &table->bands, NULL);
}

void qs_table_free(qs_table *table)
{
    qs_free(table->rows);
    qs_buckets_free(&table->index);
    table->rows = NULL;
    table->row_capacity = table->row_count = 0;
}

static void settle_curve(qs_table_row *row, qs_curve *curve, qs_error *doubt)
{
    for (double *value = curve->values; value < curve->values + curve->count; value++) {
        if (*value < 0 || *value > QS_HIGHEST_MEASURED) {
            qs_error error;
            qs_error_set(&error, "%.100s has %g; 0 to 1, or 0 to 100 %%, is allowed",
                         row->name.text[0] ? row->name.text : row->number.text, *value);
            qs_row_fail(row, error.text);
        } else if (*value > 1 && !doubt->text[0]) {
            qs_error_set(doubt, "line %d: %g was read as 1, as is any value above 1", row->line,
                         *value);
        }
        *value = fmin(*value, 1);
    }
}

static void warn(qs_table *table, const char *text)
{
    if (text[0])
        qs_error_set(&table->warnings[table->warning_count++], "%.200s: %s", table->file_name,
                     text);
}

/* A table with more odd rows than good ones has been misunderstood. */
static bool settle_rows(qs_table_reading *reading)
{
    qs_table *table = reading->table;
    const qs_table_row *first_odd = NULL;
    int odd_count = 0, good_count = 0;
    qs_error garbled = {""}, skipped = {""};
    for (qs_table_row *row = table->rows; row < table->rows + table->row_count; row++) {
        if (table->quantity == QS_SCATTERING)
            row->absorption.count = 0;
        settle_curve(row, &row->absorption, &reading->doubt);
        settle_curve(row, &row->scattering, &reading->doubt);
        if (row->fault[0] && odd_count++ == 0)
            first_odd = row;
        good_count += !row->fault[0] && (row->absorption.count || row->scattering.count);
        if (!garbled.text[0])
            qs_name_is_garbled(row->name.text, &garbled);
    }
    if (first_odd && 2 * odd_count > table->row_count)
        return qs_fail(reading->error, "line %d: %s", first_odd->line, first_odd->fault);
    if (good_count == 0)
        return qs_fail(reading->error, "%s",
                       table->quantity == QS_SCATTERING
                           ? "it has absorption only; read it with materials"
                           : "it has no values");
    if (first_odd)
        qs_error_set(&skipped, "%d of %d rows left out, the first at line %d: %s", odd_count,
                     table->row_count, first_odd->line, first_odd->fault);
    warn(table, skipped.text);
    warn(table, reading->doubt.text);
    warn(table, garbled.text);
    return true;
}

static bool read_text(qs_table *table, const char *text, qs_error *error)
{
    static bool (*const readers[])(qs_table_reading *, const char *) = {qs_read_catt, qs_read_odeon,
                                                                        qs_read_sheet};
    qs_table_reading reading = {table, .error = error};
    for (size_t i = 0; i < QS_COUNT(readers) && table->row_count == 0; i++)
        if (!readers[i](&reading, text))
            return false;
    return settle_rows(&reading);
}

/* These hold lists of frequencies too, and could pass for a table. */
static bool is_json(const char *text)
{
    text += strspn(text, " \t\n");
    char next = *text ? text[1 + strspn(text + 1, " \t\n")] : '\0';
    return (*text == '{' || *text == '[') && next && strchr("{[\"", next);
}

static void name_format(const char *file_name, qs_bytes bytes, qs_error *error)
{
    const qs_format *format = qs_format_of(file_name, bytes);
    if (!format &&
        (qs_bytes_start_with(bytes, "PK\3\4") || qs_bytes_start_with(bytes, "\320\317\021\340")))
        format = qs_format_of(".xls", bytes);
    if (format)
        qs_error_set(error, "this is %s; %s", format->name,
                     format->kind >= QS_FORMAT_GLTF ? "read it with open" : format->way_out);
}

bool qs_table_read(qs_table *table, const char *file_name, qs_bytes bytes, qs_error *error)
{
    snprintf(table->file_name, sizeof table->file_name, "%s", file_name);
    char *text = qs_decode_text(bytes, error);
    bool is_other = text && is_json(text), ok = text && !is_other && read_text(table, text, error);
    qs_free(text);
    if (!ok)
        name_format(is_other ? ".json" : file_name, bytes, error);
    return ok;
}

bool qs_table_load(qs_table *table, const char *path, qs_error *error)
{
    size_t size = 0;
    unsigned char *data = qs_file_read(path, QS_TABLE_MAX_MB, &size, error);
    bool ok = data && qs_table_read(table, qs_file_name(path), (qs_bytes){data, size}, error);
    qs_free(data);
    return ok || qs_fail(error, "%.200s: %s", qs_file_name(path), error->text);
}

static bool apply_row(const qs_table_row *row, const char *name, qs_scene_settings *settings,
                      qs_error *error)
{
    for (size_t i = 0; row && !row->fault[0] && i < QS_COUNT(quantities); i++) {
        const qs_curve *curve = qs_row_curve(row, quantities[i]);
        if (curve->count &&
            !qs_scene_settings_set_curve(settings, name, quantities[i], curve, error))
            return false;
    }
    return true;
}

static bool apply_name(const qs_table *table, const char *name, qs_scene_settings *settings,
                       qs_error *error)
{
    const qs_table_row *row = qs_table_find(table, name);
    if (row && row->fault[0])
        return qs_fail(error, "%.200s: line %d: %s", table->file_name, row->line, row->fault);
    return apply_row(row, name, settings, error);
}

bool qs_table_apply(qs_table *table, const qs_geometry *room, qs_scene_settings *settings,
                    qs_error *error)
{
    qs_scene_settings *draft = qs_duplicate(settings, 1, sizeof *settings, error);
    /* A row for "all" goes first, wherever it stands, or it would wipe out those above it. */
    bool ok = draft && apply_name(table, "all", draft, error);
    for (int i = 0; ok && i < settings->material_count; i++) {
        const char *name = settings->materials[i].name.text;
        ok = apply_row(qs_table_find(table, name), name, draft, error);
    }
    for (int i = 0; ok && room && i < room->material_count; i++)
        if (!qs_material_name_equal(room->materials[i].text, "all"))
            ok = apply_name(table, room->materials[i].text, draft, error);
    if (ok)
        *settings = *draft;
    table->is_catalogue = table->row_count > QS_MAX_MATERIALS;
    for (int i = 0; ok && !table->is_catalogue && i < table->row_count; i++) {
        const char *name = table->rows[i].name.text;
        if (name[0] && !qs_material_name_equal(name, "all"))
            table->is_catalogue = !apply_row(&table->rows[i], name, draft, NULL);
    }
    if (ok && !table->is_catalogue)
        *settings = *draft;
    qs_free(draft);
    return ok;
}

void qs_table_furnish(const qs_table *table, qs_quantity quantity, const qs_geometry *room,
                      qs_scene_settings *settings)
{
    for (int i = 0; i < room->material_count; i++) {
        const char *name = room->materials[i].text;
        const qs_table_row *row = qs_table_find(table, name);
        if (row && !row->fault[0] && !qs_material_name_equal(name, "all") &&
            (table->is_catalogue || qs_material_name_equal(name, row->number.text)) &&
            !qs_scene_settings_has(settings, name, quantity))
            qs_scene_settings_set_curve(settings, name, quantity, qs_row_curve(row, quantity),
                                        NULL);
    }
}
