/* A feedback delay network in numbers:
 *
 *     x = B(z) u + G(z) x,   G(z) = diag(a_i(f) z^-d_i) M,   y_k = c_k . x
 *
 * B is the vector b, or with diffusion a short filter per line. With `late`, a delay and a gain per
 * band stand in front. A qs_network owns no memory and takes about 70 kB; its fields are read
 * freely.
 */
#ifndef QS_LATE_NETWORK_NETWORK_H
#define QS_LATE_NETWORK_NETWORK_H

#include "late/network/diffusion.h"
#include "late/network/settings.h"

/* What stands in front of the network. */
typedef struct {
    int onset_samples;
    qs_curve gain_db;
} qs_placement;

typedef struct qs_network {
    double rate_hz;
    int lines, channels;
    int delays[QS_MAX_LINES];
    int order, shortest, longest; /* the delays' sum and extremes */
    double mix[QS_MAX_LINES][QS_MAX_LINES];
    qs_mix_kind mix_kind; /* all but QS_MIX_ROWS are orthogonal */
    /* Set by qs_network_find_passive: whether it is stable whatever the delays, and whether it
     * still would be with half the loss. */
    bool passive, has_margin;
    qs_loss_kind loss_kind;
    qs_curve loss;
    double input[QS_MAX_LINES];
    double outputs[QS_MAX_CHANNELS][QS_MAX_LINES];
    qs_diffusion diffusion;

    /* Per band, the energy of the bare network for each unit that its channels ought to have. */
    qs_curve own_energy;
    qs_placement placement;
} qs_network;

/* Builds the network at `rate_hz`; lengths given in samples at another rate keep their duration.
 * Up to a few milliseconds. After a failure the network is not to be used. */
bool qs_network_make(qs_network *network, const qs_network_settings *settings, double rate_hz,
                     qs_error *error);

/* Its two steps. The first is quick, and leaves out what `late` asks for. The second measures the
 * network's energy the first time, and after that only follows a new onset and energy. */
bool qs_network_make_bare(qs_network *network, const qs_network_settings *settings, double rate_hz,
                          qs_error *error);
bool qs_network_place(qs_network *network, const qs_network_settings *settings, qs_error *error);

/* The placement for a new onset and energy, in a network made with `late`. About a microsecond. */
qs_placement qs_network_placement(const qs_network *network, const qs_network_settings *settings);

/* The largest gains over all frequencies. */
void qs_network_largest_gains(const qs_network *network, double *gains);

/* a_i(f), one per line. */
void qs_network_gains(const qs_network *network, double hz, double *gains);

/* The logarithm of the gain per sample at a frequency; where lines differ, their mean by length. */
double qs_network_log_gain(const qs_network *network, double hz);

/* The placement's gain at a frequency. */
double qs_network_level(const qs_network *network, double hz);

#endif
