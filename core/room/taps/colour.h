/* A path's band gains as the weights of a few fixed one-pole filters in parallel.
 *
 * All paths have the same poles, so weights can glide and add like the responses that they stand
 * for. The fit starts from the minimum-phase response and then gives up phase for magnitude. */
#ifndef QS_ROOM_TAPS_COLOUR_H
#define QS_ROOM_TAPS_COLOUR_H

#include "render/minimum_phase.h"

/* Weight 0 is on the input x, and weight k on the state s = poles[k] * s + x. */
enum { QS_COLOUR_WEIGHTS = 8, QS_COLOUR_NODES = 11 };

void qs_colour_poles(double rate_hz, float poles[QS_COLOUR_WEIGHTS]);

/* How long the slowest pole takes to fall by 120 dB. */
int qs_colour_ring_frames(double rate_hz);

/* A plain value. */
typedef struct {
    int band_count;
    qs_phase_rule phases;
    struct qs_colour_node {
        int band;     /* the one below, or the first */
        double share; /* of the band after it */
        double importance;
        double complex responses[QS_COLOUR_WEIGHTS];
        double products[QS_COLOUR_WEIGHTS][QS_COLOUR_WEIGHTS];
    } nodes[QS_COLOUR_NODES];
    float poles[QS_COLOUR_WEIGHTS];
} qs_colour_fitter;

void qs_colour_fitter_init(qs_colour_fitter *fitter, const double *bands_hz, int band_count,
                           double rate_hz);

/* From a signed gain per band. Equal gains use the first weight alone. */
void qs_colour_fit(const qs_colour_fitter *fitter, const double *gains,
                   float weights[QS_COLOUR_WEIGHTS]);

#endif
