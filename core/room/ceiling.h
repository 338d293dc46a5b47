/* Keeps all channels under full scale by one gain, with no delay: the gain drops within the sample
 * that would pass, holds, and returns slowly. A plain value. */
#ifndef QS_ROOM_CEILING_H
#define QS_ROOM_CEILING_H

#include <stdbool.h>

#define QS_ROOM_CEILING 0.98

typedef struct {
    double gain, release;
    int hold_frames, hold_left;
} qs_ceiling;

void qs_ceiling_init(qs_ceiling *ceiling, double rate_hz);

/* In place, on up to a chunk. While not `engaged`, the gain only returns. */
void qs_ceiling_process(qs_ceiling *ceiling, bool engaged, float *const *channels,
                        int channel_count, int frames);

#endif
