#include "poisson/source.h"

#include "base/numbers.h"
#include "base/vector.h"

/* Up to this speed, all that a chunk passes over is copied in one go. */
enum { TAPS = 4, FASTEST_RUN = 16 };

/* Samples beyond this, and those that are not numbers, read as silence. */
static const float largest_sample = 1e6F;

/* The samples around each frame's position, and how far past the second of them it lies. */
typedef struct {
    float taps[QS_POISSON_CHUNK][TAPS];
    qs_chunk fractions;
} neighbours;

static void copy_straight(const qs_grain_source *source, int64_t first, int count,
                          float *restrict to)
{
    const void *from = (const char *)source->first + (size_t)first * source->stride;
    size_t step = source->stride / (source->doubles ? sizeof(double) : sizeof(float));
    if (source->doubles)
        for (int i = 0; i < count; i++)
            to[i] = (float)((const double *)from)[i * step];
    else if (step == 2) /* Pd's usual arrays; a constant lets the compiler use vectors */
        for (int i = 0; i < count; i++)
            to[i] = ((const float *)from)[2 * i];
    else
        for (int i = 0; i < count; i++)
            to[i] = ((const float *)from)[i * step];
}

/* Begins one sample before `index`. */
static void copy_looping(const qs_grain_source *source, int64_t index, int count, float *to)
{
    int64_t first = (index > 0 ? index : source->length) - 1;
    for (int done = 0; done < count; first = 0) {
        int part = (int)QS_MIN(count - done, source->length - first);
        copy_straight(source, first, part, to + done);
        done += part;
    }
}

/* Positions within the run are in fixed point, with 32 bits of fraction. */
static void gather_from_run(const qs_source_reader *reader, const qs_grain_source *source,
                            neighbours *found)
{
    float run[FASTEST_RUN * QS_POISSON_CHUNK + TAPS];
    int64_t index = (int64_t)reader->position;
    int64_t start = (int64_t)((reader->position - (double)index) * 0x1p32);
    int64_t step = (int64_t)(reader->speed * 0x1p32);
    copy_looping(source, index, (int)((start + step * (QS_POISSON_CHUNK - 1)) >> 32) + TAPS, run);
#pragma GCC unroll 8
    for (int i = 0; i < QS_POISSON_CHUNK; i++)
        memcpy(found->taps[i], run + ((start + step * i) >> 32), sizeof found->taps[i]);
    for (uint32_t i = 0; i < QS_POISSON_CHUNK; i++)
        found->fractions[i] =
            (float)(int32_t)(((uint32_t)start + (uint32_t)step * i) >> 1) * 0x1p-31F;
}

static void gather_each(const qs_source_reader *reader, const qs_grain_source *source,
                        neighbours *found)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        double position =
            qs_source_wrap(reader->position + reader->speed * i, (double)source->length);
        found->fractions[i] = (float)(position - floor(position));
        copy_looping(source, (int64_t)position, TAPS, found->taps[i]);
    }
}

/* The cubic through four neighbours, between the middle two. */
QS_INLINE float interpolate(const float taps[TAPS], float t)
{
    float slope = taps[2] - taps[1];
    float bend = (taps[3] - taps[0] - 3 * slope) * t + taps[3] + 2 * taps[0] - 3 * taps[1];
    return taps[1] + t * (slope - (1 - t) * bend * (1.0F / 6));
}

void QS_SIMD(qs_source_read)(qs_source_reader *reader, const qs_grain_source *source, float decay,
                             qs_chunk samples)
{
    if (source->length != reader->length)
        reader->length = 0;
    if (reader->length <= 0) {
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            samples[i] = reader->last *= decay;
        return;
    }

    neighbours found;
    if (reader->speed <= FASTEST_RUN)
        gather_from_run(reader, source, &found);
    else
        gather_each(reader, source, &found);
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        float value = interpolate(found.taps[i], found.fractions[i]);
        samples[i] = fabsf(value) < largest_sample ? value : 0;
    }
    reader->position =
        qs_source_wrap(reader->position + reader->speed * QS_POISSON_CHUNK, (double)source->length);
    reader->last = samples[QS_POISSON_CHUNK - 1];
}
