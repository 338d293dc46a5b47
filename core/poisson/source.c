#include "poisson/source.h"

#include "base/numbers.h"

/* Samples beyond this, and those that are not numbers, read as silence. */
static const float largest_sample = 1e6F;

static double wrapped(double position, double length)
{
    position -= length * floor(position / length);
    return position >= 0 && position < length ? position : 0;
}

qs_source_reader qs_source_reader_start(int index, const qs_grain_source *source, double place,
                                        double speed, const qs_voice_shape *shape)
{
    double length = (double)source->length;
    double spare = length - speed * shape->length_frames;
    double start = place * (spare >= 0 ? spare : length);
    return (qs_source_reader){index, source->length,
                              wrapped(start - speed * shape->onset_frames, length), speed};
}

static inline float sample_at(const qs_grain_source *source, bool doubles, int64_t index)
{
    const void *at = (const char *)source->first + (size_t)index * source->stride;
    return doubles ? (float)*(const double *)at : *(const float *)at;
}

/* The cubic through four neighbours, between the middle two. */
static inline float interpolate(float a, float b, float c, float d, float t)
{
    float bend = (d - a - 3 * (c - b)) * t + d + 2 * a - 3 * b;
    return b + t * (c - b - (1 - t) * bend * (1.0F / 6));
}

typedef struct {
    qs_chunk taps[4], fractions;
} neighbours;

static inline void gather_inside(const qs_source_reader *reader, const qs_grain_source *source,
                                 bool doubles, neighbours *found)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        double position = reader->position + reader->speed * i;
        int64_t index = (int64_t)position;
        found->fractions[i] = (float)(position - (double)index);
        for (int tap = 0; tap < 4; tap++)
            found->taps[tap][i] = sample_at(source, doubles, index + tap - 1);
    }
}

static void gather_looping(const qs_source_reader *reader, const qs_grain_source *source,
                           neighbours *found)
{
    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        double position = wrapped(reader->position + reader->speed * i, (double)source->length);
        int64_t index = (int64_t)position;
        found->fractions[i] = (float)(position - (double)index);
        index = (index > 0 ? index : source->length) - 1;
        for (int tap = 0; tap < 4; tap++) {
            found->taps[tap][i] = sample_at(source, source->doubles, index);
            index = index + 1 < source->length ? index + 1 : 0;
        }
    }
}

void qs_source_read(qs_source_reader *reader, const qs_grain_source *source, float decay,
                    qs_chunk samples)
{
    if (source->length != reader->length)
        reader->length = 0;
    if (reader->length == 0) {
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            samples[i] = reader->last *= decay;
        return;
    }

    neighbours found;
    double end = reader->position + reader->speed * QS_POISSON_CHUNK;
    if (reader->position < 1 || end + 3 >= (double)source->length)
        gather_looping(reader, source, &found);
    else if (source->doubles)
        gather_inside(reader, source, true, &found);
    else
        gather_inside(reader, source, false, &found);

    for (int i = 0; i < QS_POISSON_CHUNK; i++) {
        float value = interpolate(found.taps[0][i], found.taps[1][i], found.taps[2][i],
                                  found.taps[3][i], found.fractions[i]);
        samples[i] = fabsf(value) < largest_sample ? value : 0;
    }
    reader->position = wrapped(end, (double)source->length);
    reader->last = samples[QS_POISSON_CHUNK - 1];
}
