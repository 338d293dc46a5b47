#include "late/tail/history.h"

#include "base/memory.h"
#include "base/numbers.h"

/* The oldest samples are never read, so that they can be faded when the ring grows. */
enum { TAPER = 512 };

int qs_history_size_needed(const qs_history *history, int longest)
{
    int size = longest + QS_CHUNK + TAPER;
    if (size <= history->size)
        return 0;
    size += history->size / 4;
    return size + QS_CHUNK - 1 - (size - 1) % QS_CHUNK;
}

bool qs_history_allocate(qs_history *history, int size, qs_error *error)
{
    float *samples = qs_alloc(size + QS_CHUNK, sizeof *samples, error);
    if (samples)
        *history = (qs_history){samples, size};
    return samples != NULL;
}

void qs_history_move(qs_history *history, qs_history *larger)
{
    qs_history old = *history;
    *history = *larger;
    *larger = old;
    if (!old.samples)
        return;
    float *past = history->samples + history->size - old.size;
    memcpy(past, old.samples + old.next, (old.size - old.next) * sizeof *past);
    memcpy(past + old.size - old.next, old.samples, old.next * sizeof *past);
    for (int k = 0; k < TAPER; k++)
        past[k] = (float)(past[k] * ((1 - cos(QS_PI * k / TAPER)) / 2));
    memcpy(history->samples + history->size, history->samples, QS_CHUNK * sizeof *past);
}

bool qs_history_reserve(qs_history *history, int longest, qs_error *error)
{
    int size = qs_history_size_needed(history, longest);
    qs_history larger;
    if (!size)
        return true;
    if (!qs_history_allocate(&larger, size, error))
        return false;
    qs_history_move(history, &larger);
    qs_history_free(&larger);
    return true;
}

void qs_history_clear(qs_history *history)
{
    if (history->samples)
        memset(history->samples, 0, (history->size + QS_CHUNK) * sizeof *history->samples);
}

void qs_history_free(qs_history *history)
{
    qs_free(history->samples);
    *history = (qs_history){0};
}
