/* Recorded samples for grains to read, which their owner may change or take away at any time. */
#ifndef QS_POISSON_SOURCE_H
#define QS_POISSON_SOURCE_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sounding grains keep reading their source while newer ones read another, up to this many. The
 * cloud's own input has the index after them. */
enum { QS_POISSON_SOURCES = 8, QS_INPUT_SOURCE = QS_POISSON_SOURCES, QS_NO_SOURCE = -1 };

/* A view of floats or doubles that lie `stride` bytes apart. `length` is 0 while there are none. */
typedef struct {
    const void *first;
    size_t stride;
    bool doubles;
    int64_t length;
} qs_grain_source;

/* Samples beyond a million, and those that are not numbers, read as silence. */
static inline float qs_source_tame(float sample)
{
    return fabsf(sample) < 1e6F ? sample : 0;
}

static inline float qs_source_sample(const qs_grain_source *source, int64_t index)
{
    const void *at = (const char *)source->first + (size_t)index * source->stride;
    return qs_source_tame(source->doubles ? (float)*(const double *)at : *(const float *)at);
}

/* A position, brought into a looping source. */
static inline double qs_source_wrap(double position, double length)
{
    if (position >= 0 && position < length)
        return position;
    position -= length * floor(position / length);
    return position >= 0 && position < length ? position : 0;
}

#endif
