/* What tells a path from the others, from one set to the next. */
#ifndef QS_RENDER_CHAIN_HASH_H
#define QS_RENDER_CHAIN_HASH_H

#include <stdint.h>

static inline uint64_t qs_chain_hash(const int32_t *chain, int order)
{
    uint64_t hash = (uint64_t)order;
    for (int i = 0; i < order; i++) {
        hash = (hash + 1 + (uint32_t)chain[i]) * UINT64_C(0x9e3779b97f4a7c15);
        hash ^= hash >> 29;
    }
    return hash;
}

#endif
