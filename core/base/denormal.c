/* Not inline: the call keeps the compiler from moving arithmetic across the change of mode. */
#include "base/denormal.h"

#if defined(__SSE2__)
#include <xmmintrin.h>
#define FLUSH_BITS 0x8040U /* flush results, and read denormal operands as zero */
#define READ_MODE(mode) (mode) = _mm_getcsr()
#define WRITE_MODE(mode) _mm_setcsr((unsigned)(mode))
#elif defined(__aarch64__)
#define FLUSH_BITS (1U << 24)
#define READ_MODE(mode) __asm__ volatile("mrs %0, fpcr" : "=r"(mode))
#define WRITE_MODE(mode) __asm__ volatile("msr fpcr, %0" : : "r"(mode))
#elif defined(__arm__) && defined(__ARM_FP)
#define FLUSH_BITS (1U << 24)
#define READ_MODE(mode) __asm__ volatile("vmrs %0, fpscr" : "=r"(mode))
#define WRITE_MODE(mode) __asm__ volatile("vmsr fpscr, %0" : : "r"(mode))
#else
#define FLUSH_BITS 0U
#define READ_MODE(mode) (mode) = 0
#define WRITE_MODE(mode) (void)(mode)
#endif

qs_float_mode qs_flush_denormals(void)
{
    qs_float_mode saved;
    READ_MODE(saved);
    if ((saved & FLUSH_BITS) != FLUSH_BITS)
        WRITE_MODE(saved | FLUSH_BITS);
    return saved;
}

void qs_restore_float_mode(qs_float_mode saved)
{
    if ((saved & FLUSH_BITS) != FLUSH_BITS)
        WRITE_MODE(saved);
}
