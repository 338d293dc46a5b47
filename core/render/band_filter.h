/* One bank of fixed filters that gives any number of paths each its own band gains.
 *
 * A path is added to the bank's input buses with weights of its own, and the bank runs once on the
 * sums. The weights are solved so that the path's response has exactly its gain at each band
 * centre, with the phase of the minimum-phase filter through those gains: nothing rings before the
 * path, and nothing is late. Bus 0 passes straight through, and a flat path uses no other.
 */
#ifndef QS_RENDER_BAND_FILTER_H
#define QS_RENDER_BAND_FILTER_H

#include "base/error.h"

enum { QS_MAX_BUSES = 114, QS_BUS_FRAMES = 64 };

typedef float qs_bus[QS_BUS_FRAMES];

typedef struct qs_band_filter qs_band_filter;

/* `bands_hz` rise. Bands that the rate cannot carry, that lie below 1 Hz, or within 1 % of the one
 * before, are left out. */
qs_band_filter *qs_band_filter_new(const double *bands_hz, int band_count, int channels,
                                   double rate_hz, qs_error *error);
void qs_band_filter_free(qs_band_filter *filter);

bool qs_band_filter_has_bands(const qs_band_filter *filter, const double *bands_hz, int band_count);

/* An even number. */
int qs_band_filter_bus_count(const qs_band_filter *filter);

/* How long the bank takes to ring out by 120 dB. */
int qs_band_filter_ring_frames(const qs_band_filter *filter);

/* Writes one weight per bus for a signed gain per band. Returns whether any but the first is
 * used. */
bool qs_band_filter_weights(const qs_band_filter *filter, const double *gains, float *weights);

/* Filters a channel's buses and adds the result to `output`. */
void qs_band_filter_run(qs_band_filter *filter, int channel, qs_bus *buses, float *output,
                        int frames);

void qs_band_filter_clear(qs_band_filter *filter);

#endif
