/* Vectors of the native width, for *_simd.c files; the only place that names CPU intrinsics.
 *
 * The C operators work on them, lane by lane, also with a scalar on one side. A comparison gives a
 * mask for qs_vf_select or qs_vd_select. Loads and stores need no alignment. The width differs
 * between levels, so structs that other files see must not contain these types.
 */
#ifndef QS_BASE_VECTOR_H
#define QS_BASE_VECTOR_H

#include "base/simd.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(QS_BUILDING_AVX2)
#include <immintrin.h>
#define QS_VECTOR_BYTES 32
#define QS_X86(operation) _mm256_##operation
#elif defined(__SSE2__)
#include <emmintrin.h>
#define QS_VECTOR_BYTES 16
#define QS_X86(operation) _mm_##operation
#elif defined(__aarch64__)
#include <arm_neon.h>
#define QS_VECTOR_BYTES 16
#define QS_NEON
#else
#define QS_VECTOR_BYTES 16
#endif

enum { QS_FLOAT_LANES = QS_VECTOR_BYTES / 4, QS_DOUBLE_LANES = QS_VECTOR_BYTES / 8 };

typedef float qs_vf __attribute__((vector_size(QS_VECTOR_BYTES)));
typedef double qs_vd __attribute__((vector_size(QS_VECTOR_BYTES)));
typedef int32_t qs_vi __attribute__((vector_size(QS_VECTOR_BYTES))); /* also masks of qs_vf */
typedef uint32_t qs_vu __attribute__((vector_size(QS_VECTOR_BYTES)));
typedef int64_t qs_vl __attribute__((vector_size(QS_VECTOR_BYTES))); /* also masks of qs_vd */

#define QS_INLINE static inline __attribute__((always_inline))

/* Defines, for qs_vf and for qs_vd: _load, _store, _splat, _index (0, 1, 2, ...), _select, _abs
 * and _sum. */
#define QS_DEFINE_VECTOR(vector, scalar, mask, lanes)                                              \
    typedef scalar vector##_lane;                                                                  \
    QS_INLINE vector vector##_load(const vector##_lane *from)                                      \
    {                                                                                              \
        vector v;                                                                                  \
        memcpy(&v, from, sizeof v);                                                                \
        return v;                                                                                  \
    }                                                                                              \
    QS_INLINE void vector##_store(vector##_lane *to, vector v)                                     \
    {                                                                                              \
        memcpy(to, &v, sizeof v);                                                                  \
    }                                                                                              \
    QS_INLINE vector vector##_splat(scalar value)                                                  \
    {                                                                                              \
        return value - (vector){0};                                                                \
    }                                                                                              \
    QS_INLINE vector vector##_index(void)                                                          \
    {                                                                                              \
        static const scalar index[QS_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};                        \
        return vector##_load(index);                                                               \
    }                                                                                              \
    QS_INLINE vector vector##_select(mask where, vector yes, vector no)                            \
    {                                                                                              \
        return (vector)((where & (mask)yes) | (~where & (mask)no));                                \
    }                                                                                              \
    QS_INLINE vector vector##_abs(vector v)                                                        \
    {                                                                                              \
        return (vector)((mask)v & ~(mask)(-(vector){0}));                                          \
    }                                                                                              \
    QS_INLINE scalar vector##_sum(vector v)                                                        \
    {                                                                                              \
        scalar sum = v[0];                                                                         \
        for (int i = 1; i < (lanes); i++)                                                          \
            sum += v[i];                                                                           \
        return sum;                                                                                \
    }

QS_DEFINE_VECTOR(qs_vf, float, qs_vi, QS_FLOAT_LANES)
QS_DEFINE_VECTOR(qs_vd, double, qs_vl, QS_DOUBLE_LANES)

/* Defines _min and _max, which give `b` where either is NaN, and _sqrt. */
#if defined(QS_X86)
#define QS_DEFINE_VECTOR_MATH(vector, x86, neon, lanes)                                            \
    QS_INLINE vector vector##_min(vector a, vector b)                                              \
    {                                                                                              \
        return QS_X86(min_##x86)(a, b);                                                            \
    }                                                                                              \
    QS_INLINE vector vector##_max(vector a, vector b)                                              \
    {                                                                                              \
        return QS_X86(max_##x86)(a, b);                                                            \
    }                                                                                              \
    QS_INLINE vector vector##_sqrt(vector v)                                                       \
    {                                                                                              \
        return QS_X86(sqrt_##x86)(v);                                                              \
    }
#else
#ifdef QS_NEON
#define QS_TAKE_ROOTS(v, neon, lanes) (v) = vsqrtq_##neon(v)
#else
#define QS_TAKE_ROOTS(v, neon, lanes)                                                              \
    for (int i = 0; i < (lanes); i++)                                                              \
    (v)[i] = sqrt((v)[i])
#endif
#define QS_DEFINE_VECTOR_MATH(vector, x86, neon, lanes)                                            \
    QS_INLINE vector vector##_min(vector a, vector b)                                              \
    {                                                                                              \
        return vector##_select(a < b, a, b);                                                       \
    }                                                                                              \
    QS_INLINE vector vector##_max(vector a, vector b)                                              \
    {                                                                                              \
        return vector##_select(a > b, a, b);                                                       \
    }                                                                                              \
    QS_INLINE vector vector##_sqrt(vector v)                                                       \
    {                                                                                              \
        QS_TAKE_ROOTS(v, neon, lanes);                                                             \
        return v;                                                                                  \
    }
#endif

QS_DEFINE_VECTOR_MATH(qs_vf, ps, f32, QS_FLOAT_LANES)
QS_DEFINE_VECTOR_MATH(qs_vd, pd, f64, QS_DOUBLE_LANES)

/* A load whose result stays in a register. Otherwise GCC reads it from memory at each use, and a
 * matrix product is then bound by its loads. */
QS_INLINE qs_vf qs_vf_load_once(const float *from)
{
    qs_vf v = qs_vf_load(from);
#ifdef QS_X86
    __asm__("" : "+x"(v));
#endif
    return v;
}

/* `v` delayed by 1, 2 or 4 lanes, with the end of `before` moving in. */
QS_INLINE qs_vf qs_vf_delay(qs_vf before, qs_vf v, int lanes)
{
#ifdef QS_BUILDING_AVX2
    __m256i by_four = (__m256i)_mm256_permute2f128_ps(before, v, 0x21);
    return (qs_vf)(lanes == 1   ? _mm256_alignr_epi8((__m256i)v, by_four, 12)
                   : lanes == 2 ? _mm256_alignr_epi8((__m256i)v, by_four, 8)
                                : by_four);
#else
    return lanes == 1   ? (qs_vf){before[3], v[0], v[1], v[2]}
           : lanes == 2 ? (qs_vf){before[2], before[3], v[0], v[1]}
                        : before;
#endif
}

/* Each lane's maximum with the lanes before it. */
QS_INLINE qs_vd qs_vd_running_max(qs_vd v)
{
#ifdef QS_BUILDING_AVX2
    v = qs_vd_max(v, _mm256_permute4x64_pd(v, 0x90));
    return qs_vd_max(v, _mm256_permute4x64_pd(v, 0x40));
#else
    return qs_vd_max(v, qs_vd_splat(v[0]));
#endif
}

/* qs_vf_sum by halves: quicker, and rounded differently. */
QS_INLINE float qs_vf_fold(qs_vf v)
{
#ifdef QS_BUILDING_AVX2
    __m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
    __m128 two = four + _mm_movehl_ps(four, four);
    return two[0] + two[1];
#else
    return (v[0] + v[2]) + (v[1] + v[3]);
#endif
}

/* Lane i is the sum of rows[i], of which there are QS_FLOAT_LANES. */
QS_INLINE qs_vf qs_vf_fold_each(const qs_vf *rows)
{
#ifdef QS_BUILDING_AVX2
    qs_vf pairs[4];
    qs_vf quads[2];
    for (int k = 0; k < 4; k++)
        pairs[k] = _mm256_unpacklo_ps(rows[2 * k], rows[2 * k + 1]) +
                   _mm256_unpackhi_ps(rows[2 * k], rows[2 * k + 1]);
    for (int k = 0; k < 2; k++)
        quads[k] = _mm256_shuffle_ps(pairs[2 * k], pairs[2 * k + 1], 0x44) +
                   _mm256_shuffle_ps(pairs[2 * k], pairs[2 * k + 1], 0xee);
    return _mm256_blend_ps(quads[0], quads[1], 0xf0) +
           _mm256_permute2f128_ps(quads[0], quads[1], 0x21);
#else
    qs_vf sums = {0};
    for (int k = 0; k < 4; k++)
        sums += (qs_vf){rows[0][k], rows[1][k], rows[2][k], rows[3][k]};
    return sums;
#endif
}

/* Transposes a square of QS_FLOAT_LANES vectors in place. */
QS_INLINE void qs_vf_transpose(qs_vf *rows)
{
#ifdef QS_BUILDING_AVX2
    qs_vf pairs[8];
    qs_vf quads[8];
    for (int k = 0; k < 8; k += 2) {
        pairs[k] = _mm256_unpacklo_ps(rows[k], rows[k + 1]);
        pairs[k + 1] = _mm256_unpackhi_ps(rows[k], rows[k + 1]);
    }
    for (int k = 0; k < 8; k += 2) {
        int from = k - k % 4 / 2;
        quads[k] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0x44);
        quads[k + 1] = _mm256_shuffle_ps(pairs[from], pairs[from + 2], 0xee);
    }
    for (int k = 0; k < 4; k++) {
        rows[k] = _mm256_permute2f128_ps(quads[k], quads[k + 4], 0x20);
        rows[k + 4] = _mm256_permute2f128_ps(quads[k], quads[k + 4], 0x31);
    }
#else
    const qs_vf old[4] = {rows[0], rows[1], rows[2], rows[3]};
    for (int k = 0; k < 4; k++)
        rows[k] = (qs_vf){old[0][k], old[1][k], old[2][k], old[3][k]};
#endif
}

/* Four neighbouring floats for each lane: lane i of columns[k] is rows[i][k]. */
QS_INLINE void qs_vf_gather_fours(const float *const rows[QS_FLOAT_LANES], qs_vf columns[4])
{
#ifdef QS_X86
    qs_vf fours[4];
    for (int k = 0; k < 4; k++)
#ifdef QS_BUILDING_AVX2
        fours[k] = _mm256_loadu2_m128(rows[k + 4], rows[k]);
#else
        fours[k] = qs_vf_load(rows[k]);
#endif
    for (int k = 0; k < 4; k += 2) {
        qs_vf low =
            k ? QS_X86(unpackhi_ps)(fours[0], fours[1]) : QS_X86(unpacklo_ps)(fours[0], fours[1]);
        qs_vf high =
            k ? QS_X86(unpackhi_ps)(fours[2], fours[3]) : QS_X86(unpacklo_ps)(fours[2], fours[3]);
        columns[k] = QS_X86(shuffle_ps)(low, high, 0x44);
        columns[k + 1] = QS_X86(shuffle_ps)(low, high, 0xee);
    }
#else
    for (int k = 0; k < 4; k++)
        columns[k] = qs_vf_load(rows[k]);
    qs_vf_transpose(columns);
#endif
}

/* Bit i is set where lane i of the mask is. */
QS_INLINE unsigned qs_vi_bits(qs_vi mask)
{
#ifdef QS_X86
    return (unsigned)QS_X86(movemask_ps)((qs_vf)mask);
#else
    unsigned bits = 0;
    for (int i = 0; i < QS_FLOAT_LANES; i++)
        bits |= (unsigned)(mask[i] & 1) << i;
    return bits;
#endif
}

/* Between QS_DOUBLE_LANES floats in memory and a vector of doubles. */
typedef float qs_vf_half __attribute__((vector_size(QS_VECTOR_BYTES / 2)));

QS_INLINE qs_vd qs_vd_load_floats(const float *from)
{
#ifdef QS_BUILDING_AVX2
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    qs_vf_half v;
    memcpy(&v, from, sizeof v);
    return __builtin_convertvector(v, qs_vd);
#endif
}

QS_INLINE void qs_vd_store_floats(float *to, qs_vd v)
{
    qs_vf_half narrow = __builtin_convertvector(v, qs_vf_half);
    memcpy(to, &narrow, sizeof narrow);
}

#endif
