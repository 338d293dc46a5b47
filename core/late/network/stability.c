#include "late/network/stability.h"

#include "base/memory.h"
#include "late/network/winding.h"

#include <lapacke.h>

static const double least_loss = 1e-12;

typedef struct {
    int size;
    double loop[QS_MAX_LINES][QS_MAX_LINES]; /* diag(a) M, as weighted */
    double gram[QS_MAX_LINES * QS_MAX_LINES];
} workspace;

/* A is a contraction if I - A^T A is positive definite. */
static bool shrinks_every_vector(workspace *w)
{
    int size = w->size;
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= i; j++) {
            double entry = i == j ? 1 - least_loss : 0;
            for (int k = 0; k < size; k++)
                entry -= w->loop[k][i] * w->loop[k][j];
            w->gram[i * size + j] = entry;
        }
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', size, w->gram, size) == 0;
}

/* Osborne's balancing. Weighting the lines commutes with the delays, and so moves no pole. */
static void balance(workspace *w)
{
    for (int pass = 0; pass < 20; pass++)
        for (int i = 0; i < w->size; i++) {
            double row = 1e-8;
            double column = 1e-8;
            for (int j = 0; j < w->size; j++) {
                row += j == i ? 0 : w->loop[i][j] * w->loop[i][j];
                column += j == i ? 0 : w->loop[j][i] * w->loop[j][i];
            }
            double weight = sqrt(sqrt(column / row));
            for (int j = 0; j < w->size; j++) {
                w->loop[i][j] *= weight;
                w->loop[j][i] /= weight;
            }
        }
}

static bool refuse(qs_error *error)
{
    return qs_fail(error, "the network would be unstable or ring for ever; it needs lower gains, a "
                          "shorter t60 or a smaller mix");
}

/* In units of about half a nanosecond. A count takes some three steps per pole. */
static double step_cost(const qs_network *network)
{
    return pow(network->lines + 6, 3);
}

bool qs_network_count_is_quick(const qs_network *network)
{
    return 3.0 * network->order * step_cost(network) < 1e6;
}

static bool count_poles(qs_resolvent *loop, const qs_task *task, qs_error *error)
{
    const qs_network *network = loop->network;
    /* Two quick signs of a pole outside: the product of all, and p(1) <= 0. */
    qs_resolvent_at(loop, 0);
    if (creal(qs_resolvent_log_determinant(loop)) > -least_loss)
        return refuse(error);
    qs_resolvent_at(loop, 1);
    if (fabs(cimag(qs_resolvent_log_determinant(loop))) > 1)
        return refuse(error);

    double max_steps = 2e9 / step_cost(network);
    qs_winding winding = {QS_WINDING_STOPPED};
    if (network->order < max_steps)
        winding = qs_wind(loop, 1, max_steps, task);
    if (winding.end == QS_WINDING_STOPPED)
        return qs_fail(error,
                       "the mix amplifies, and %d samples are too many to show that the network is "
                       "stable; with %d lines that is possible up to about %.0f",
                       network->order, network->lines, max_steps / 3);
    return (winding.end == QS_WINDING_DONE && winding.inside == network->order) || refuse(error);
}

static bool is_passive(workspace *w, qs_resolvent *loop, double share_of_loss)
{
    qs_resolvent_choose_mix(loop, true);
    w->size = loop->network->lines;
    for (int i = 0; i < w->size; i++) {
        double gain = pow(loop->gains[i], share_of_loss);
        for (int j = 0; j < w->size; j++)
            w->loop[i][j] = gain * loop->mix[i][j];
    }
    if (shrinks_every_vector(w))
        return true;
    balance(w);
    return shrinks_every_vector(w);
}

bool qs_network_find_passive(qs_network *network, qs_error *error)
{
    double gains[QS_MAX_LINES];
    qs_network_largest_gains(network, gains);
    if (network->mix_kind != QS_MIX_ROWS) {
        network->passive = network->has_margin = network->loss_kind == QS_LOSS_T60 || gains[0] < 1;
        return network->passive || refuse(error);
    }

    workspace *w = qs_alloc(1, sizeof *w, error);
    qs_resolvent *loop = qs_resolvent_new(network, error);
    network->passive = w && loop && is_passive(w, loop, 1);
    network->has_margin = network->passive && gains[0] < 1 && is_passive(w, loop, 0.5);
    bool found = w && loop;
    qs_free(w);
    qs_free(loop);
    return found;
}

bool qs_network_poles_are_inside(const qs_network *network, const qs_task *task, qs_error *error)
{
    qs_resolvent *loop = qs_resolvent_new(network, error);
    if (!loop)
        return false;
    qs_resolvent_choose_mix(loop, true);
    bool inside = count_poles(loop, task, error);
    qs_free(loop);
    return inside;
}

bool qs_network_check_stable(qs_network *network, qs_error *error)
{
    return qs_network_find_passive(network, error) &&
           (network->passive || qs_network_poles_are_inside(network, NULL, error));
}

bool qs_network_same_poles(const qs_network *a, const qs_network *b)
{
    if (a->lines != b->lines)
        return false;
    double gains[2][QS_MAX_LINES];
    qs_network_largest_gains(a, gains[0]);
    qs_network_largest_gains(b, gains[1]);
    bool same = true;
    for (int i = 0; i < a->lines; i++) {
        same = same && a->delays[i] == b->delays[i] && gains[0][i] == gains[1][i];
        for (int j = 0; j < a->lines; j++)
            same = same && a->mix[i][j] == b->mix[i][j];
    }
    return same;
}
