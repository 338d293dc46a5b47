/* Saving responses. */
#ifndef QS_MEASURE_WAV_H
#define QS_MEASURE_WAV_H

#include "base/numbers.h"
#include "base/task.h"

#include <stddef.h>

/* Owns its channels, which come from qs_alloc. Starts zeroed. */
typedef struct {
    int channel_count;
    size_t frames;
    double rate_hz;
    float *channels[QS_MAX_CHANNELS];
} qs_recording;

void qs_recording_free(qs_recording *recording);

/* As 32-bit floats. A failure leaves an existing file as it was. */
bool qs_recording_write(const qs_recording *recording, const char *path, qs_task *task,
                        qs_error *error);

#endif
