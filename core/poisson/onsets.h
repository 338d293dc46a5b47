/* When grains begin, and on which layer.
 *
 * Independent Poisson processes add up to one process at the sum of their rates, in which each
 * event belongs to a layer with a probability in proportion to that layer's rate. Drawing them so
 * gives the events in order of time, at a cost that does not grow with the number of layers. The
 * wait for the next event is held in expected events, not in time: it stays right when the rates
 * change, and is as precise after a year as at the start. */
#ifndef QS_POISSON_ONSETS_H
#define QS_POISSON_ONSETS_H

#include "base/random.h"
#include "poisson/settings.h"

/* No more events than this in a second come forth, since each costs time. Keeping a share of a
 * Poisson process's events leaves a Poisson process, so a denser one simply runs at this rate. */
enum { QS_POISSON_MAX_PER_S = 1000000 };

typedef struct {
    qs_random gaps;
    double chances[QS_POISSON_MAX_LAYERS][2]; /* the draw behind each layer's rate */
    double summed_rates[QS_POISSON_MAX_LAYERS];
    int layers;
    double wait;
    double skipped; /* the fraction of an event not yet counted */
} qs_onsets;

/* Makes a new draw. Call qs_onsets_set_rates after it. */
void qs_onsets_restart(qs_onsets *onsets, qs_random random);

void qs_onsets_set_rates(qs_onsets *onsets, const qs_poisson_settings *settings);

/* Events per second of one layer, counted from 1, and of all that come forth. */
double qs_onsets_layer_rate(const qs_onsets *onsets, int layer);
double qs_onsets_total_rate(const qs_onsets *onsets);

/* Moves `time_s` on to the next event, or to `end_s` and returns false if that comes first. */
bool qs_onsets_next(qs_onsets *onsets, double *time_s, double end_s);

/* How many events beyond QS_POISSON_MAX_PER_S are left out of a further span of time. */
int64_t qs_onsets_skip(qs_onsets *onsets, double span_s);

/* The layer of an event, for a chance that is uniform in [0, 1). */
int qs_onsets_layer(const qs_onsets *onsets, double chance);

#endif
