/* Decaying sines that start when they are added and end 180 dB down. */
#ifndef QS_RENDER_PARTIALS_H
#define QS_RENDER_PARTIALS_H

#include "base/error.h"

#include <stddef.h>

enum { QS_MAX_PARTIALS = 4096 };

/* amplitude * 10^(-3 t / t60) * cos(2 pi f t + phase) on one channel, where t counts from the
 * delay. */
typedef struct {
    int channel;
    double frequency_hz, amplitude, phase, t60_ms, delay_ms;
} qs_partial;

/* A zeroed struct is empty. */
typedef struct {
    struct qs_sounding_partial *sounding;
    size_t count, capacity;
} qs_partials;

/* A partial above half the rate is left out. With QS_MAX_PARTIALS sounding, the quietest gives
 * way. */
bool qs_partials_add(qs_partials *partials, const qs_partial *partial, double rate_hz,
                     qs_error *error);

/* For partials that have not begun to sound. */
void qs_partials_change_rate(qs_partials *partials, double rate_hz);

/* Adds to the outputs. */
void qs_partials_run(qs_partials *partials, float *const *outputs, int frames);

/* Frees what it holds and leaves it empty. */
void qs_partials_free(qs_partials *partials);

#endif
