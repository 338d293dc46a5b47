#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <malloc.h>
#else
#include <sys/mman.h>
#endif

enum { HUGE_PAGE_BYTES = 2 << 20 };

static void *aligned_block(size_t bytes, bool wants_huge_pages)
{
#ifdef _WIN32
    (void)wants_huge_pages;
    return _aligned_malloc(bytes, QS_ALIGNMENT);
#else
    void *memory = NULL;
    bool is_large = wants_huge_pages && bytes >= HUGE_PAGE_BYTES;
    if (is_large)
        bytes += -bytes % HUGE_PAGE_BYTES;
    if (posix_memalign(&memory, is_large ? HUGE_PAGE_BYTES : QS_ALIGNMENT, bytes) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    /* Hundreds of delay lines, each on its own small page, overrun the address cache. */
    if (is_large)
        madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return memory;
#endif
}

void qs_free(void *memory)
{
#ifdef _WIN32
    _aligned_free(memory);
#else
    free(memory);
#endif
}

static void *find_room(size_t count, size_t item_size, bool wants_huge_pages, qs_error *error)
{
    size_t bytes = 0;
    void *memory = NULL;
    if (!__builtin_mul_overflow(count, item_size, &bytes) && bytes <= PTRDIFF_MAX)
        memory = aligned_block(bytes ? bytes : 1, wants_huge_pages);
    if (!memory)
        qs_error_set(error, "out of memory: %.3g MB were needed",
                     (double)count * (double)item_size / 1e6);
    return memory;
}

void *qs_alloc_untouched(size_t count, size_t item_size, qs_error *error)
{
    return find_room(count, item_size, false, error);
}

/* Room for `count` items, the first `kept` of them copied from `items` and the rest zero. */
static void *allocate(size_t count, size_t item_size, const void *items, size_t kept,
                      qs_error *error)
{
    char *memory = find_room(count, item_size, true, error);
    if (!memory)
        return NULL;
    size_t kept_bytes = kept * item_size;
    if (kept_bytes)
        memcpy(memory, items, kept_bytes);
    memset(memory + kept_bytes, 0, count * item_size - kept_bytes);
    return memory;
}

void *qs_alloc(size_t count, size_t item_size, qs_error *error)
{
    return allocate(count, item_size, NULL, 0, error);
}

void *qs_duplicate(const void *items, size_t count, size_t item_size, qs_error *error)
{
    return allocate(count, item_size, items, count, error);
}

bool qs_grow(void *items_address, size_t *capacity, size_t needed, size_t item_size,
             qs_error *error)
{
    if (needed <= *capacity)
        return true;
    size_t count = *capacity + *capacity / 2 + 8;
    if (count < needed)
        count = needed;
    void *old = NULL;
    memcpy(&old, items_address, sizeof old);
    void *fresh = allocate(count, item_size, old, *capacity, error);
    if (!fresh)
        return false;
    qs_free(old);
    memcpy(items_address, &fresh, sizeof fresh);
    *capacity = count;
    return true;
}
