#include "room/taps/colour.h"

#include "base/numbers.h"

#include <stdbool.h>
#include <string.h>

enum { N = QS_COLOUR_WEIGHTS, NODES = QS_COLOUR_NODES, ROUNDS = 3 };

/* Errors count relative to the gain, but to no less than these shares of the path's largest and of
 * the next octave's. Beyond the bands they count less. */
static const double faintest_share = 0.02, steepest_skirt = 0.4, outer_importance = 0.2;

/* Keeps weights from growing large only to cancel. */
static const double ridge = 1e-6;

/* 16 kHz, or the first octave below it that the rate carries. */
static double top_octave_hz(double rate_hz)
{
    double hz = 16000;
    while (hz > 0.4 * rate_hz)
        hz /= 2;
    return hz;
}

/* The poles divide the octaves under the top one evenly, from the seventh below it. */
void qs_colour_poles(double rate_hz, float poles[QS_COLOUR_WEIGHTS])
{
    poles[0] = 0;
    for (int k = 1; k < N; k++) {
        double warped = tan(QS_PI * top_octave_hz(rate_hz) * exp2(-0.75 - (k - 1)) / rate_hz);
        poles[k] = (float)((1 - warped) / (1 + warped));
    }
}

int qs_colour_ring_frames(double rate_hz)
{
    float poles[N];
    qs_colour_poles(rate_hz, poles);
    return (int)(2 * QS_LN_1000 / (1 - poles[N - 1]));
}

static void place_node(struct qs_colour_node *node, double hz, const double *bands_hz, int count)
{
    int band = 0;
    while (band + 1 < count && bands_hz[band + 1] <= hz)
        band++;
    bool is_between = band + 1 < count && hz > bands_hz[band];
    node->band = band;
    node->importance =
        hz > 0.7 * bands_hz[0] && hz < 1.4 * bands_hz[count - 1] ? 1 : outer_importance;
    node->share =
        is_between ? log(hz / bands_hz[band]) / log(bands_hz[band + 1] / bands_hz[band]) : 0;
}

void qs_colour_fitter_init(qs_colour_fitter *fitter, const double *bands_hz, int band_count,
                           double rate_hz)
{
    double places[NODES];
    fitter->band_count = band_count;
    qs_colour_poles(rate_hz, fitter->poles);
    for (int i = 0; i < NODES; i++) {
        struct qs_colour_node *node = &fitter->nodes[i];
        double hz = fmin(top_octave_hz(rate_hz) * exp2(i + 2 - NODES), 0.47 * rate_hz);
        double complex delay = cexp(-I * QS_TWO_PI * hz / rate_hz);
        places[i] = log(tan(QS_PI * hz / rate_hz));
        place_node(node, hz, bands_hz, band_count);
        for (int k = 0; k < N; k++)
            node->responses[k] = (1 - fitter->poles[k]) / (1 - fitter->poles[k] * delay);
        for (int k = 0; k < N * N; k++)
            node->products[k / N][k % N] =
                creal(node->responses[k / N] * conj(node->responses[k % N]));
    }
    qs_phase_rule_init(&fitter->phases, places, NODES);
}

/* Gains of both signs are two filters, one taken from the other. */
static void find_targets(const qs_colour_fitter *fitter, const double *gains,
                         double complex *targets)
{
    for (int sign = 1; sign >= -1; sign -= 2) {
        double sizes[NODES], total = 0;
        for (int i = 0; i < NODES; i++) {
            const struct qs_colour_node *node = &fitter->nodes[i];
            sizes[i] = (1 - node->share) * QS_MAX(sign * gains[node->band], 0);
            if (node->share > 0)
                sizes[i] += node->share * QS_MAX(sign * gains[node->band + 1], 0);
            total += sizes[i];
        }
        if (total > 0)
            qs_add_minimum_phase(&fitter->phases, sizes, sign, targets);
    }
}

/* Cholesky's factor in the lower triangle, with the reciprocals of its diagonal. */
static void factor(double matrix[N][N])
{
    for (int row = 0; row < N; row++)
        for (int column = 0; column <= row; column++) {
            double sum = matrix[row][column];
            for (int k = 0; k < column; k++)
                sum -= matrix[row][k] * matrix[column][k];
            matrix[row][column] = column < row ? sum * matrix[column][column] : 1 / sqrt(sum);
        }
}

static void solve(double factors[N][N], double *x)
{
    for (int row = 0; row < N; row++) {
        for (int k = 0; k < row; k++)
            x[row] -= factors[row][k] * x[k];
        x[row] *= factors[row][row];
    }
    for (int row = N - 1; row >= 0; row--) {
        for (int k = row + 1; k < N; k++)
            x[row] -= factors[k][row] * x[k];
        x[row] *= factors[row][row];
    }
}

static double magnitude(double complex z)
{
    return sqrt(creal(z) * creal(z) + cimag(z) * cimag(z));
}

/* Each target keeps its size and takes the phase that the fit gave it. The weights are scaled to
 * the targets' energy, which a peak too narrow to fit would lose. */
static void adopt_phases(const qs_colour_fitter *fitter, double *x, double complex *targets)
{
    double wanted = 0, reached = 1e-30;
    for (int i = 0; i < NODES; i++) {
        double complex response = 0;
        for (int k = 0; k < N; k++)
            response += x[k] * fitter->nodes[i].responses[k];
        double size = magnitude(targets[i]), fitted = magnitude(response);
        wanted += fitter->nodes[i].importance * size * size;
        reached += fitter->nodes[i].importance * fitted * fitted;
        targets[i] = response * (size / (fitted + 1e-30));
    }
    for (int k = 0; k < N; k++)
        x[k] *= sqrt(wanted / reached);
}

/* For targets whose largest is about 1. */
static void fit_targets(const qs_colour_fitter *fitter, double complex *targets, double *x)
{
    double sizes[NODES], importance[NODES], normal[N][N] = {{0}}, size = 0;
    for (int i = 0; i < NODES; i++)
        sizes[i] = size = fmax(magnitude(targets[i]) + faintest_share, size * steepest_skirt);
    for (int i = NODES - 1; i >= 0; i--) {
        size = QS_MAX(sizes[i], size * steepest_skirt);
        importance[i] = fitter->nodes[i].importance / (size * size);
        for (int k = 0; k < N * N; k++)
            normal[k / N][k % N] += importance[i] * fitter->nodes[i].products[k / N][k % N];
    }
    for (int k = 1; k < N; k++)
        normal[k][k] += ridge;
    factor(normal);
    for (int round = 0; round < ROUNDS; round++) {
        memset(x, 0, N * sizeof *x);
        for (int i = 0; i < NODES; i++)
            for (int k = 0; k < N; k++) {
                double complex response = fitter->nodes[i].responses[k];
                x[k] += importance[i] *
                        (creal(targets[i]) * creal(response) + cimag(targets[i]) * cimag(response));
            }
        solve(normal, x);
        adopt_phases(fitter, x, targets);
    }
}

void qs_colour_fit(const qs_colour_fitter *fitter, const double *gains,
                   float weights[QS_COLOUR_WEIGHTS])
{
    double least = gains[0], most = gains[0];
    for (int band = 1; band < fitter->band_count; band++) {
        least = QS_MIN(least, gains[band]);
        most = QS_MAX(most, gains[band]);
    }
    memset(weights, 0, N * sizeof *weights);
    weights[0] = (float)most;
    if (least == most)
        return;
    double level = QS_MAX(most, -least), shares[QS_MAX_BANDS] = {0}, x[N];
    double complex targets[NODES] = {0};
    for (int band = 0; band < fitter->band_count; band++)
        shares[band] = gains[band] / level;
    find_targets(fitter, shares, targets);
    fit_targets(fitter, targets, x);
    for (int k = 0; k < N; k++)
        weights[k] = (float)(level * x[k] * (1 - fitter->poles[k]));
}
