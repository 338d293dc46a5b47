#include "base/param.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

const qs_param *qs_param_find(const qs_param *table, const char *name)
{
    for (; table && table->name; table++)
        if (strcmp(table->name, name) == 0)
            return table;
    return NULL;
}

size_t qs_param_size(const qs_param *param)
{
    static const size_t sizes[] = {[QS_PARAM_REAL] = sizeof(double),
                                   [QS_PARAM_WHOLE] = sizeof(int),
                                   [QS_PARAM_SWITCH] = sizeof(bool),
                                   [QS_PARAM_CHOICE] = sizeof(int),
                                   [QS_PARAM_LIST] = sizeof(qs_list)};
    return sizes[param->kind];
}

static void store(const qs_param *param, void *settings, double value)
{
    void *field = (char *)settings + param->offset;
    if (param->kind == QS_PARAM_REAL)
        *(double *)field = value;
    else if (param->kind == QS_PARAM_SWITCH)
        *(bool *)field = value != 0;
    else
        *(int *)field = (int)value;
}

static void store_list(const qs_param *param, void *settings, const double *values, int count)
{
    qs_list list = {.count = count};
    for (int i = 0; i < count; i++)
        list.values[i] = values[i];
    memcpy((char *)settings + param->offset, &list, sizeof list);
}

void qs_params_reset(const qs_param *table, void *settings)
{
    for (; table && table->name; table++) {
        if (table->kind == QS_PARAM_LIST)
            store_list(table, settings, NULL, 0);
        else
            store(table, settings, table->initial);
    }
}

double qs_param_get(const qs_param *param, const void *settings)
{
    const void *field = (const char *)settings + param->offset;
    if (param->kind == QS_PARAM_REAL)
        return *(const double *)field;
    if (param->kind == QS_PARAM_SWITCH)
        return *(const bool *)field;
    return *(const int *)field;
}

const qs_list *qs_param_list(const qs_param *param, const void *settings)
{
    return (const void *)((const char *)settings + param->offset);
}

const char *qs_param_word(const qs_param *param, double value)
{
    if (param->kind == QS_PARAM_CHOICE)
        return param->choices[(int)value];
    return param->word && value == param->word_value ? param->word : NULL;
}

void qs_param_describe(const qs_param *param, char *text, size_t size)
{
    text[0] = '\0';
    if (param->kind == QS_PARAM_CHOICE) {
        qs_text_append_choices(text, size, param->choices);
        return;
    }
    if (param->kind == QS_PARAM_SWITCH) {
        qs_text_append(text, size, "0 or 1");
        return;
    }
    if (param->kind == QS_PARAM_LIST && param->min_count == param->max_count)
        qs_text_append(text, size, "%d numbers from ", param->max_count);
    else if (param->kind == QS_PARAM_LIST)
        qs_text_append(text, size, "%d to %d numbers from ", param->min_count, param->max_count);
    else if (param->kind == QS_PARAM_WHOLE)
        qs_text_append(text, size, "a whole number from ");
    qs_text_append(text, size, "%.10g to %.10g", param->min, param->max);
    if (param->unit)
        qs_text_append(text, size, " %s", param->unit);
    if (param->word)
        qs_text_append(text, size, " or %s", param->word);
}

static bool refuse(const qs_param *param, const char *given, qs_error *error)
{
    char allowed[QS_ERROR_LENGTH];
    qs_param_describe(param, allowed, sizeof allowed);
    return qs_fail(error, "%s takes %s, not %.80s", param->name, allowed, given);
}

static bool allows(const qs_param *param, double value)
{
    bool is_whole = param->kind == QS_PARAM_WHOLE || param->kind == QS_PARAM_SWITCH;
    return param->kind != QS_PARAM_CHOICE && value >= param->min && value <= param->max &&
           (!is_whole || value == floor(value));
}

bool qs_param_set(const qs_param *param, void *settings, const double *values, int count,
                  qs_error *error)
{
    char given[40] = "";
    bool is_list = param->kind == QS_PARAM_LIST;
    if (is_list ? count < param->min_count || count > param->max_count : count != 1) {
        qs_text_append(given, sizeof given, "%d value%s", count, count == 1 ? "" : "s");
        return refuse(param, count ? given : "nothing", error);
    }
    for (int i = 0; i < count; i++) {
        if (!allows(param, values[i])) {
            qs_text_append(given, sizeof given, "%.8g", values[i]);
            return refuse(param, given, error);
        }
    }
    if (is_list)
        store_list(param, settings, values, count);
    else
        store(param, settings, values[0]);
    if (param->apply)
        param->apply(settings);
    return true;
}

bool qs_param_set_word(const qs_param *param, void *settings, const char *word, qs_error *error)
{
    int choice = param->kind == QS_PARAM_CHOICE ? qs_text_find(param->choices, word) : -1;
    if (choice >= 0)
        store(param, settings, choice);
    else if (param->word && strcmp(param->word, word) == 0)
        store(param, settings, param->word_value);
    else
        return refuse(param, word, error);
    if (param->apply)
        param->apply(settings);
    return true;
}
