#include "poisson/history.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "poisson/limiter.h"
#include "poisson/mipmap.h"

#include <string.h>

enum { MOST_SAMPLES = 1 << 26 };

/* A tile that a grain reads holds neither the newest samples nor the oldest. A grain's first and
 * last chunks begin or end outside it. */
static double margin_frames(int level)
{
    return qs_mipmap_reach(level) + QS_POISSON_CHUNK * (1 + 2 * qs_mipmap_spacing(level));
}

bool qs_history_reserve(qs_history *history, double frames, qs_error *error)
{
    double needed = frames + 2 * margin_frames(QS_MIPMAP_LEVELS - 1) +
                    (QS_LIMITER_MAX_LEAD + 1) * QS_POISSON_CHUNK;
    if (needed <= (double)history->length)
        return true;
    if (frames > MOST_SAMPLES)
        return qs_fail(error, "history is too long for this sample rate; it holds %d samples",
                       MOST_SAMPLES);
    /* Growing by half at least, it is copied only a few times as a slider rises. */
    int64_t length = QS_MAX((int64_t)needed + 1, history->length * 3 / 2);
    float *samples = qs_alloc((size_t)length, sizeof *samples, error);
    if (!samples)
        return false;
    if (history->samples) {
        int64_t older = history->length - history->head;
        memcpy(samples, history->samples, sizeof *samples * (size_t)history->head);
        memcpy(samples + length - older, history->samples + history->head,
               sizeof *samples * (size_t)older);
    }
    qs_free(history->samples);
    history->samples = samples;
    history->length = length;
    return true;
}

void qs_history_free(qs_history *history)
{
    qs_free(history->samples);
}

void qs_history_clear(qs_history *history)
{
    if (history->samples)
        memset(history->samples, 0, sizeof(float) * (size_t)history->length);
}

void qs_history_write(qs_history *history, const float *samples, int frames)
{
    for (int done = 0; done < frames;) {
        int count = (int)QS_MIN(frames - done, history->length - history->head);
        memcpy(history->samples + history->head, samples + done, sizeof *samples * count);
        history->head = (history->head + count) % history->length;
        done += count;
    }
}

qs_grain_source qs_history_view(const qs_history *history)
{
    return (qs_grain_source){history->samples, sizeof(float), false, history->length};
}

void qs_history_copy(const qs_history *history, float *to, int64_t frames)
{
    int64_t newer = QS_MIN(frames, history->head), older = frames - newer;
    memcpy(to, history->samples + history->length - older, sizeof *to * (size_t)older);
    memcpy(to + older, history->samples + history->head - newer, sizeof *to * (size_t)newer);
}

/* A grain falls behind the head by 1 - speed with each frame. */
double qs_history_longest_grain(double length, double speed)
{
    return speed != 1 ? length / fabs(1 - speed) : INFINITY;
}

double qs_history_delay(double frames, double speed, double grain_frames, double place)
{
    double drift = (1 - speed) * grain_frames;
    return margin_frames(qs_mipmap_level(fabs(speed))) + fmax(-drift, 0) +
           (1 - place) * fmax(frames - fabs(drift), 0);
}
