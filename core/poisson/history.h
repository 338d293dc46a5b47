/* The last seconds of the cloud's input, in a ring that grains read as a looping source. A grain is
 * placed so that the write head never crosses what it reads. Starts zeroed. */
#ifndef QS_POISSON_HISTORY_H
#define QS_POISSON_HISTORY_H

#include "base/error.h"
#include "poisson/source.h"

typedef struct {
    float *samples;
    int64_t length;
    int64_t head; /* where the next sample goes */
} qs_history;

/* Makes room for grains to read this far back. The ring grows by silence put in at the head. On
 * failure nothing changes. */
bool qs_history_reserve(qs_history *history, double frames, qs_error *error);
void qs_history_free(qs_history *history);
void qs_history_clear(qs_history *history);

void qs_history_write(qs_history *history, const float *samples, int frames);
qs_grain_source qs_history_view(const qs_history *history);

/* The newest samples, oldest first; no more than were reserved. */
void qs_history_copy(const qs_history *history, float *to, int64_t frames);

/* The longest grain that stays within a history at this speed, in the same unit. */
double qs_history_longest_grain(double length, double speed);

/* How far behind the head such a grain begins, in `frames` of history. `place` is 0 for the oldest
 * sound that it can read and 1 for the newest. */
double qs_history_delay(double frames, double speed, double grain_frames, double place);

#endif
