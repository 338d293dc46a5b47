/* The linker's --wrap sends the core's calls here first. */
#include "support/testing.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>

static atomic_long calls;
static atomic_long successes_left = -1;
static atomic_bool failed;

long heap_and_lock_calls(void)
{
    return calls;
}

void fail_allocation_after(long successes)
{
    successes_left = successes;
    failed = false;
}

bool allocation_has_failed(void)
{
    return failed;
}

static bool may_allocate(void)
{
    calls++;
    if (successes_left < 0 || successes_left-- > 0)
        return true;
    failed = true;
    return false;
}

#define WRAP(type, name, ...)                                                                      \
    type __real_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__)

WRAP(void *, malloc, size_t size)
{
    return may_allocate() ? __real_malloc(size) : NULL;
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

WRAP(void *, realloc, void *memory, size_t size)
{
    return may_allocate() ? __real_realloc(memory, size) : NULL;
}

WRAP(int, posix_memalign, void **memory, size_t alignment, size_t size)
{
    return may_allocate() ? __real_posix_memalign(memory, alignment, size) : ENOMEM;
}

WRAP(void, free, void *memory)
{
    calls += memory != NULL;
    __real_free(memory);
}

WRAP(int, pthread_mutex_lock, pthread_mutex_t *mutex)
{
    calls++;
    return __real_pthread_mutex_lock(mutex);
}
