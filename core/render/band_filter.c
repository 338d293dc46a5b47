/* The design is analogue, on the frequency axis tan(pi f / rate) of the bilinear transform. A
 * "node" is a frequency at which the response is fixed: a band centre, or a point that divides a
 * gap wider than an octave. Each node has a pole pair with a low-pass and a band-pass input, which
 * gives two weights for its complex response. A direct path and one real pole fix 0 Hz and Nyquist.
 */
#include "render/band_filter.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "render/minimum_phase.h"

#include <gsl/gsl_linalg.h>
#include <string.h>

enum { MAX_SECTIONS = QS_MAX_BUSES / 2, MAX_NODES = QS_MAX_PHASE_NODES };
_Static_assert(MAX_NODES < MAX_SECTIONS, "a section for each node, and one for the ends");

static const double widest_step = 0.85; /* between nodes, in the logarithm of frequency */
static const double damping_per_step = 0.8;

typedef struct {
    double log_frequency;
    int bands[2];
    double share; /* of the second band */
} node;

/* Two numerators, one for each bus, over one denominator 1 + a[0] z^-1 + a[1] z^-2. */
typedef struct {
    double b[2][3], a[2];
} section;

struct qs_band_filter {
    int band_count, node_count, bus_count, channels, ring_frames;
    double bands_hz[QS_MAX_BANDS];
    node nodes[MAX_NODES];
    section sections[MAX_SECTIONS];
    qs_phase_rule phases;
    double weights_per_target[QS_MAX_BUSES * QS_MAX_BUSES]; /* a row for each target */
    double states[][MAX_SECTIONS][2];
};

static void place_nodes(qs_band_filter *filter, double rate_hz)
{
    int count = 0;
    for (int band = 0; band < filter->band_count; band++) {
        double hz = filter->bands_hz[band];
        if (hz < 1 || hz > 0.49 * rate_hz)
            continue;
        double place = log(tan(QS_PI * hz / rate_hz));
        node last = count ? filter->nodes[count - 1] : (node){place, {band, band}, 1};
        double gap = place - last.log_frequency;
        int steps = count ? (int)ceil(gap / widest_step) : 1;
        if ((count && gap < 0.01) || count + steps > MAX_NODES)
            continue;
        for (int step = 1; step <= steps; step++) {
            double share = (double)step / steps;
            filter->nodes[count++] =
                (node){last.log_frequency + share * gap, {last.bands[1], band}, share};
        }
    }
    filter->node_count = QS_MAX(count, 1); /* with none, band 0 at a quarter of the rate */
    filter->bus_count = 2 * filter->node_count + 2;
}

static double node_damping(const qs_band_filter *filter, int index)
{
    const node *at = &filter->nodes[index];
    double step = widest_step;
    if (index > 0)
        step = fmin(step, at->log_frequency - at[-1].log_frequency);
    if (index + 1 < filter->node_count)
        step = fmin(step, at[1].log_frequency - at->log_frequency);
    return damping_per_step * step;
}

static void design_sections(qs_band_filter *filter)
{
    double middle = 0;
    for (int i = 0; i < filter->node_count; i++) {
        double k = exp(filter->nodes[i].log_frequency);
        double width = 2 * node_damping(filter, i);
        double norm = 1 / (1 + width * k + k * k);
        double low = width * k * k * norm;
        double band = width * k * norm;
        section *s = &filter->sections[i + 1];
        *s = (section){{{low, 2 * low, low}, {band, 0, -band}},
                       {2 * (k * k - 1) * norm, (1 - width * k + k * k) * norm}};
        double ring_frames = 2 * QS_LN_1000 / -log(sqrt(s->a[1]));
        filter->ring_frames = (int)qs_clamp(ring_frames, QS_MAX(filter->ring_frames, 64), 1e8);
        middle += filter->nodes[i].log_frequency / filter->node_count;
    }
    double k = exp(middle);
    double pole = (k - 1) / (k + 1);
    filter->sections[0] = (section){{{1, pole, 0}, {k / (k + 1), k / (k + 1), 0}}, {pole, 0}};
}

static double complex bus_response(const qs_band_filter *filter, int bus, double angle)
{
    const section *s = &filter->sections[bus / 2];
    const double *b = s->b[bus % 2];
    double complex delay = cexp(-I * angle);
    return (b[0] + delay * (b[1] + delay * b[2])) / (1 + delay * (s->a[0] + delay * s->a[1]));
}

/* Targets are the responses at 0 Hz and Nyquist, then each node's real and imaginary part. */
static bool invert_responses(qs_band_filter *filter, qs_error *error)
{
    size_t size = (size_t)filter->bus_count;
    double *responses = qs_alloc(size * size, sizeof *responses, error);
    if (!responses)
        return false;
    for (int bus = 0; bus < filter->bus_count; bus++) {
        double *row = responses + bus * size;
        row[0] = creal(bus_response(filter, bus, 0));
        row[1] = creal(bus_response(filter, bus, QS_PI));
        for (int i = 0; i < filter->node_count; i++) {
            double angle = 2 * atan(exp(filter->nodes[i].log_frequency));
            double complex response = bus_response(filter, bus, angle);
            row[2 * i + 2] = creal(response);
            row[2 * i + 3] = cimag(response);
        }
    }
    size_t rows[QS_MAX_BUSES];
    gsl_permutation permutation = {size, rows};
    gsl_matrix_view matrix = gsl_matrix_view_array(responses, size, size);
    gsl_matrix_view inverse = gsl_matrix_view_array(filter->weights_per_target, size, size);
    int sign = 0;
    bool solved = !gsl_linalg_LU_decomp(&matrix.matrix, &permutation, &sign) &&
                  gsl_linalg_LU_sgndet(&matrix.matrix, sign) != 0 &&
                  !gsl_linalg_LU_invert(&matrix.matrix, &permutation, &inverse.matrix);
    qs_free(responses);
    return solved || qs_fail(error, "no filter fits these bands");
}

static void design_phases(qs_band_filter *filter)
{
    double places[MAX_NODES];
    for (int i = 0; i < filter->node_count; i++)
        places[i] = filter->nodes[i].log_frequency;
    qs_phase_rule_init(&filter->phases, places, filter->node_count);
}

qs_band_filter *qs_band_filter_new(const double *bands_hz, int band_count, int channels,
                                   double rate_hz, qs_error *error)
{
    qs_band_filter *filter =
        qs_alloc(1, sizeof *filter + (size_t)channels * sizeof filter->states[0], error);
    if (!filter)
        return NULL;
    filter->band_count = band_count;
    filter->channels = channels;
    memcpy(filter->bands_hz, bands_hz, sizeof *bands_hz * (size_t)band_count);
    place_nodes(filter, rate_hz);
    design_sections(filter);
    design_phases(filter);
    if (invert_responses(filter, error))
        return filter;
    qs_free(filter);
    return NULL;
}

void qs_band_filter_free(qs_band_filter *filter)
{
    qs_free(filter);
}

bool qs_band_filter_has_bands(const qs_band_filter *filter, const double *bands_hz, int band_count)
{
    bool same = band_count == filter->band_count;
    for (int band = 0; same && band < band_count; band++)
        same = bands_hz[band] == filter->bands_hz[band];
    return same;
}

int qs_band_filter_bus_count(const qs_band_filter *filter)
{
    return filter->bus_count;
}

int qs_band_filter_ring_frames(const qs_band_filter *filter)
{
    return filter->ring_frames;
}

/* Adds to `targets` the minimum-phase response through those gains that have the given sign. */
static void add_targets(const qs_band_filter *filter, const double *gains, double sign,
                        double *targets)
{
    int count = filter->node_count;
    double sizes[MAX_NODES] = {0};
    double complex responses[MAX_NODES];
    for (int i = 0; i < count; i++) {
        const node *at = &filter->nodes[i];
        sizes[i] = (1 - at->share) * QS_MAX(sign * gains[at->bands[0]], 0) +
                   at->share * QS_MAX(sign * gains[at->bands[1]], 0);
        responses[i] = 0;
    }
    qs_add_minimum_phase(&filter->phases, sizes, sign, responses);
    for (int i = 0; i < count; i++) {
        targets[2 * i + 2] += creal(responses[i]);
        targets[2 * i + 3] += cimag(responses[i]);
        targets[0] += i == 0 ? sign * sizes[i] : 0;
        targets[1] += i == count - 1 ? sign * sizes[i] : 0;
    }
}

bool qs_band_filter_weights(const qs_band_filter *filter, const double *gains, float *weights)
{
    int count = filter->bus_count;
    double least = gains[0];
    double most = gains[0];
    for (int band = 1; band < filter->band_count; band++) {
        least = QS_MIN(least, gains[band]);
        most = QS_MAX(most, gains[band]);
    }
    if (least == most) {
        memset(weights, 0, sizeof *weights * (size_t)count);
        weights[0] = (float)most;
        return false;
    }
    double targets[QS_MAX_BUSES];
    memset(targets, 0, sizeof *targets * (size_t)count);
    if (most > 0)
        add_targets(filter, gains, 1, targets);
    if (least < 0)
        add_targets(filter, gains, -1, targets);
    for (int bus = 0; bus < count; bus += 2) {
        const double *column = filter->weights_per_target + bus;
        double sums[2][2] = {{0}};
        for (int target = 0; target < count; target += 2)
            for (int i = 0; i < 4; i++)
                sums[i / 2][i % 2] +=
                    targets[target + i / 2] * column[(target + i / 2) * count + i % 2];
        weights[bus] = (float)(sums[0][0] + sums[1][0]);
        weights[bus + 1] = (float)(sums[0][1] + sums[1][1]);
    }
    return true;
}

void qs_band_filter_run(qs_band_filter *filter, int channel, qs_bus *buses, float *output,
                        int frames)
{
    double(*states)[2] = filter->states[channel];
    for (int frame = 0; frame < frames; frame++) {
        double sum = 0;
        for (int i = 0; i <= filter->node_count; i++) {
            const section *s = &filter->sections[i];
            double u = buses[2 * i][frame];
            double v = buses[2 * i + 1][frame];
            double y = s->b[0][0] * u + s->b[1][0] * v + states[i][0];
            states[i][0] = s->b[0][1] * u + s->b[1][1] * v + states[i][1] - s->a[0] * y;
            states[i][1] = s->b[0][2] * u + s->b[1][2] * v - s->a[1] * y;
            sum += y;
        }
        output[frame] += (float)sum;
    }
}

void qs_band_filter_clear(qs_band_filter *filter)
{
    memset(filter->states, 0, (size_t)filter->channels * sizeof filter->states[0]);
}
