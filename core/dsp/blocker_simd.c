#include "dsp/blocker.h"

#include "base/vector.h"

enum { STRIDE = QS_BLOCKER_STRIDE, CHUNK = QS_CHUNK, LANES = QS_FLOAT_LANES };

static const float zeros[CHUNK];

/* For a vector or for one sample, in the same order of operations as moving_sum. */
#define PAIR(load, at) (load(at) + load((at)-1))
#define SUM_OF_EIGHT(load, at)                                                                     \
    ((PAIR(load, at) + PAIR(load, (at)-2)) + (PAIR(load, (at)-4) + PAIR(load, (at)-6)))
#define NEXT_OFFSET(earlier, sum, leak) ((1 - (leak)) * (earlier) + (leak) / STRIDE * (sum))

static void run_part(qs_blocker *blocker, float leak, float weight, const float *except,
                     float *signal, qs_frame_span span)
{
    float *seen = blocker->seen + STRIDE, *offset = blocker->offset + STRIDE;
    for (int i = span.from; i < span.to; i++)
        seen[i] = weight * (signal[i] - except[i]);
    int i = span.from;
    for (; i + LANES <= span.to; i += LANES) {
        qs_vf earlier = qs_vf_load(offset + i - STRIDE);
        qs_vf next = NEXT_OFFSET(earlier, SUM_OF_EIGHT(qs_vf_load, seen + i), leak);
        qs_vf_store(offset + i, next);
        qs_vf_store(signal + i, qs_vf_load(signal + i) - next);
    }
    for (; i < span.to; i++) {
        offset[i] = NEXT_OFFSET(offset[i - STRIDE], SUM_OF_EIGHT(*, seen + i), leak);
        signal[i] -= offset[i];
    }
    if (span.to == CHUNK) {
        memcpy(blocker->seen, blocker->seen + CHUNK, sizeof(float[STRIDE]));
        memcpy(blocker->offset, blocker->offset + CHUNK, sizeof(float[STRIDE]));
    }
}

/* The last vector's sums of one, two and four frames. */
typedef struct {
    qs_vf ones, twos, fours;
} sums;

QS_INLINE qs_vf moving_sum(sums *last, qs_vf ones)
{
    qs_vf twos = ones + qs_vf_delay(last->ones, ones, 1);
    qs_vf fours = twos + qs_vf_delay(last->twos, twos, 2);
    qs_vf eights = fours + qs_vf_delay(last->fours, fours, 4);
    *last = (sums){ones, twos, fours};
    return eights;
}

/* Stays in registers: a load that spans two fresh stores would wait for both. */
static void run_whole(qs_blocker *blocker, float leak, float weight, const float *except,
                      float *signal)
{
    enum { WAYS = STRIDE / LANES };
    sums last = {0};
    qs_vf seen[WAYS], offset[WAYS];
    for (int way = 0; way < WAYS; way++) {
        moving_sum(&last, qs_vf_load(blocker->seen + way * LANES));
        offset[way] = qs_vf_load(blocker->offset + way * LANES);
    }
    for (int i = 0; i < CHUNK; i += STRIDE) {
        for (int way = 0, at = i; way < WAYS; way++, at += LANES) {
            qs_vf samples = qs_vf_load(signal + at);
            seen[way] = weight * (samples - qs_vf_load(except + at));
            qs_vf sum = moving_sum(&last, seen[way]);
            offset[way] = NEXT_OFFSET(offset[way], sum, leak);
            qs_vf_store(signal + at, samples - offset[way]);
        }
    }
    for (int way = 0; way < WAYS; way++) {
        qs_vf_store(blocker->seen + way * LANES, seen[way]);
        qs_vf_store(blocker->offset + way * LANES, offset[way]);
    }
}

void QS_SIMD(qs_blocker_run)(qs_blocker *blocker, float leak, float weight, const float *except,
                             float *signal, qs_frame_span span)
{
    if (span.to - span.from == CHUNK)
        run_whole(blocker, leak, weight, except ? except : zeros, signal);
    else
        run_part(blocker, leak, weight, except ? except : zeros, signal, span);
}
