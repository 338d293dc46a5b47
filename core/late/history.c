#include "late/history.h"

#include "base/memory.h"
#include "base/numbers.h"

/* The oldest samples are never read, so that they can be faded when the ring grows. */
enum { TAPER = 512 };

bool qs_history_reserve(qs_history *history, int longest, qs_error *error)
{
    int size = longest + QS_CHUNK + TAPER;
    if (size <= history->size)
        return true;
    size += history->size / 4;
    size += QS_CHUNK - 1 - (size - 1) % QS_CHUNK;
    float *samples = qs_alloc(size + QS_CHUNK, sizeof *samples, error);
    if (!samples)
        return false;
    float *past = samples + size - history->size;
    for (int k = 0, at = history->next; k < history->size; k++) {
        past[k] = history->samples[at] * (k < TAPER ? (1 - cos(QS_PI * k / TAPER)) / 2 : 1);
        at = at + 1 < history->size ? at + 1 : 0;
    }
    memcpy(samples + size, samples, QS_CHUNK * sizeof *samples);
    qs_free(history->samples);
    *history = (qs_history){samples, size};
    return true;
}

void qs_history_silence(qs_history *history)
{
    if (history->samples)
        memset(history->samples, 0, (history->size + QS_CHUNK) * sizeof *history->samples);
}

void qs_history_clear(qs_history *history)
{
    qs_free(history->samples);
    *history = (qs_history){0};
}
