#include "qfdn/line.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "qfdn/fade.h"

#include <string.h>

static void copy(double *to, const double *from, int count)
{
    memcpy(to, from, (size_t)count * sizeof *to);
}

static void take_contents(qs_qfdn_line *line, const qs_qfdn_line *old, int taper)
{
    int older = old->capacity - old->position;
    copy(line->values, old->values + old->position, older);
    copy(line->values + older, old->values, old->position);
    for (int i = 0; i < QS_MIN(taper, old->capacity); i++)
        line->values[i] *= qs_qfdn_fade(i, taper);
    copy(line->values + line->capacity, line->values, QS_QFDN_LINE_SPAN);
    line->position = old->capacity;
}

static bool allocate(qs_qfdn_line *line, int frames, qs_error *error)
{
    line->capacity = frames + 2 * QS_QFDN_LINE_SPAN + (-frames & 7);
    line->values = qs_alloc((size_t)line->capacity + QS_QFDN_LINE_SPAN, sizeof(double), error);
    return line->values != NULL;
}

bool qs_qfdn_line_reserve(qs_qfdn_line *line, int frames, int taper, qs_qfdn_line *spare,
                          qs_error *error)
{
    if (frames <= line->capacity)
        return true;
    bool takes_spare = spare && frames <= spare->capacity;
    qs_qfdn_line grown = takes_spare ? *spare : (qs_qfdn_line){0};
    /* Growing by half keeps a slider from allocating at every step. */
    if (!takes_spare && !allocate(&grown, QS_MAX(frames, line->capacity * 3 / 2), error))
        return false;
    if (line->values)
        take_contents(&grown, line, taper);
    if (takes_spare)
        *spare = *line;
    else
        qs_free(line->values);
    *line = grown;
    return true;
}

void qs_qfdn_line_free(qs_qfdn_line *line)
{
    qs_free(line->values);
    *line = (qs_qfdn_line){0};
}

void qs_qfdn_line_clear(qs_qfdn_line *line)
{
    memset(line->values, 0, ((size_t)line->capacity + QS_QFDN_LINE_SPAN) * sizeof(double));
    line->position = 0;
}

void qs_qfdn_line_write(qs_qfdn_line *line, const double *values, int count)
{
    double *start = line->values + line->position;
    copy(start, values, count);
    if (line->position < QS_QFDN_LINE_SPAN)
        copy(start + line->capacity, values, QS_MIN(count, QS_QFDN_LINE_SPAN - line->position));
    line->position += count;
    if (line->position >= line->capacity) {
        line->position -= line->capacity;
        copy(line->values, line->values + line->capacity, line->position);
    }
}
