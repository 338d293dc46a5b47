/* Binaural decoders by magnitude least squares: Schoerkhuber, Zaunschirm and Hoeldrich, "Binaural
 * rendering of Ambisonic signals via magnitude least squares" (2018). Up to the frequency that an
 * order can follow, the responses are fitted whole; above it only their magnitudes, with the phase
 * that the fit had one bin lower. Errors count most on the horizon and where an ear hears little.
 * Each bin is then given the power and coherence of the set's diffuse field, as in Zaunschirm,
 * Schoerkhuber and Hoeldrich's covariance constraint (2018); the two steps take turns, so that the
 * phases settle where both can be met. */
#include "binaural/tables.h"

#include "base/memory.h"
#include "binaural/spectrum.h"

#include <gsl/gsl_linalg.h>

/* Every other row and column of the grid, without the poles. */
enum {
    COLUMNS = QS_SPHERE_COLUMNS / 2,
    POINTS = COLUMNS * (QS_SPHERE_ROWS / 2 - 1),
    CHANNELS = QS_BUS_CHANNELS,
    ROUNDS = 4
};

static const double highest_hz = 24000;
static const double horizon_emphasis = 200;

typedef struct {
    qs_hrtf *hrtf;
    int size, bins;
    double centre; /* the mean delay, which the spectra leave out */
    double areas[POINTS], emphasis[POINTS];
    float harmonics[POINTS][CHANNELS], patterns[CHANNELS][POINTS]; /* the same, transposed */
    double complex *buffer;
    double complex (*targets)[2][POINTS];   /* by bin and ear */
    double complex (*filters)[2][CHANNELS]; /* by bin: mid and side */
} designing;

static int node_of(int point)
{
    return (point / COLUMNS + 1) * 2 * QS_SPHERE_COLUMNS + point % COLUMNS * 2;
}

static double power_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* By the horizon, where measured points seldom need interpolation to differ. */
static bool is_symmetric(const qs_hrtf *hrtf)
{
    double difference = 0;
    double energy = 0;
    for (int column = 0; column < QS_SPHERE_COLUMNS; column++) {
        int node = QS_SPHERE_ROWS / 2 * QS_SPHERE_COLUMNS + column;
        const float *left = qs_hrtf_shape(hrtf, node, 0);
        const float *right = qs_hrtf_shape(hrtf, qs_sphere_mirror(node), 1);
        for (int tap = 0; tap < hrtf->sizes.taps; tap++) {
            difference += (left[tap] - right[tap]) * (left[tap] - right[tap]);
            energy += left[tap] * left[tap];
        }
        if (fabsf(hrtf->delays[node][0] - hrtf->delays[qs_sphere_mirror(node)][1]) > 0.1F)
            return false;
    }
    return difference < 1e-4 * energy;
}

static void place_points(designing *work)
{
    for (int point = 0; point < POINTS; point++) {
        int node = node_of(point);
        double direction[3];
        qs_sphere_direction(node, direction);
        qs_spherical_harmonics(direction, CHANNELS, work->harmonics[point]);
        for (int channel = 0; channel < CHANNELS; channel++)
            work->patterns[channel][point] = work->harmonics[point][channel];
        work->areas[point] = 4 * qs_sphere_area(node);
        work->emphasis[point] = 1 + horizon_emphasis * qs_taper(fabs(direction[2]), 0.2, 0);
        work->centre +=
            work->areas[point] * (work->hrtf->delays[node][0] + work->hrtf->delays[node][1]) / 2;
    }
}

static void transform_targets(designing *work, int point)
{
    const qs_hrtf *hrtf = work->hrtf;
    int nodes[2] = {node_of(point), node_of(point)};
    int ears[2] = {0, !hrtf->symmetric};
    if (hrtf->symmetric)
        nodes[1] = qs_sphere_mirror(nodes[0]);
    for (int n = 0; n < work->size; n++)
        work->buffer[n] = n < hrtf->sizes.taps ? qs_hrtf_shape(hrtf, nodes[0], ears[0])[n] +
                                                     I * qs_hrtf_shape(hrtf, nodes[1], ears[1])[n]
                                               : 0;
    qs_fft(work->buffer, work->size);
    for (int ear = 0; ear < 2; ear++) {
        double delay = hrtf->delays[nodes[ear]][ears[ear]] - work->centre - hrtf->sizes.lead;
        double complex step = cexp(-I * QS_TWO_PI * delay / work->size);
        double complex turn = 1;
        for (int bin = 0; bin < work->bins; bin++, turn *= step)
            work->targets[bin][ear][point] = qs_fft_part(work->buffer, work->size, bin, ear) * turn;
    }
}

typedef struct {
    double weights[POINTS];
    double factor[CHANNELS * CHANNELS]; /* Cholesky's, of the normal equations */
} weighting;

static void weigh_points(const designing *work, const double complex *targets, int channels,
                         weighting *weighted)
{
    double *weights = weighted->weights;
    double mean = 1e-30;
    float sums[CHANNELS][CHANNELS] = {0};
    for (int point = 0; point < POINTS; point++)
        mean += work->areas[point] * power_of(targets[point]);
    for (int point = 0; point < POINTS; point++) {
        const float *harmonics = work->harmonics[point];
        weights[point] = work->areas[point] * work->emphasis[point] /
                         sqrt(sqrt(power_of(targets[point]) / mean + 0.05));
        for (int i = 0; i < channels; i++)
            for (int j = 0; j < CHANNELS; j++)
                sums[i][j] += (float)weights[point] * harmonics[i] * harmonics[j];
    }
    for (int i = 0; i < channels * channels; i++)
        weighted->factor[i] = sums[i / channels][i % channels];
    gsl_matrix_view normal =
        gsl_matrix_view_array(weighted->factor, (size_t)channels, (size_t)channels);
    gsl_linalg_cholesky_decomp1(&normal.matrix);
}

/* `filter` comes in as the last fit. `freedom`, from 0 to 1, is how far its phase is kept. */
static void fit_ear(const designing *work, const double complex *targets, const weighting *weighted,
                    int channels, double freedom, double complex *filter)
{
    float sums[2][CHANNELS] = {0};
    float parts[2][CHANNELS];
    for (int channel = 0; channel < CHANNELS; channel++) {
        parts[0][channel] = (float)creal(filter[channel]);
        parts[1][channel] = (float)cimag(filter[channel]);
    }
    float reached[2][POINTS] = {0};
    for (int part = 0; part < 2; part++)
        for (int channel = 0; channel < channels; channel++)
            for (int point = 0; point < POINTS; point++)
                reached[part][point] += parts[part][channel] * work->patterns[channel][point];
    for (int point = 0; point < POINTS; point++) {
        double complex loose = reached[0][point] + I * (double)reached[1][point] + 1e-20;
        loose *= sqrt(power_of(targets[point]) / power_of(loose));
        double complex target =
            weighted->weights[point] * (targets[point] + freedom * (loose - targets[point]));
        for (int channel = 0; channel < CHANNELS; channel++) {
            sums[0][channel] += (float)creal(target) * work->harmonics[point][channel];
            sums[1][channel] += (float)cimag(target) * work->harmonics[point][channel];
        }
    }
    size_t size = (size_t)channels;
    gsl_matrix_const_view factor = gsl_matrix_const_view_array(weighted->factor, size, size);
    for (int channel = 0; channel < channels; channel++)
        filter[channel] = sums[0][channel] + I * (double)sums[1][channel];
    for (int part = 0; part < 2; part++) {
        gsl_vector_view view = gsl_vector_view_array_with_stride((double *)filter + part, 2, size);
        gsl_linalg_cholesky_svx(&factor.matrix, &view.vector);
    }
}

/* The powers of left, right, mid and side. */
static void add_powers(double complex left, double complex right, double share, double powers[4])
{
    powers[0] += share * power_of(left);
    powers[1] += share * power_of(right);
    powers[2] += share * power_of((left + right) / 2);
    powers[3] += share * power_of((left - right) / 2);
}

/* Scales the ears, and then their mid and side, towards the wanted powers in a diffuse field. */
static void match_diffuse_field(const double wanted[4], int channels,
                                double complex ears[2][CHANNELS])
{
    for (int pair = 0; pair < 4; pair += 2) {
        double reached[4] = {1e-30, 1e-30, 1e-30, 1e-30};
        for (int channel = 0; channel < channels; channel++)
            add_powers(ears[0][channel], ears[1][channel], 1 / (2 * floor(sqrt(channel)) + 1),
                       reached);
        double first = sqrt(fmin(wanted[pair] / reached[pair], 4));
        double second = sqrt(fmin(wanted[pair + 1] / reached[pair + 1], 4));
        for (int channel = 0; channel < channels; channel++) {
            double complex mid = first * (ears[0][channel] + ears[1][channel]) / 2;
            double complex side = second * (ears[0][channel] - ears[1][channel]) / 2;
            ears[0][channel] = pair ? mid + side : first * ears[0][channel];
            ears[1][channel] = pair ? mid - side : second * ears[1][channel];
        }
    }
}

/* With the delay that direct sounds have on average. */
static void write_filters(designing *work, int order, int channel)
{
    const qs_hrtf_sizes *sizes = &work->hrtf->sizes;
    int size = work->size;
    double delay = work->centre + sizes->lead + (QS_SHIFT_TAPS / 2.0 - 1);
    memset(work->buffer, 0, (size_t)size * sizeof *work->buffer);
    for (int bin = 0; bin < work->bins; bin++) {
        double complex turn = cexp(-I * QS_TWO_PI * bin * delay / size) *
                              qs_taper(bin, work->bins, 0.92 * work->bins);
        double complex mid = work->filters[bin][0][channel] * turn;
        double complex side = work->filters[bin][1][channel] * turn;
        work->buffer[(size - bin) % size] = conj(mid) + I * conj(side);
        work->buffer[bin] = mid + I * side;
    }
    qs_fft_inverse(work->buffer, size);
    for (int side = 0; side < 2; side++) {
        float *filter = qs_hrtf_decoder(work->hrtf, order, channel, side);
        int taps = qs_hrtf_decoder_taps(work->hrtf, channel, side);
        for (int tap = 0; tap < taps; tap++)
            filter[tap] =
                (float)((side ? cimag(work->buffer[tap]) : creal(work->buffer[tap])) *
                        qs_taper(tap, -1, sizes->lead / 2.0) * qs_taper(tap, taps, 0.85 * taps));
    }
}

static void fit_bin(designing *work, int bin, int channels, double freedom,
                    double complex ears[2][CHANNELS])
{
    double complex(*targets)[POINTS] = work->targets[bin];
    int fitted = work->hrtf->symmetric ? 1 : 2;
    weighting weighted[2];
    double wanted[4] = {0};
    for (int point = 0; point < POINTS; point++)
        add_powers(targets[0][point], targets[1][point], work->areas[point], wanted);
    for (int ear = 0; ear < fitted; ear++)
        weigh_points(work, targets[ear], channels, &weighted[ear]);
    for (int round = 0; round < ROUNDS; round++) {
        for (int ear = 0; ear < fitted; ear++)
            fit_ear(work, targets[ear], &weighted[ear], channels, freedom, ears[ear]);
        for (int channel = 0; fitted == 1 && channel < channels; channel++)
            ears[1][channel] = qs_bus_side(channel) ? -ears[0][channel] : ears[0][channel];
        match_diffuse_field(wanted, channels, ears);
    }
    for (int channel = 0; channel < channels; channel++) {
        work->filters[bin][0][channel] = (ears[0][channel] + ears[1][channel]) / 2;
        work->filters[bin][1][channel] = (ears[0][channel] - ears[1][channel]) / 2;
    }
}

static void design_order(designing *work, int order)
{
    int channels = (order + 1) * (order + 1);
    double limit_hz = 500 * order + 400; /* about where k r = order, for a head */
    double complex ears[2][CHANNELS] = {0};
    for (int bin = 0; bin < work->bins; bin++) {
        double freedom =
            qs_taper(bin * work->hrtf->rate_hz / work->size, 0.7 * limit_hz, 0.95 * limit_hz);
        fit_bin(work, bin, channels, freedom, ears);
    }
    for (int channel = 0; channel < channels; channel++)
        write_filters(work, order, channel);
}

bool qs_hrtf_design_decoders(qs_hrtf *hrtf, qs_task *task, qs_error *error)
{
    designing *work = qs_alloc(1, sizeof *work, error);
    if (!work)
        return false;
    hrtf->symmetric = is_symmetric(hrtf);
    work->hrtf = hrtf;
    work->size = qs_fft_size(2 * hrtf->sizes.taps);
    work->bins = (int)(work->size * fmin(highest_hz / hrtf->rate_hz, 0.5));
    work->buffer = qs_alloc((size_t)work->size, sizeof *work->buffer, error);
    work->targets = qs_alloc((size_t)work->bins, sizeof *work->targets, error);
    work->filters = qs_alloc((size_t)work->bins, sizeof *work->filters, error);
    bool going = work->buffer && work->targets && work->filters;
    place_points(work);
    for (int point = 0; going && point < POINTS; point++) {
        transform_targets(work, point);
        going = qs_task_continue(task, 0, error);
    }
    for (int order = 0; going && order <= QS_LAYOUT_MAX_ORDER; order++) {
        design_order(work, order);
        going = qs_task_continue(task, (double)order / QS_LAYOUT_MAX_ORDER, error);
    }
    qs_free(work->buffer);
    qs_free(work->targets);
    qs_free(work->filters);
    qs_free(work);
    return going;
}
