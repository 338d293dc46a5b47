/* A delay line of doubles from which any chunk can be read as one plain array. */
#ifndef QS_QFDN_LINE_H
#define QS_QFDN_LINE_H

#include "base/error.h"

/* How many values may be read from the address that qs_qfdn_line_at gives. */
enum { QS_QFDN_LINE_SPAN = 96 };

/* Starts zeroed, with no room. */
typedef struct {
    double *values; /* the first QS_QFDN_LINE_SPAN are repeated after the last */
    int capacity;
    int position; /* of the next value written */
} qs_qfdn_line;

/* Makes room for `frames`, keeping the contents. Their oldest `taper` frames, which must not be
 * in use, are faded, so that a longer delay meets no step where they begin. If `spare` is an empty
 * line with the room, the two change places and nothing is allocated; it may be NULL. */
bool qs_qfdn_line_reserve(qs_qfdn_line *line, int frames, int taper, qs_qfdn_line *spare,
                          qs_error *error);

void qs_qfdn_line_free(qs_qfdn_line *line);
void qs_qfdn_line_clear(qs_qfdn_line *line);

/* Up to QS_QFDN_LINE_SPAN values. */
void qs_qfdn_line_write(qs_qfdn_line *line, const double *values, int count);

/* The values from `delay` frames ago onwards. */
static inline const double *qs_qfdn_line_at(const qs_qfdn_line *line, int delay)
{
    int start = line->position - delay;
    return line->values + (start < 0 ? start + line->capacity : start);
}

#endif
