#include "late/network/energy.h"

#include "base/memory.h"
#include "late/network/resolvent.h"

#include <lapacke.h>

/* Each line's energy is what is fed in, and what comes round: E_i = F_i + a_i^2 sum M_ij^2 E_j. */
static void line_energies(const qs_network *network, double hz, double *energies)
{
    int lines = network->lines;
    const qs_diffusion *diffusion = &network->diffusion;
    double fed[QS_MAX_LINES];
    for (int i = 0; i < lines; i++)
        fed[i] = diffusion->tap_count ? 0 : pow(network->input[i], 2);
    for (int t = 0; t < diffusion->tap_count; t++)
        fed[diffusion->taps[t].line] +=
            ldexp(pow(diffusion->taps[t].gain, 2), diffusion->butterflies);

    double gains[QS_MAX_LINES];
    double balance[QS_MAX_LINES * QS_MAX_LINES];
    lapack_int pivots[QS_MAX_LINES];
    qs_network_gains(network, hz, gains);
    for (int i = 0; i < lines; i++) {
        energies[i] = fed[i];
        for (int j = 0; j < lines; j++)
            balance[j * lines + i] = (i == j) - pow(gains[i] * network->mix[i][j], 2);
    }
    bool solved = LAPACKE_dgesv_work(LAPACK_COL_MAJOR, lines, 1, balance, lines, pivots, energies,
                                     lines) == 0;
    for (int i = 0; i < lines; i++)
        energies[i] = solved ? fmax(energies[i], fed[i]) : fed[i];
}

double qs_energy_expected(const qs_network *network, double hz)
{
    double energies[QS_MAX_LINES];
    line_energies(network, hz, energies);
    double sum = 0;
    for (int channel = 0; channel < network->channels; channel++)
        for (int i = 0; i < network->lines; i++)
            sum += pow(network->outputs[channel][i], 2) * energies[i];
    return sum;
}

static double measured_energy(qs_resolvent *loop, double low_hz, double high_hz, int points)
{
    const qs_network *network = loop->network;
    double sum = 0;
    for (int k = 0; k < points; k++) {
        double hz = low_hz + (high_hz - low_hz) * (k + 0.5) / points;
        double complex z = cexp(I * QS_TWO_PI * hz / network->rate_hz);
        double complex channels[QS_MAX_CHANNELS];
        qs_resolvent_tune(loop, z);
        qs_resolvent_at(loop, z);
        qs_resolvent_transfer(loop, z, channels);
        for (int channel = 0; channel < network->channels; channel++)
            sum += qs_abs_squared(channels[channel]);
    }
    return sum / points;
}

/* Points 3.5 / t60 apart miss only what the response has 17 dB down. */
static double points_needed(const qs_network *network, double hz, double width_hz)
{
    double t60_s =
        -QS_LN_1000 / (fmin(qs_network_log_gain(network, hz), -1e-12) * network->rate_hz);
    return ceil(width_hz * fmax(t60_s / 3.5, 0.06) + 8);
}

bool qs_energy_per_band(const qs_network *network, const qs_network_settings *settings,
                        qs_curve *energy, qs_error *error)
{
    qs_resolvent *loop = qs_resolvent_new(network, error);
    if (!loop)
        return false;
    double carried = 1e-30;
    for (int channel = 0; channel < settings->layout.channel_count; channel++)
        carried += pow(qs_layout_diffuse_weight(&settings->layout, channel), 2);

    double points_left = 5e6 / pow(QS_MAX(network->lines, 8) + 6, 3);
    *energy = settings->bands;
    for (int band = 0; band < energy->count; band++) {
        double hz = energy->hz[band];
        double low_hz = qs_curve_band_hz(energy, band, -0.5);
        double high_hz = qs_curve_band_hz(energy, band, 0.5);
        double points = points_needed(network, hz, high_hz - low_hz);
        /* A lone band stands for all frequencies. */
        bool measure = energy->count > 1 && points <= points_left && high_hz < network->rate_hz / 2;
        points_left -= measure ? points : 0;
        energy->values[band] = (measure ? measured_energy(loop, low_hz, high_hz, (int)points)
                                        : qs_energy_expected(network, hz)) /
                               carried;
    }
    qs_free(loop);
    return true;
}
