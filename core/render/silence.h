/* How long a signal has been silent. The count stops at QS_ALWAYS_SILENT, so it never wraps. */
#ifndef QS_RENDER_SILENCE_H
#define QS_RENDER_SILENCE_H

#include <stdint.h>

#define QS_ALWAYS_SILENT (INT64_C(1) << 60)

/* The count of trailing zeros after `frames` more samples. */
static inline int64_t qs_count_silence(int64_t silent_frames, const float *samples, int frames)
{
    for (int i = frames - 1; i >= 0; i--)
        if (samples[i] != 0)
            return frames - 1 - i;
    return silent_frames < QS_ALWAYS_SILENT ? silent_frames + frames : silent_frames;
}

#endif
