/* Allocation that checks sizes and explains failure. Never call these while processing audio. */
#ifndef QS_BASE_MEMORY_H
#define QS_BASE_MEMORY_H

#include "base/error.h"

#include <stddef.h>

#define QS_COUNT(array) (sizeof(array) / sizeof((array)[0]))

enum { QS_ALIGNMENT = 64 };

/* Zeroed room for `count` items, aligned to a cache line; NULL only on failure, even for none.
 * Every page is touched, so the audio thread takes no page faults in it later. */
void *qs_alloc(size_t count, size_t item_size, qs_error *error);

/* The same, but neither zeroed nor touched: its cost is spread over the writes that fill it. */
void *qs_alloc_untouched(size_t count, size_t item_size, qs_error *error);

/* A copy of `count` items in memory from qs_alloc. */
void *qs_duplicate(const void *items, size_t count, size_t item_size, qs_error *error);

/* Makes room for at least `needed` items in a growing array, keeping its contents and zeroing the
 * rest. `items_address` is the address of the array's pointer, which may start as NULL. On failure
 * nothing changes.
 *
 *     if (!qs_grow(&mesh->faces, &mesh->capacity, mesh->count + 1, sizeof *mesh->faces, error))
 */
bool qs_grow(void *items_address, size_t *capacity, size_t needed, size_t item_size,
             qs_error *error);

/* Frees memory from the functions above. Accepts NULL. */
void qs_free(void *memory);

#endif
