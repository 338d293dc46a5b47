/* A dying tail passes through denormal numbers, which many CPUs handle a hundred times slower.
 * Hosts differ in whether they flush them to zero, so each process function does it itself:
 *
 *     qs_float_mode saved = qs_flush_denormals();
 *     ...
 *     qs_restore_float_mode(saved);
 */
#ifndef QS_BASE_DENORMAL_H
#define QS_BASE_DENORMAL_H

#include <stdint.h>

typedef uintptr_t qs_float_mode;

/* Makes this thread treat denormals as zero, and returns the mode it had. */
qs_float_mode qs_flush_denormals(void);

void qs_restore_float_mode(qs_float_mode saved);

#endif
