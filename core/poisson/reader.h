/* The kernels that play a grain of a source, or an envelope other than a sine grain's own. */
#ifndef QS_POISSON_READER_H
#define QS_POISSON_READER_H

#include "poisson/mipmap.h"
#include "poisson/voice.h"

/* What a grain reads. */
typedef struct {
    qs_grain_source view;
    const float *gains; /* for each frame of the coming chunk, or NULL for 1 */
} qs_source_feed;

/* All that readers share. */
typedef struct {
    qs_source_feed feeds[QS_INPUT_SOURCE + 1];
    qs_mipmap *mipmap;
    int64_t now; /* a count of chunks */
    float decay; /* a frame, of the last value of a grain that has lost its source */
} qs_source_set;

typedef struct {
    int source;      /* or QS_NO_SOURCE */
    int level;       /* of the mipmap; -1 past its top speed */
    int64_t length;  /* of the source when the grain began; 0 once it is lost */
    double position; /* at the start of the coming chunk */
    double speed;    /* negative for backwards */
    /* The lowest position of the coming chunk, in fixed point within a tile's span. */
    int64_t at, step, end;
    int64_t key;
    const qs_tile *tile; /* the last used, or NULL */
    const float *coming; /* where in it the next chunk probably lies */
    float last;
} qs_source_reader;

static inline qs_source_reader qs_source_reader_start(int source, int64_t length, double position,
                                                      double speed)
{
    int level = qs_mipmap_level(fabs(speed));
    return (qs_source_reader){.source = source,
                              .level = fabs(speed) < QS_MIPMAP_TOP_SPEED * 1.0001 ? level : -1,
                              .length = length,
                              .position = qs_source_wrap(position, (double)length),
                              .speed = speed};
}

typedef struct {
    /* Adds the grain's next chunk to some buses; the result is always finite. If the source has
     * gone or changed its length, the last value dies away instead. */
    void (*play)(qs_source_reader *reader, qs_envelope *envelope, const qs_source_set *set,
                 const qs_send *sends, int send_count, qs_chunk *buses);

    /* Writes the envelope's next chunk. */
    void (*shape)(qs_envelope *envelope, qs_chunk levels);
} qs_reader_kernels;

typedef const qs_reader_kernels qs_reader_kernel_set;
QS_SIMD_DECLARE(qs_reader_kernel_set, qs_reader_kernels);

/* Has the samples fetched that its next chunk will probably read. */
static inline void qs_source_reader_prefetch(const qs_source_reader *reader)
{
    __builtin_prefetch(reader->tile);
    if (!reader->coming)
        return;
#pragma GCC unroll 8
    for (int i = 0; i < 2 * QS_POISSON_CHUNK; i += 16)
        __builtin_prefetch(reader->coming + i);
}

#endif
