/* A delay line that can grow while it plays, and from which a span at any delay is a plain array.
 *
 *     qs_delay_line line = {0};
 *     qs_delay_line_reserve(&line, longest_delay + QS_CHUNK, NULL, error);
 *     qs_delay_line_write(&line, input, frames);
 *     const float *delayed = qs_delay_line_read(&line, delay + frames);
 *
 * It keeps no count of time.
 */
#ifndef QS_DSP_DELAY_LINE_H
#define QS_DSP_DELAY_LINE_H

#include "base/numbers.h"
#include "base/supply.h"

#include <string.h>

/* The most frames in one read or write. A ring's first span is repeated after its end. */
enum { QS_DELAY_SPAN = 144 };

/* Starts zeroed, with no room, for one signal of floats; or set the last two fields first. */
typedef struct {
    void *samples;
    int size, next;
    int extra_rows; /* further signals, each qs_delay_line_stride after the one before */
    bool has_doubles;
} qs_delay_line;

/* Makes room to read `reach` frames back, keeping the past. What lies before that is silence, and
 * the join is faded. On failure nothing changes. `supply` may be NULL. */
bool qs_delay_line_reserve(qs_delay_line *line, int reach, qs_supply *supply, qs_error *error);

/* Asks for what that would take. */
void qs_delay_line_ask(const qs_delay_line *line, int reach, qs_supply *supply);

void qs_delay_line_clear(qs_delay_line *line);
void qs_delay_line_free(qs_delay_line *line);

static inline int qs_delay_line_stride(const qs_delay_line *line)
{
    return line->size + QS_DELAY_SPAN;
}

/* The index of the frame that lies `age` before the next to be written. */
static inline int qs_delay_line_index(const qs_delay_line *line, int age)
{
    int at = line->next - age;
    return at < 0 ? at + line->size : at;
}

/* A span from that frame on. Past its first `age` frames it is finite and means nothing. */
static inline const float *qs_delay_line_read(const qs_delay_line *line, int age)
{
    return (const float *)line->samples + qs_delay_line_index(line, age);
}

static inline const double *qs_delay_line_read_doubles(const qs_delay_line *line, int age)
{
    return (const double *)line->samples + qs_delay_line_index(line, age);
}

/* Stores one row's next frames, of `width` bytes each. Advance after the last row. */
static inline void qs_delay_line_put(const qs_delay_line *line, int row, const void *samples,
                                     size_t width, int frames)
{
    char *ring = (char *)line->samples + width * row * qs_delay_line_stride(line);
    char *repeat = ring + width * line->size;
    int at = line->next;
    if (frames == QS_CHUNK && width == sizeof(float)) /* short and known: copied without a call */
        memcpy(ring + width * at, samples, width * QS_CHUNK);
    else
        memcpy(ring + width * at, samples, width * frames);
    if (at + frames > line->size)
        memcpy(ring, repeat, width * (at + frames - line->size));
    else if (at < QS_DELAY_SPAN)
        memcpy(repeat + width * at, samples, width * QS_MIN(frames, QS_DELAY_SPAN - at));
}

static inline void qs_delay_line_advance(qs_delay_line *line, int frames)
{
    line->next += line->next + frames < line->size ? frames : frames - line->size;
}

static inline void qs_delay_line_write(qs_delay_line *line, const float *samples, int frames)
{
    qs_delay_line_put(line, 0, samples, sizeof *samples, frames);
    qs_delay_line_advance(line, frames);
}

#endif
