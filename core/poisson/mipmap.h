/* Band-limited copies of the sources, so that a grain can read fast without aliasing: mip-mapping
 * (Williams, "Pyramidal parametrics", 1983), with three levels to the octave.
 *
 * A level serves speeds up to its own top speed. It holds only what stays under half the sample
 * rate at that speed, oversampled twice, so that four-point interpolation is enough. It is made a
 * tile at a time, when a grain first needs it, and kept until the room is needed. The owner may
 * rewrite a source without notice, so a tile in use is checked against it every few chunks.
 * Only _new allocates. */
#ifndef QS_POISSON_MIPMAP_H
#define QS_POISSON_MIPMAP_H

#include "base/simd.h"
#include "poisson/grain.h"
#include "poisson/source.h"

enum {
    QS_MIPMAP_LEVELS = 16,
    QS_MIPMAP_TOP_SPEED = 32,
    QS_TILE_TRUSTED_CHUNKS = 96, /* after a check */
    /* In a level's samples. A chunk that begins within the span ends within the tile. */
    QS_TILE_SPAN = 1024,
    QS_TILE_LENGTH = QS_TILE_SPAN + 2 * QS_POISSON_CHUNK + 8
};

/* samples[1] lies at the start of the span. */
typedef struct {
    const float *samples;
    int64_t key;
    int64_t trusted_until; /* a count of chunks */
    int64_t source_length;
    uint64_t checksum;
    int next; /* in the list of those whose keys hash alike, counted from 1 */
} qs_tile;

typedef struct qs_mipmap qs_mipmap;

/* With room for every level of this many samples, up to a limit. */
qs_mipmap *qs_mipmap_new(int64_t source_samples, qs_simd_level level, qs_error *error);
void qs_mipmap_free(qs_mipmap *mipmap);

/* Whether a new one would have no more room. */
bool qs_mipmap_has_room(const qs_mipmap *mipmap, int64_t source_samples);

/* The level for a speed of up to QS_MIPMAP_TOP_SPEED. */
int qs_mipmap_level(double speed);

/* The source's samples from one of the level's to the next. */
double qs_mipmap_spacing(int level);

/* How far from a position, to either side, the source can bear on its tile. */
double qs_mipmap_reach(int level);

/* Names the tile whose span begins at `index` x QS_TILE_SPAN. */
static inline int64_t qs_tile_key(int source, int level, int64_t index)
{
    return (index * (QS_INPUT_SOURCE + 1) + source) * QS_MIPMAP_LEVELS + level;
}

/* The next call may give the tile's room to another key. `now` counts chunks. */
const qs_tile *qs_mipmap_tile(qs_mipmap *mipmap, const qs_grain_source *view, int64_t key,
                              int64_t now);

#endif
