/* Parameter tables. One row describes one field of a plain settings struct, and gives it its
 * message, creation flag, range error, default and line in `dump`. A table ends with a zero row.
 *
 *     const qs_param qs_x_params[] = {
 *         {"mean", QS_REAL(qs_x_settings, mean_ms), .unit = "ms", .min = 0, .max = 2000,
 *          .initial = 180, .help = "centre of the delays"},
 *         {"join", QS_CHOICE(qs_x_settings, join), .choices = join_names, .help = "..."},
 *         {0}};
 */
#ifndef QS_BASE_PARAM_H
#define QS_BASE_PARAM_H

#include "base/error.h"

#include <stddef.h>

enum { QS_MAX_LIST = 64 };

typedef struct {
    int count;
    double values[QS_MAX_LIST];
} qs_list;

typedef enum {
    QS_PARAM_REAL,   /* a double */
    QS_PARAM_WHOLE,  /* an int */
    QS_PARAM_SWITCH, /* a bool, written 0 or 1 */
    QS_PARAM_CHOICE, /* an int or enum: the index of a word in `choices` */
    QS_PARAM_LIST    /* a qs_list of `min_count` to `max_count` numbers, initially empty */
} qs_param_kind;

/* A row's kind and place. The field must have the kind's type, or the row does not compile. */
#define QS_FIELD(type, field) (((type *)0)->field)
#define QS_REAL(type, field)                                                                       \
    .kind = QS_PARAM_REAL, .offset = _Generic(QS_FIELD(type, field), double : offsetof(type, field))
#define QS_WHOLE(type, field)                                                                      \
    .kind = QS_PARAM_WHOLE, .offset = _Generic(QS_FIELD(type, field), int : offsetof(type, field))
#define QS_SWITCH(type, field)                                                                     \
    .kind = QS_PARAM_SWITCH, .max = 1,                                                             \
    .offset = _Generic(QS_FIELD(type, field), bool                                                 \
                       : offsetof(type, field))
#define QS_LIST(type, field)                                                                       \
    .kind = QS_PARAM_LIST, .offset = _Generic(QS_FIELD(type, field), qs_list                       \
                                              : offsetof(type, field))
#define QS_CHOICE(type, field)                                                                     \
    .kind = QS_PARAM_CHOICE,                                                                       \
    .offset = offsetof(type, field) / (sizeof QS_FIELD(type, field) == sizeof(int))

typedef struct {
    const char *name;
    qs_param_kind kind;
    /* Under `ramp` a real number moves gradually unless it `jumps`, and a whole number or a list
     * only if it `ramps`. */
    bool jumps, ramps;
    size_t offset;
    const char *unit; /* NULL for a pure number */
    double min, max, initial;
    const char *const *choices; /* ends with NULL */
    int min_count, max_count;
    /* A word such as "off" or "auto" that stands for `word_value`, which lies outside the range. */
    const char *word;
    double word_value;
    const char *help;
    /* If not NULL, sets the other fields that this one stands for, as a preset's name does. */
    void (*apply)(void *settings);

    /* The time between a ramp's steps, for a change that is costly. 0 is every QS_RAMP_MS. */
    double step_ms;
    /* If not 0, the number that sounds like `word`, so that a ramp can start or end there. */
    double word_near;
} qs_param;

/* NULL if there is no such row. */
const qs_param *qs_param_find(const qs_param *table, const char *name);

/* The bytes that its field takes. */
size_t qs_param_size(const qs_param *param);

/* Gives every field in the table its initial value. */
void qs_params_reset(const qs_param *table, void *settings);

/* The value of any field but a list. */
double qs_param_get(const qs_param *param, const void *settings);
const qs_list *qs_param_list(const qs_param *param, const void *settings);

/* Stores `count` numbers or a word, or changes nothing and says what is allowed. */
bool qs_param_set(const qs_param *param, void *settings, const double *values, int count,
                  qs_error *error);
bool qs_param_set_word(const qs_param *param, void *settings, const char *word, qs_error *error);

/* The word that stands for the field's present value; NULL if it is written as a number. */
const char *qs_param_word(const qs_param *param, double value);

/* What the parameter allows, such as "0 to 2000 ms" or "sum or cnot". */
void qs_param_describe(const qs_param *param, char *text, size_t size);

#endif
