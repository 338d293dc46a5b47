/* The grains that are sounding. Each keeps the level, the speakers and the source it began with,
 * which is why no change of settings can click. Only _new and _reserve allocate. */
#ifndef QS_POISSON_POOL_H
#define QS_POISSON_POOL_H

#include "poisson/reader.h"

typedef struct qs_pool qs_pool;

/* How one grain is to be played. */
typedef struct {
    qs_grain grain;          /* its amplitude is the one heard */
    double delay_s;          /* from the start of the coming chunk, and within it */
    const float *gains;      /* one per channel; NULL sends it to the centre bus */
    qs_source_reader reader; /* its source is QS_NO_SOURCE for a sine */
} qs_pool_entry;

qs_pool *qs_pool_new(int channels, qs_simd_level level, qs_error *error);
void qs_pool_free(qs_pool *pool);

/* Makes room for this many grains. On failure nothing changes. */
bool qs_pool_reserve(qs_pool *pool, int voices, qs_error *error);

/* Sounding grains keep their pitch and their end; those that no longer fit the rate are dropped. */
void qs_pool_set_rate(qs_pool *pool, double rate_hz);

int qs_pool_count(const qs_pool *pool);
void qs_pool_clear(qs_pool *pool);

/* The caller keeps the count within what it reserved. */
void qs_pool_add(qs_pool *pool, const qs_pool_entry *entry);

/* The grains that read this source let go of it and die away. */
void qs_pool_release_source(qs_pool *pool, int source);

/* The grains keep their places in a source that has had samples put in before index `at`. */
void qs_pool_widen_source(qs_pool *pool, int source, int64_t at, int64_t samples);

/* For when the mipmap is replaced. */
void qs_pool_forget_tiles(qs_pool *pool);

/* Adds the next chunk to those of the buses: one per channel, then the centre. */
void qs_pool_mix(qs_pool *pool, const qs_source_set *sources, qs_chunk *chunks);

#endif
