/* The recent past of a signal, readable as whole chunks at any delay. It keeps no count of time. */
#ifndef QS_LATE_TAIL_HISTORY_H
#define QS_LATE_TAIL_HISTORY_H

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

/* Starts zeroed. The first chunk of the ring is repeated after its end. */
typedef struct {
    float *samples;
    int size, next;
} qs_history;

/* Makes room for delays up to `longest`, keeping the past. What lies before it is silence, and the
 * join is faded. On failure nothing changes. */
bool qs_history_reserve(qs_history *history, int longest, qs_error *error);

/* Its three steps, of which the second may run on another thread. The size is 0 if there is room
 * already. The move leaves the old ring in `larger`. */
int qs_history_size_needed(const qs_history *history, int longest);
bool qs_history_allocate(qs_history *history, int size, qs_error *error);
void qs_history_move(qs_history *history, qs_history *larger);

void qs_history_clear(qs_history *history);
void qs_history_free(qs_history *history);

/* QS_CHUNK samples, starting `age` before the next to be written; the first `age` are valid. */
static inline const float *qs_history_read(const qs_history *history, int age)
{
    int at = history->next - age;
    return history->samples + (at < 0 ? at + history->size : at);
}

/* Appends up to QS_CHUNK samples. */
static inline void qs_history_write(qs_history *history, const float *samples, int frames)
{
    float *ring = history->samples;
    int at = history->next;
    int end = at + frames;
    if (frames == QS_CHUNK)
        memcpy(ring + at, samples, QS_CHUNK * sizeof *ring);
    else
        memcpy(ring + at, samples, frames * sizeof *ring);
    if (end >= history->size) {
        end -= history->size;
        memcpy(ring, ring + history->size, end * sizeof *ring);
    } else if (at < QS_CHUNK) {
        memcpy(ring + history->size, ring, QS_CHUNK * sizeof *ring);
    }
    history->next = end;
}

#endif
