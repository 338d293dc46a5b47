#include "base/simd.h"

#include <stdlib.h>
#include <string.h>

#if defined(__arm__) && defined(__linux__)
#include <sys/auxv.h>
#endif

qs_simd_level qs_simd_best(void)
{
    const char *limit = getenv("QSPACE_SIMD");
    if (limit && strcmp(limit, "baseline") == 0)
        return QS_SIMD_BASELINE;
#if defined(__x86_64__) || defined(__i386__)
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return QS_SIMD_AVX2;
#elif defined(__arm__) && defined(__linux__)
    const unsigned long wanted = HWCAP_ARM_NEON | HWCAP_ARM_VFPv4;
    if ((getauxval(AT_HWCAP) & wanted) == wanted)
        return QS_SIMD_NEON;
#endif
    return QS_SIMD_BASELINE;
}
