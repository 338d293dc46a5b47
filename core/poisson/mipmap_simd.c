#include "poisson/mipmap_kernels.h"

#include "base/numbers.h"
#include "base/vector.h"

enum { LANES = QS_FLOAT_LANES };

static const char *address_of(const qs_grain_source *source, int64_t index)
{
    return (const char *)source->first + (size_t)index * source->stride;
}

/* Fletcher's two sums. Folding the high bits down first keeps changes of sign from cancelling. */
static uint64_t checksum(const qs_grain_source *source, int64_t first, int count)
{
    const char *bytes = address_of(source, first);
    size_t size = (size_t)count * source->stride, at = 0;
    qs_vu sums = {0}, sums_of_sums = {0};
#pragma GCC unroll 4
    for (; at + sizeof sums <= size; at += sizeof sums) {
        qs_vu bits;
        memcpy(&bits, bytes + at, sizeof bits);
        sums += bits ^ (bits >> 15);
        sums_of_sums += sums;
    }
    const uint64_t multiplier = 0x9e3779b97f4a7c15; /* 2^64 over the golden ratio */
    uint64_t sum = 0;
    for (int lane = 0; lane < LANES; lane++)
        sum = sum * multiplier + ((uint64_t)sums_of_sums[lane] << 32 | sums[lane]);
    for (; at < size; at += sizeof(uint32_t)) {
        uint32_t bits;
        memcpy(&bits, bytes + at, sizeof bits);
        sum = sum * multiplier + bits;
    }
    return sum;
}

static void copy(const qs_grain_source *source, int64_t first, int count, float *restrict to)
{
    if (!source->doubles && source->stride == 2 * sizeof(float)) {
        /* Pd's usual arrays; a constant stride lets the compiler use vectors. */
        const float *from = (const float *)address_of(source, first);
        for (int i = 0; i < count; i++)
            to[i] = qs_source_tame(from[2 * i]);
    } else {
        for (int i = 0; i < count; i++)
            to[i] = qs_source_sample(source, first + i);
    }
}

/* Successive outputs of one phase, which share their weights. */
QS_INLINE qs_vf filter_phase(const float *from, int advance, const float *weights, int taps)
{
    qs_vf sums[LANES] = {0};
    for (int tap = 0; tap < taps; tap += LANES) {
        qs_vf weight = qs_vf_load_once(weights + tap);
#pragma GCC unroll 8
        for (int i = 0; i < LANES; i++)
            sums[i] += weight * qs_vf_load(from + i * advance + tap);
    }
    qs_vf_transpose(sums);
    for (int width = LANES / 2; width > 0; width /= 2)
        for (int i = 0; i < width; i++)
            sums[i] += sums[i + width];
    return sums[0];
}

/* Undoes the droop of reader_simd.c's spline, to within 0.25 dB. With its correction c = 1/30 and
 * s = 4 sin^2(w / 2), the inverse of its response begins 1 + a s + b s^2, where a = 1/6 + c and
 * b = a^2/2 + a/12 + c^2/2 + 1/720. */
static void sharpen(const float *restrict from, int count, float *restrict to)
{
    const float a = 0.2F, b = 139.0F / 3600;
    for (int i = 0; i < count; i++)
        to[i] = (1 + 2 * a + 6 * b) * from[i + 2] - (a + 4 * b) * (from[i + 1] + from[i + 3]) +
                b * (from[i] + from[i + 4]);
}

static void filter(const qs_resampler *resampler, const float *from, int count, float *tile)
{
    float filtered[QS_TILE_FILTERED] = {0};
    int phases = resampler->phases, advance = resampler->advance, taps = resampler->taps;
    for (int done = 0; done < count; done += phases * LANES, from += advance * LANES) {
        for (int phase = 0; phase < phases; phase++) {
            qs_vf values = filter_phase(from + phase * advance / phases, advance,
                                        resampler->weights + phase * taps, taps);
            for (int i = 0; i < LANES; i++)
                filtered[done + i * phases + phase] = values[i];
        }
    }
    sharpen(filtered + QS_TILE_LEAD - 2, QS_MIN(count - QS_TILE_LEAD - 2, QS_TILE_LENGTH), tile);
}

const qs_mipmap_kernels QS_SIMD(qs_mipmap_kernels) = {checksum, copy, filter};
