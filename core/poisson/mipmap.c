#include "poisson/mipmap.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "poisson/mipmap_kernels.h"

#include <gsl/gsl_sf_bessel.h>
#include <string.h>

enum {
    FEWEST_TILES = 256,
    MOST_TILES = 1 << 14,       /* 76 MB */
    LEVEL_TAPS = 64,            /* the filter's length, times the level's top speed */
    WEIGHTS = 178 * LEVEL_TAPS, /* phases times top speed, summed over the levels */
    LONGEST_RUN = (QS_TILE_FILTERED / 2 + LEVEL_TAPS) * QS_MIPMAP_TOP_SPEED
};

struct qs_mipmap {
    const qs_mipmap_kernels *kernels;
    qs_resampler resamplers[QS_MIPMAP_LEVELS]; /* designed on first use */
    int weight_count;

    qs_tile *tiles;
    float *samples;
    int *lists;   /* the first tile for each hash, counted from 1 */
    int capacity; /* a power of two */
    int64_t made; /* tiles; each takes the room of the oldest */

    float weights[WEIGHTS];
    float run[LONGEST_RUN];
};

/* The top speeds are 1, 1.25, 1.5, 2, 2.5, 3, 4 and so on; the spacings half of those. */
static int spacing_eighths(int level)
{
    return (4 + level % 3) << level / 3;
}

double qs_mipmap_spacing(int level)
{
    return spacing_eighths(level) / 8.0;
}

int qs_mipmap_level(double speed)
{
    const double rounding = 1e-4; /* of a grain's frequency, at the speed of a plain interval */
    int level = 0;
    while (level < QS_MIPMAP_LEVELS - 1 && speed > 2 * qs_mipmap_spacing(level) * (1 + rounding))
        level++;
    return level;
}

double qs_mipmap_reach(int level)
{
    return (QS_TILE_FILTERED + LEVEL_TAPS) * qs_mipmap_spacing(level);
}

/* A sinc under Kaiser's window: flat to 0.84 of the level's band, and 80 dB down at its edge. */
static void design_phase(float *weights, int taps, double fraction)
{
    const double beta = 7.86, cutoff = 0.46;
    double sum = 0;
    for (int tap = 0; tap < taps; tap++) {
        double x = (tap + 1 - fraction) / taps * 2 - 1;
        double angle = QS_PI * cutoff * LEVEL_TAPS * x;
        double window = gsl_sf_bessel_I0(beta * sqrt(1 - x * x));
        weights[tap] = (float)(window * (angle != 0 ? sin(angle) / angle : 1));
        sum += weights[tap];
    }
    for (int tap = 0; tap < taps; tap++)
        weights[tap] = (float)(weights[tap] / sum);
}

static const qs_resampler *resampler_for(qs_mipmap *mipmap, int level)
{
    qs_resampler *resampler = &mipmap->resamplers[level];
    if (resampler->weights)
        return resampler;
    int phases = 8, advance = spacing_eighths(level), taps = LEVEL_TAPS * advance / 4;
    for (; phases > 1 && advance % 2 == 0; phases /= 2)
        advance /= 2;
    float *weights = mipmap->weights + mipmap->weight_count;
    mipmap->weight_count += phases * taps;
    for (int phase = 0; phase < phases; phase++)
        design_phase(weights + phase * taps, taps, (double)(phase * advance % phases) / phases);
    *resampler = (qs_resampler){phases, advance, taps, weights};
    return resampler;
}

/* All the levels together have ten times the source's samples. */
static int capacity_for(int64_t source_samples)
{
    int capacity = FEWEST_TILES;
    while (capacity < MOST_TILES && capacity < 10 * source_samples / QS_TILE_SPAN)
        capacity *= 2;
    return capacity;
}

bool qs_mipmap_has_room(const qs_mipmap *mipmap, int64_t source_samples)
{
    return mipmap->capacity >= capacity_for(source_samples);
}

/* The samples are left untouched: a cloud seldom needs most of them, and a page fault costs less
 * than making the tile that causes it. */
qs_mipmap *qs_mipmap_new(int64_t source_samples, qs_simd_level level, qs_error *error)
{
    qs_mipmap *mipmap = qs_alloc(1, sizeof *mipmap, error);
    if (!mipmap)
        return NULL;
    mipmap->kernels = QS_SIMD_PICK(&qs_mipmap_kernels, level);
    mipmap->capacity = capacity_for(source_samples);
    mipmap->tiles = qs_alloc(mipmap->capacity, sizeof(qs_tile), error);
    mipmap->samples = qs_alloc_untouched(mipmap->capacity, QS_TILE_LENGTH * sizeof(float), error);
    mipmap->lists = qs_alloc(mipmap->capacity, sizeof(int), error);
    if (mipmap->tiles && mipmap->samples && mipmap->lists)
        return mipmap;
    qs_mipmap_free(mipmap);
    return NULL;
}

void qs_mipmap_free(qs_mipmap *mipmap)
{
    if (mipmap) {
        qs_free(mipmap->tiles);
        qs_free(mipmap->samples);
        qs_free(mipmap->lists);
    }
    qs_free(mipmap);
}

/* The link that leads to the tile with this key, or that ends its list. */
static int *link_to(qs_mipmap *mipmap, int64_t key)
{
    const uint64_t multiplier = 0x9e3779b97f4a7c15; /* 2^64 over the golden ratio */
    int *link = &mipmap->lists[(uint64_t)key * multiplier >> 40 & (mipmap->capacity - 1)];
    while (*link && mipmap->tiles[*link - 1].key != key)
        link = &mipmap->tiles[*link - 1].next;
    return link;
}

static int slot_for(qs_mipmap *mipmap, int64_t key)
{
    int found = *link_to(mipmap, key);
    if (found)
        return found - 1;
    int slot = (int)(mipmap->made % mipmap->capacity);
    qs_tile *tile = &mipmap->tiles[slot];
    if (mipmap->made++ >= mipmap->capacity)
        *link_to(mipmap, tile->key) = tile->next;
    *link_to(mipmap, key) = slot + 1;
    *tile = (qs_tile){mipmap->samples + (size_t)slot * QS_TILE_LENGTH, key};
    return slot;
}

/* A stretch of a looping source. */
typedef struct {
    int64_t first;
    int count;
} stretch;

static uint64_t checksum_of(const qs_mipmap *mipmap, const qs_grain_source *view, stretch part)
{
    int to_end = (int)QS_MIN(part.count, view->length - part.first);
    int from_start = (int)QS_MIN(part.count - to_end, part.first);
    uint64_t sum = mipmap->kernels->checksum(view, part.first, to_end);
    return from_start ? 3 * sum + mipmap->kernels->checksum(view, 0, from_start) : sum;
}

static void copy_run(qs_mipmap *mipmap, const qs_grain_source *view, stretch part)
{
    for (int done = 0; done < part.count; part.first = 0) {
        int count = (int)QS_MIN(part.count - done, view->length - part.first);
        mipmap->kernels->copy(view, part.first, count, mipmap->run + done);
        done += count;
    }
}

const qs_tile *qs_mipmap_tile(qs_mipmap *mipmap, const qs_grain_source *view, int64_t key,
                              int64_t now)
{
    int slot = slot_for(mipmap, key);
    qs_tile *found = &mipmap->tiles[slot];
    bool same_length = found->source_length == view->length;
    if (same_length && now < found->trusted_until)
        return found;

    /* The filter starts eight samples before the span, where its phase is 0 again. The last tile
     * of a source needs only what a chunk that begins inside the source can reach. */
    int level = (int)(key % QS_MIPMAP_LEVELS);
    int64_t tile = key / QS_MIPMAP_LEVELS / (QS_INPUT_SOURCE + 1);
    const qs_resampler *resampler = resampler_for(mipmap, level);
    int eighths = spacing_eighths(level);
    int64_t span = QS_MIN(view->length * 8 / eighths + 1 - tile * QS_TILE_SPAN, QS_TILE_SPAN);
    int count = (int)span + QS_TILE_LENGTH - QS_TILE_SPAN + QS_TILE_LEAD + 2;
    count += -count & (QS_TILE_BATCH - 1);
    int64_t first = (tile * QS_TILE_SPAN / 8 - 1) * eighths + 1 - resampler->taps / 2;
    int64_t length = QS_MAX(view->length, 1);
    stretch part = {(first % length + length) % length, count / 8 * eighths + resampler->taps};

    uint64_t checksum = checksum_of(mipmap, view, part);
    if (!same_length || checksum != found->checksum) {
        copy_run(mipmap, view, part);
        mipmap->kernels->filter(resampler, mipmap->run, count,
                                mipmap->samples + (size_t)slot * QS_TILE_LENGTH);
    }
    found->checksum = checksum;
    found->source_length = view->length;
    found->trusted_until = now + QS_TILE_TRUSTED_CHUNKS;
    return found;
}
