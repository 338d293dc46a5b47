/* A list of decaying sines: what sphlate and sphmodal find and sphmodes~ plays.
 *
 * A channel's impulse response at `rate_hz` is the sum over the modes of
 * amplitude * 10^(-3 t / t60) * cos(2 pi f t + phase).
 */
#ifndef QS_DSP_MODE_SET_H
#define QS_DSP_MODE_SET_H

#include "base/error.h"
#include "base/numbers.h"

#include <stddef.h>
#include <stdint.h>

enum { QS_MAX_MODES = 1000000 };

typedef struct {
    double amplitude, phase;
} qs_mode_output;

typedef struct {
    double frequency_hz, t60_ms;
    uint32_t outputs_at; /* into the set's pool, so modes may be reordered or dropped */
} qs_mode;

/* A zeroed set is empty. Fill in the channels and rate before adding modes. */
typedef struct {
    int channels;
    double rate_hz;
    qs_mode *modes;
    size_t count, capacity;
    qs_mode_output *outputs;
    size_t outputs_used, outputs_capacity;
} qs_mode_set;

/* Gives a set that has no memory room for `count` modes, so that adding them copies nothing. */
bool qs_mode_set_expect(qs_mode_set *set, size_t count, qs_error *error);

/* Appends a mode with one output per channel. */
bool qs_mode_set_add(qs_mode_set *set, double frequency_hz, double t60_ms,
                     const qs_mode_output *outputs, qs_error *error);

/* Orders by frequency; modes of equal frequency keep the order in which they were added. */
void qs_mode_set_sort(qs_mode_set *set);

/* Frees what the set holds and leaves it zeroed. */
void qs_mode_set_free(qs_mode_set *set);

static inline const qs_mode_output *qs_mode_outputs(const qs_mode_set *set, const qs_mode *mode)
{
    return set->outputs + mode->outputs_at;
}

#endif
