/* The arithmetic behind a tile of mipmap.h. */
#ifndef QS_POISSON_MIPMAP_KERNELS_H
#define QS_POISSON_MIPMAP_KERNELS_H

#include "poisson/mipmap.h"

/* The filter makes a batch of samples at a time, from a little before the tile to past its end. */
enum { QS_TILE_BATCH = 64, QS_TILE_LEAD = 7, QS_TILE_FILTERED = QS_TILE_LENGTH + 56 };

/* A polyphase low-pass filter that makes `phases` samples for every `advance` of the source. */
typedef struct {
    int phases, advance, taps;
    const float *weights; /* [phase][tap]; phase p begins at source sample p advance / phases */
} qs_resampler;

typedef struct {
    /* Of `count` samples from `first` on, within the source. */
    uint64_t (*checksum)(const qs_grain_source *source, int64_t first, int count);
    void (*copy)(const qs_grain_source *source, int64_t first, int count, float *to);

    /* Filters whole batches, `count` samples in all, and sharpens them into the tile. */
    void (*filter)(const qs_resampler *resampler, const float *from, int count, float *tile);
} qs_mipmap_kernels;

typedef const qs_mipmap_kernels qs_mipmap_kernel_set;
QS_SIMD_DECLARE(qs_mipmap_kernel_set, qs_mipmap_kernels);

#endif
