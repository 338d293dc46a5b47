/* A hash table of the numbers 0 .. capacity - 1, each filed at most once.
 *
 *     for (int i = qs_buckets_first(&table, key); i >= 0; i = table.next[i])
 *
 * meets everything filed under `key`, newest first, among a few strangers. */
#ifndef QS_SCENE_BUCKETS_H
#define QS_SCENE_BUCKETS_H

#include <stdint.h>

#include "base/memory.h"

typedef struct {
    int *heads, *next;
    size_t mask;
} qs_buckets;

/* Folds one more number into a key. */
static inline uint64_t qs_key_with(uint64_t key, int64_t number)
{
    key = (key + (uint64_t)number + 1) * 0x9e3779b97f4a7c15u;
    key = (key ^ key >> 32) * 0xd6e8feb86659fd93u;
    return key ^ key >> 29;
}

static inline bool qs_buckets_init(qs_buckets *table, size_t capacity, qs_error *error)
{
    size_t size = 16;
    while (size < capacity)
        size *= 2;
    table->heads = qs_alloc(size + capacity, sizeof(int), error);
    if (!table->heads)
        return false;
    table->next = table->heads + size;
    table->mask = size - 1;
    for (size_t i = 0; i < size; i++)
        table->heads[i] = -1;
    return true;
}

static inline void qs_buckets_free(qs_buckets *table)
{
    qs_free(table->heads);
    *table = (qs_buckets){0};
}

static inline int qs_buckets_first(const qs_buckets *table, uint64_t key)
{
    return table->heads[key & table->mask];
}

static inline void qs_buckets_add(qs_buckets *table, uint64_t key, int item)
{
    table->next[item] = table->heads[key & table->mask];
    table->heads[key & table->mask] = item;
}

#endif
