/* One source, several instruction sets.
 *
 * A file named *_simd.c is compiled for the CPU family's baseline (SSE2, NEON) and, on x86, again
 * for AVX2 with FMA; on 32-bit ARM, whose baseline has no vectors, again for NEON. It uses the
 * types of base/vector.h and names its entry points with QS_SIMD:
 *
 *     typedef void qs_comb_kernel(float *line, int frames);     in comb.h
 *     QS_SIMD_DECLARE(qs_comb_kernel, qs_comb_run);
 *
 *     void QS_SIMD(qs_comb_run)(float *line, int frames) {}     in comb_simd.c
 *
 *     x->run = QS_SIMD_PICK(qs_comb_run, qs_simd_best());       once, when x is made
 */
#ifndef QS_BASE_SIMD_H
#define QS_BASE_SIMD_H

typedef enum { QS_SIMD_BASELINE, QS_SIMD_AVX2, QS_SIMD_NEON } qs_simd_level;

/* Floats in the widest vector of any level; pad arrays that kernels share to a multiple of it. */
enum { QS_MAX_LANES = 8 };

/* The best level this CPU reports. QSPACE_SIMD=baseline in the environment lowers it. */
qs_simd_level qs_simd_best(void);

#if defined(QS_BUILDING_AVX2)
#define QS_SIMD(name) name##_avx2
#elif defined(QS_BUILDING_NEON)
#define QS_SIMD(name) name##_neon
#else
#define QS_SIMD(name) name##_baseline
#endif

#if defined(__x86_64__) || defined(__i386__)
#define QS_SIMD_DECLARE(type, name) extern type name##_baseline, name##_avx2
#define QS_SIMD_PICK(name, level) ((level) == QS_SIMD_AVX2 ? name##_avx2 : name##_baseline)
#elif defined(__arm__) && defined(__ARM_PCS_VFP)
#define QS_SIMD_DECLARE(type, name) extern type name##_baseline, name##_neon
#define QS_SIMD_PICK(name, level) ((level) == QS_SIMD_NEON ? name##_neon : name##_baseline)
#else
#define QS_SIMD_DECLARE(type, name) extern type name##_baseline
#define QS_SIMD_PICK(name, level) ((void)(level), name##_baseline)
#endif

#endif
