/* A network as a sum of modes. */
#ifndef QS_LATE_POLES_MODES_H
#define QS_LATE_POLES_MODES_H

#include "base/task.h"
#include "dsp/mode_set.h"
#include "late/network/network.h"

enum { QS_MAX_MODAL_ORDER = 1000000 };

typedef struct {
    double low_hz, high_hz;
    size_t most; /* keeps this many of the modes with the most energy; 0 keeps all */
} qs_mode_range;

/* Over all frequencies. found + at_zero is the sum of the delays. */
typedef struct {
    int found;   /* conjugates and repeats included */
    int at_zero; /* of a singular matrix; they are echoes that end, and make no modes */
} qs_pole_count;

/* Fills a zeroed set, sorted by frequency, or fails if it cannot show that no pole is missing.
 *
 * A conjugate pair is one mode, and a real pole a mode at 0 Hz or half the rate. A pole of
 * multiplicity m is m equal modes. Where it adds terms like n p^n, as equal combs in series do, a
 * small ring of modes about it stands for them. Time counts from the placement's onset.
 *
 * The time taken goes with the order, and with the cube of the number of lines. */
bool qs_network_modes(const qs_network *network, qs_mode_range range, qs_mode_set *set,
                      qs_pole_count *count, qs_task *task, qs_error *error);

#endif
