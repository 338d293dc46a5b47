#include "base/simd.h"

#include <stdlib.h>
#include <string.h>

qs_simd_level qs_simd_best(void)
{
    const char *limit = getenv("QSPACE_SIMD");
    if (limit && strcmp(limit, "baseline") == 0)
        return QS_SIMD_BASELINE;
#if defined(__x86_64__) || defined(__i386__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return QS_SIMD_AVX2;
#endif
    return QS_SIMD_BASELINE;
}
