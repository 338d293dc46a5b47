/* A priority queue: a binary heap of numbered items, with the least key first. */
#ifndef QS_EARLY_QUEUE_H
#define QS_EARLY_QUEUE_H

#include <stddef.h>

typedef struct {
    double key;
    int item, other;
} qs_queued;

/* The caller provides the room for its entries. */
typedef struct {
    qs_queued *entries;
    size_t count;
} qs_queue;

static inline void qs_queue_push(qs_queue *queue, qs_queued entry)
{
    size_t at = queue->count++;
    for (; at > 0 && queue->entries[(at - 1) / 2].key > entry.key; at = (at - 1) / 2)
        queue->entries[at] = queue->entries[(at - 1) / 2];
    queue->entries[at] = entry;
}

static inline qs_queued qs_queue_pop(qs_queue *queue)
{
    qs_queued *entries = queue->entries;
    qs_queued first = entries[0];
    qs_queued last = entries[--queue->count];
    size_t at = 0;
    for (size_t child = 1; child < queue->count; at = child, child = 2 * child + 1) {
        child += child + 1 < queue->count && entries[child + 1].key < entries[child].key;
        if (entries[child].key >= last.key)
            break;
        entries[at] = entries[child];
    }
    entries[at] = last;
    return first;
}

#endif
