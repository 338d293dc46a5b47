/* The input filters B(z) that make a network's response dense from its first sample.
 *
 * Each line receives a burst of noise exactly as long as the line, so the network starts in the
 * state that a bare one takes many trips to reach. The input passes through butterflies that turn
 * an impulse into a Golay pair (two short bursts whose power spectra add up to a constant), and
 * each line sums a few taps of these. A filter no longer than its line adds no pole.
 */
#ifndef QS_LATE_NETWORK_DIFFUSION_H
#define QS_LATE_NETWORK_DIFFUSION_H

#include <complex.h>

enum { QS_MAX_TAPS = 128, QS_MAX_BUTTERFLIES = 9 };

typedef struct {
    int line, delay;
    int burst; /* which of the pair */
    double gain;
} qs_tap;

/* Butterfly k turns (p, q) into (p + z^-(2^k) q, p - z^-(2^k) q); both start as the input. No taps
 * means no diffusion. Taps are in the order of their lines. */
typedef struct {
    int butterflies, tap_count;
    qs_tap taps[QS_MAX_TAPS];
} qs_diffusion;

struct qs_network;

/* Needs the network's delays, loss and input vector, and its qs_line_size. */
void qs_diffusion_make(qs_diffusion *diffusion, const struct qs_network *network, int line_size);

/* Writes B(z), one value per line; without diffusion that is the input vector. */
void qs_diffusion_response(const struct qs_network *network, double complex z,
                           double complex *inputs);

#endif
