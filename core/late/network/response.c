#include "late/network/response.h"

#include "base/memory.h"
#include "late/network/resolvent.h"

#include <lapacke.h>
#include <string.h>

enum { CELLS = QS_MAX_LINES * QS_MAX_LINES, WORK = 40 * QS_MAX_LINES, QUICK_LINES = 24 };

/* Eigenvalues this close count as equal: a matrix typed into a patch has six digits. */
static const double tie = 1e-5;
static const double longest_t60_ms = 1e9;

/* Matrices are stored by column. */
struct qs_analysis {
    const qs_network *network;
    qs_resolvent *loop;
    double complex matrix[CELLS], values[QS_MAX_LINES];
    double complex right[CELLS]; /* the eigenvectors v, as columns */
    double complex left[CELLS];  /* its inverse: the rows w^T, with w^T v = 1 */
    bool has_left;
    double complex work[WORK];
    double real_work[2 * QS_MAX_LINES];
};

qs_analysis *qs_analysis_new(const qs_network *network, qs_error *error)
{
    qs_analysis *analysis = qs_alloc(1, sizeof *analysis, error);
    if (!analysis)
        return NULL;
    analysis->network = network;
    analysis->loop = qs_resolvent_new(network, error);
    if (analysis->loop)
        return analysis;
    qs_free(analysis);
    return NULL;
}

void qs_analysis_free(qs_analysis *analysis)
{
    if (analysis)
        qs_free(analysis->loop);
    qs_free(analysis);
}

static double complex delay_at(const qs_network *network, double hz, int samples)
{
    return cexp(-I * QS_TWO_PI * remainder(hz * samples / network->rate_hz, 1));
}

/* G(f) = diag(a_i(f) exp(-j 2 pi f d_i)) M. */
static void feedback_matrix(const qs_network *network, double hz, double complex *matrix)
{
    double gains[QS_MAX_LINES];
    qs_network_gains(network, hz, gains);
    for (int i = 0; i < network->lines; i++) {
        double complex line = gains[i] * delay_at(network, hz, network->delays[i]);
        for (int j = 0; j < network->lines; j++)
            matrix[j * network->lines + i] = line * network->mix[i][j];
    }
}

static bool decompose(qs_analysis *a, double hz, qs_error *error)
{
    int lines = a->network->lines;
    feedback_matrix(a->network, hz, a->matrix);
    for (int i = 0; i < lines * lines; i++) /* LAPACK's answer to these is to end the process */
        if (!isfinite(creal(a->matrix[i]) + cimag(a->matrix[i])))
            return qs_fail(error, "the network has no finite response at %g Hz", hz);
    if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'V', lines, a->matrix, lines, a->values, a->left,
                           lines, a->right, lines, a->work, WORK, a->real_work) != 0)
        return qs_fail(error, "the eigenvalues at %g Hz did not converge", hz);
    lapack_int pivots[QS_MAX_LINES];
    memcpy(a->left, a->right, sizeof *a->left * lines * lines);
    a->has_left =
        LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, lines, lines, a->left, lines, pivots) == 0 &&
        LAPACKE_zgetri_work(LAPACK_COL_MAJOR, lines, a->left, lines, pivots, a->work, WORK) == 0;
    return true;
}

static int dominant(const double complex *values, int count)
{
    double largest = 0;
    for (int k = 0; k < count; k++)
        largest = fmax(largest, cabs(values[k]));
    int best = 0;
    double best_distance = INFINITY;
    for (int k = 0; k < count; k++) {
        /* Of two conjugates, the upper one. */
        double distance = fabs(carg(values[k]) - 1e-9);
        if (cabs(values[k]) >= largest * (1 - tie) && distance < best_distance) {
            best = k;
            best_distance = distance;
        }
    }
    return best;
}

/* Re(w^T D v / w^T v): the samples that one trip round the loop takes. The mean over a repeated
 * eigenvalue does not depend on which eigenvectors were picked. */
static double trip_samples(const qs_analysis *a, int index)
{
    const qs_network *network = a->network;
    int lines = network->lines;
    double sum = 0;
    int repeats = 0;
    for (int k = 0; k < lines && a->has_left; k++) {
        if (cabs(a->values[k] - a->values[index]) > tie * cabs(a->values[index]))
            continue;
        repeats++;
        for (int i = 0; i < lines; i++)
            sum += network->delays[i] * creal(a->left[i * lines + k] * a->right[k * lines + i]);
    }
    double trip = sum / QS_MAX(repeats, 1);
    return trip > 0 && trip < network->order * 1.001 ? trip : (double)network->order / lines;
}

/* Loss by length in a lossless loop gives every pole the same decay, which the eigenvalue's
 * formula only approaches when little is lost in a trip. */
static bool decay_is_known(const qs_network *network)
{
    return network->mix_kind != QS_MIX_ROWS && network->loss_kind == QS_LOSS_T60;
}

bool qs_analysis_is_quick(const qs_network *network, bool eigen)
{
    return network->lines <= QUICK_LINES || (!eigen && decay_is_known(network));
}

static double known_decay_ms(const qs_network *network, double hz)
{
    return -1000 * QS_LN_1000 / qs_network_log_gain(network, hz) / network->rate_hz;
}

static double decay_ms(const qs_analysis *a, int index, double hz)
{
    if (decay_is_known(a->network))
        return known_decay_ms(a->network, hz);
    double radius = cabs(a->values[index]);
    if (radius >= 1)
        return longest_t60_ms;
    double trips = QS_LN_1000 / -log(radius);
    return fmin(1000 * trips * trip_samples(a, index) / a->network->rate_hz, longest_t60_ms);
}

bool qs_analysis_eigen(qs_analysis *analysis, double hz, qs_response *eigen, qs_error *error)
{
    const qs_network *network = analysis->network;
    if (!decompose(analysis, hz, error))
        return false;
    int index = dominant(analysis->values, network->lines);
    double complex heard = 0;
    for (int i = 0; i < network->lines; i++)
        heard += network->outputs[0][i] * analysis->right[index * network->lines + i];
    *eigen = (qs_response){hz, cabs(heard), decay_ms(analysis, index, hz),
                           carg(analysis->values[index])};
    return true;
}

bool qs_analysis_response(qs_analysis *analysis, double hz, qs_response *channels, qs_error *error)
{
    const qs_network *network = analysis->network;
    qs_response eigen = {.t60_ms = known_decay_ms(network, hz)};
    if (!decay_is_known(network) && !qs_analysis_eigen(analysis, hz, &eigen, error))
        return false;
    double complex z = delay_at(network, hz, -1);
    double complex transfer[QS_MAX_CHANNELS];
    qs_resolvent_choose_mix(analysis->loop, false);
    qs_network_gains(network, hz, analysis->loop->gains);
    qs_resolvent_at(analysis->loop, z);
    qs_resolvent_transfer(analysis->loop, z, transfer);
    double complex placement =
        qs_network_level(network, hz) * delay_at(network, hz, network->placement.onset_samples);
    for (int channel = 0; channel < network->channels; channel++) {
        double complex h = placement * transfer[channel];
        channels[channel] = (qs_response){hz, cabs(h), eigen.t60_ms, carg(h)};
    }
    return true;
}
