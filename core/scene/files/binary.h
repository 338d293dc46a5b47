/* Numbers in binary files, whatever the machine's own byte order. */
#ifndef QS_SCENE_FILES_BINARY_H
#define QS_SCENE_FILES_BINARY_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline uint64_t qs_binary_unsigned(const unsigned char *at, int size, bool big_endian)
{
    uint64_t bits = 0;
    for (int i = 0; i < size; i++)
        bits = bits << 8 | at[big_endian ? i : size - 1 - i];
    return bits;
}

/* Of 4 or 8 bytes. */
static inline double qs_binary_real(const unsigned char *at, int size, bool big_endian)
{
    uint64_t bits = qs_binary_unsigned(at, size, big_endian);
    uint32_t narrow_bits = (uint32_t)bits;
    float narrow;
    double wide;
    memcpy(&narrow, &narrow_bits, sizeof narrow);
    memcpy(&wide, &bits, sizeof wide);
    return size == 4 ? narrow : wide;
}

#endif
