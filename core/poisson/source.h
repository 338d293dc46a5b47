/* Grains that read recorded samples, which their owner may change or take away at any time. */
#ifndef QS_POISSON_SOURCE_H
#define QS_POISSON_SOURCE_H

#include "poisson/voice.h"

#include <math.h>
#include <stddef.h>

/* Sounding grains keep reading their source while newer ones read another, up to this many. */
enum { QS_POISSON_SOURCES = 8, QS_NO_SOURCE = -1 };

/* A view of floats or doubles that lie `stride` bytes apart. `length` is 0 while there are none. */
typedef struct {
    const void *first;
    size_t stride;
    bool doubles;
    int64_t length;
} qs_grain_source;

typedef struct {
    int source;     /* its owner's index, or QS_NO_SOURCE */
    int64_t length; /* of the source when the grain began; 0 once it is lost */
    double position, speed;
    float last;
} qs_source_reader;

/* A position, brought into a looping source. */
static inline double qs_source_wrap(double position, double length)
{
    position -= length * floor(position / length);
    return position >= 0 && position < length ? position : 0;
}

/* `place`, from 0 to 1, chooses among the starts that keep the grain inside the source. A grain
 * longer than the source loops it. */
static inline qs_source_reader qs_source_reader_start(int index, const qs_grain_source *source,
                                                      double place, double speed,
                                                      const qs_voice_shape *shape)
{
    double length = (double)source->length;
    double spare = length - speed * shape->length_frames;
    double start = place * (spare >= 0 ? spare : length) - speed * shape->onset_frames;
    return (qs_source_reader){index, source->length, qs_source_wrap(start, length), speed};
}

/* Reads a chunk with four-point interpolation; the result is always finite. If the source has gone
 * or changed its length, the last value dies away by `decay` a frame instead. */
typedef void qs_source_kernel(qs_source_reader *reader, const qs_grain_source *source, float decay,
                              qs_chunk samples);
QS_SIMD_DECLARE(qs_source_kernel, qs_source_read);

#endif
