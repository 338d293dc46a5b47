/* Errors travel back to the caller as words a patcher can act on.
 *
 * A function that can fail takes a qs_error and returns false or NULL:
 *
 *     if (lines > 64)
 *         return qs_fail(error, "%d lines is too many; up to 64 are allowed", lines);
 */
#ifndef QS_BASE_ERROR_H
#define QS_BASE_ERROR_H

#include <stdbool.h>

#if defined(__MINGW32__) && !defined(__clang__)
#define QS_PRINTF(text, first) __attribute__((format(gnu_printf, text, first)))
#else
#define QS_PRINTF(text, first) __attribute__((format(printf, text, first)))
#endif

enum { QS_ERROR_LENGTH = 512 };

typedef struct {
    char text[QS_ERROR_LENGTH];
} qs_error;

/* Replaces the message, cutting it to fit. The arguments may include the old message, so that a
 * caller can add context. `error` may be NULL. */
void qs_error_set(qs_error *error, const char *format, ...) QS_PRINTF(2, 3);

static inline bool qs_false(void)
{
    return false;
}

/* Sets the message and is false. A macro, so that static analysis sees the value. */
#define qs_fail(error, ...) (qs_error_set(error, __VA_ARGS__), qs_false())

#endif
