#include "late/network/network.h"

#include "late/network/energy.h"
#include "late/network/lengths.h"
#include "late/network/weights.h"

#include <string.h>

/* No line loses more than 2000 dB in a trip, which keeps squares of gains clear of underflow. */
static const double least_log_gain = -230;

static double log_gain_of_t60(const qs_network *network, double t60_ms)
{
    double t60_samples = QS_MAX(t60_ms, 1e-9) * network->rate_hz / 1000;
    return QS_MAX(-QS_LN_1000 / t60_samples, least_log_gain / network->longest);
}

static void gains_of_loss(const qs_network *network, double loss, double *gains)
{
    if (network->loss_kind == QS_LOSS_GAINS) {
        /* A line that is shut in some bands only must keep its poles. */
        double least = qs_curve_max(&network->loss) * 1e-6;
        for (int i = 0; i < network->lines; i++)
            gains[i] = QS_MAX(loss, least);
        return;
    }
    double log_gain = log_gain_of_t60(network, loss);
    for (int i = 0; i < network->lines; i++)
        gains[i] = exp(log_gain * network->delays[i]);
}

void qs_network_gains(const qs_network *network, double hz, double *gains)
{
    gains_of_loss(network, qs_curve_at(&network->loss, hz), gains);
}

void qs_network_largest_gains(const qs_network *network, double *gains)
{
    gains_of_loss(network, qs_curve_max(&network->loss), gains);
}

double qs_network_log_gain(const qs_network *network, double hz)
{
    if (network->loss_kind == QS_LOSS_T60)
        return log_gain_of_t60(network, qs_curve_at(&network->loss, hz));
    double gains[QS_MAX_LINES] = {0};
    qs_network_gains(network, hz, gains);
    return fmax(log(gains[0]), least_log_gain) * network->lines / network->order;
}

double qs_network_level(const qs_network *network, double hz)
{
    return qs_db_to_gain(qs_curve_at(&network->placement.gain_db, hz));
}

static bool wants_diffusion(const qs_network_settings *settings)
{
    if (settings->diffuse != QS_DIFFUSE_AUTO)
        return settings->diffuse == QS_DIFFUSE_ON;
    bool own_lines =
        settings->lines_kind == QS_LINES_DEFAULT || settings->lines_kind == QS_LINES_ROOM;
    return settings->has_late || (own_lines && !settings->has_input);
}

static bool find_order(qs_network *network, qs_error *error)
{
    double order = 0;
    network->shortest = network->longest = network->delays[0];
    for (int i = 0; i < network->lines; i++) {
        order += network->delays[i];
        network->shortest = QS_MIN(network->shortest, network->delays[i]);
        network->longest = QS_MAX(network->longest, network->delays[i]);
    }
    if (order > QS_MAX_NETWORK_ORDER)
        return qs_fail(error, "the lines would hold %.0f samples at %g Hz; up to %d are allowed",
                       order, network->rate_hz, QS_MAX_NETWORK_ORDER);
    network->order = (int)order;
    return true;
}

bool qs_network_make_bare(qs_network *network, const qs_network_settings *settings, double rate_hz,
                          qs_error *error)
{
    memset(network, 0, sizeof *network);
    network->rate_hz = rate_hz;
    network->lines = settings->lines;
    network->channels = qs_network_channels(settings);
    network->loss_kind = settings->loss_kind;
    network->loss = settings->loss;
    network->placement.gain_db.count = 1;
    qs_line_lengths(settings, rate_hz, network->delays);
    if (!find_order(network, error))
        return false;

    bool diffuse = wants_diffusion(settings);
    qs_weights_mix(network, settings);
    qs_weights_vectors(network, settings, diffuse);
    if (diffuse)
        qs_diffusion_make(&network->diffusion, network, qs_line_size(settings));
    return true;
}

bool qs_network_place(qs_network *network, const qs_network_settings *settings, qs_error *error)
{
    if (!settings->has_late)
        return true;
    bool measured = network->own_energy.count > 0;
    if (!measured && !qs_energy_per_band(network, settings, &network->own_energy, error))
        return false;
    network->placement = qs_network_placement(network, settings);
    return true;
}

bool qs_network_make(qs_network *network, const qs_network_settings *settings, double rate_hz,
                     qs_error *error)
{
    return qs_network_make_bare(network, settings, rate_hz, error) &&
           qs_network_place(network, settings, error);
}

qs_placement qs_network_placement(const qs_network *network, const qs_network_settings *settings)
{
    const double silence = 1e-60;
    const double steepest_db = 24; /* from one band to the next */
    qs_placement placement = {(int)lround(settings->onset_ms * network->rate_hz / 1000),
                              network->own_energy};
    qs_curve *gain_db = &placement.gain_db;
    for (int band = 0; band < gain_db->count; band++) {
        double wanted = qs_curve_at(&settings->energy, gain_db->hz[band]);
        double own = network->own_energy.values[band];
        gain_db->values[band] = 10 * log10(own > 1e-20 ? QS_MAX(wanted / own, silence) : silence);
    }
    /* A band far weaker than its neighbour would drag that down in a filter. */
    double *db = gain_db->values;
    for (int band = 1; band < gain_db->count; band++)
        db[band] = QS_MAX(db[band], db[band - 1] - steepest_db);
    for (int band = gain_db->count - 2; band >= 0; band--)
        db[band] = QS_MAX(db[band], db[band + 1] - steepest_db);
    return placement;
}
