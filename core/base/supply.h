/* Memory made ahead of time on another thread, so that the thread which plays need not wait for it.
 *
 *     qs_supply_ask(&supply, least, bytes);                   for each block that a change needs
 *     qs_supply_fill(&supply, error);                         on any thread
 *     block = qs_supply_take(&supply, least, &bytes, error);  in the change
 *     qs_supply_retire(&supply, outgrown_block);
 *     qs_supply_free(&supply);                                on any thread
 *
 * `take` and `retire` allocate and free on the spot if the supply is NULL or cannot serve them.
 */
#ifndef QS_BASE_SUPPLY_H
#define QS_BASE_SUPPLY_H

#include "base/memory.h"

enum {
    QS_SUPPLY_BLOCKS = 256,
    /* Allocating this much takes about as long as a block of audio. */
    QS_QUICK_BYTES = 2 << 20
};

typedef struct {
    void *memory;
    size_t bytes;
    bool is_promised;
} qs_supply_block;

/* Starts zeroed. */
typedef struct {
    qs_supply_block blocks[QS_SUPPLY_BLOCKS];
    int count;
    size_t lacking; /* the bytes asked for that no block serves */
} qs_supply;

/* A block of `bytes`, unless there is one of `least` that is not promised yet. */
void qs_supply_ask(qs_supply *supply, size_t least, size_t bytes);

/* Afterwards nothing is promised, so asking again tells whether the supply still suffices. */
bool qs_supply_fill(qs_supply *supply, qs_error *error);

/* Zeroed memory of at least `least` bytes and about `*bytes`, which becomes its size. */
void *qs_supply_take(qs_supply *supply, size_t least, size_t *bytes, qs_error *error);

/* Leaves memory from qs_alloc, or NULL, to be freed with the supply. */
void qs_supply_retire(qs_supply *supply, void *memory);

void qs_supply_free(qs_supply *supply);

#endif
