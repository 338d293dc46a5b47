/* ISO 3382-1:2009, "Measurement of room acoustic parameters: performance spaces", with annex A.
 * Early and late sound are cut apart before the octave filter, so that its delay moves no energy
 * from one to the other. */
#include "measure/iso3382.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "dsp/biquad.h"
#include "dsp/decay.h"
#include "measure/noise_floor.h"

const char *const qs_figure_names[QS_FIGURE_COUNT] = {"T20", "T30", "EDT", "C50",
                                                      "C80", "G",   "D50", "LF"};

static const double bins_per_second = 4000;
/* A decay counts if it is known this far beyond the end of its range. */
static const double margin_db = 3;

typedef struct {
    const qs_impulse_response *response;
    qs_cascade filter;
    double width_hz;
    size_t onset, bin_frames;
    double *bins;
} band_analysis;

/* A third-order Butterworth band-pass, as IEC 61260 allows for class 1. */
static qs_cascade octave_filter(double centre_hz, double rate_hz)
{
    double low = tan(QS_PI * centre_hz / sqrt(2) / rate_hz);
    double high = tan(QS_PI * fmin(centre_hz * sqrt(2) / rate_hz, 0.49));
    double width = high - low;
    double complex half = width / 2 * cexp(I * QS_TWO_PI / 3);
    double complex root = csqrt(half * half - low * high);
    const double complex poles[] = {half + root, half - root};
    qs_cascade filter = {0};
    for (int i = 0; i < 3; i++) { /* width s / (s^2 + a s + b) */
        double a = i < 2 ? -2 * creal(poles[i]) : width;
        double b = i < 2 ? creal(poles[i] * conj(poles[i])) : low * high;
        double scale = 1 / (1 + a + b);
        qs_cascade_add(&filter, (qs_biquad){width * scale, 0, -width * scale, 2 * (b - 1) * scale,
                                            (1 - a + b) * scale});
    }
    return filter;
}

static double filter_step(const qs_cascade *filter, qs_cascade_state *state, double sample)
{
    for (int i = 0; i < filter->count; i++)
        sample = qs_biquad_step(&filter->sections[i], &state->sections[i], sample);
    return sample;
}

/* The band's energy in a stretch of a signal, with what the filter rings on afterwards. */
static double energy_between(const band_analysis *band, const float *signal, size_t from, size_t to)
{
    size_t ringing = (size_t)(10 * band->response->rate_hz / band->width_hz);
    qs_cascade_state state = {0};
    double energy = 0;
    for (size_t n = from; n < to + ringing; n++) {
        double sample = filter_step(&band->filter, &state, n < to ? signal[n] : 0);
        energy += sample * sample;
    }
    return energy;
}

/* Where the response first comes within 20 dB of its peak. */
static size_t find_onset(const qs_impulse_response *response)
{
    float peak = 0;
    for (size_t n = 0; n < response->frames; n++)
        peak = QS_MAX(peak, fabsf(response->omni[n]));
    size_t onset = 0;
    while (onset < response->frames && fabsf(response->omni[onset]) < peak / 10)
        onset++;
    return onset;
}

static size_t frame_at(const band_analysis *band, double ms, size_t end)
{
    double frame = (double)band->onset + round(ms * band->response->rate_hz / 1000);
    return (size_t)qs_clamp(frame, 0, (double)end);
}

/* Fills the bins with the band's energy, and returns the first within 20 dB of the greatest. */
static int fill_bins(const band_analysis *band, int count)
{
    qs_cascade_state state = {0};
    const float *next = band->response->omni;
    double greatest = 0;
    for (int bin = 0; bin < count; bin++) {
        double energy = 0;
        for (size_t n = 0; n < band->bin_frames; n++) {
            double sample = filter_step(&band->filter, &state, *next++);
            energy += sample * sample;
        }
        band->bins[bin] = energy;
        greatest = QS_MAX(greatest, energy);
    }
    int first = 0;
    while (first < count && band->bins[first] < greatest / 100)
        first++;
    return first;
}

static void measure_times(const band_analysis *band, double *bins, qs_noise_floor floor,
                          double values[QS_FIGURE_COUNT])
{
    static const double ranges_db[][2] = {
        [QS_FIGURE_T20] = {5, 25}, [QS_FIGURE_T30] = {5, 35}, [QS_FIGURE_EDT] = {0, 10}};
    for (int bin = 0; bin < floor.end; bin++)
        bins[bin] -= floor.noise;
    qs_decay_integrate(bins, floor.end, floor.beyond);
    for (int figure = 0; figure <= QS_FIGURE_EDT && floor.end > 0; figure++) {
        const double *range = ranges_db[figure];
        double time = qs_decay_time(bins, floor.end, range[0], range[1]);
        if (isfinite(time) && floor.beyond < bins[0] * pow(10, -(range[1] + margin_db) / 10))
            values[figure] = time * (double)band->bin_frames * 1000 / band->response->rate_hz;
    }
}

/* `noise` is the energy of a frame, and `beyond` that of the decay after `end`. */
static void measure_energies(const band_analysis *band, size_t end, double noise, double beyond,
                             double values[QS_FIGURE_COUNT])
{
    const qs_impulse_response *response = band->response;
    size_t start = frame_at(band, -1, response->frames); /* with the foot of the direct sound */
    double early[2];
    double late[2];
    for (int i = 0; i < 2; i++) {
        size_t split = frame_at(band, i ? 80 : 50, response->frames);
        size_t last = QS_MAX(split, end);
        early[i] = energy_between(band, response->omni, start, split);
        late[i] =
            energy_between(band, response->omni, split, last) - noise * (double)(last - split);
        late[i] = fmax(late[i], 0) + (end > split ? beyond : 0);
    }
    if (!(early[0] > 0))
        return;
    double at_10_m = energy_between(band, &(float){(float)(response->gain_at_1_m / 10)}, 0, 1);
    values[QS_FIGURE_C50] = 10 * log10(early[0] / late[0]);
    values[QS_FIGURE_C80] = 10 * log10(early[1] / late[1]);
    values[QS_FIGURE_G] = 10 * log10((early[1] + late[1]) / at_10_m);
    values[QS_FIGURE_D50] = early[0] / (early[0] + late[0]);
    if (response->lateral)
        values[QS_FIGURE_LF] =
            energy_between(band, response->lateral, frame_at(band, 5, response->frames),
                           frame_at(band, 80, response->frames)) /
            early[1];
}

static void measure_band(band_analysis *band, double centre_hz, double values[QS_FIGURE_COUNT])
{
    double rate_hz = band->response->rate_hz;
    for (int figure = 0; figure < QS_FIGURE_COUNT; figure++)
        values[figure] = NAN;
    if (centre_hz > 0.42 * rate_hz)
        return;
    band->filter = centre_hz > 0 ? octave_filter(centre_hz, rate_hz) : (qs_cascade){0};
    band->width_hz = centre_hz > 0 ? centre_hz / sqrt(2) : rate_hz / 8;
    int count = (int)(band->response->frames / band->bin_frames);
    int first = fill_bins(band, count);
    double bin_frames = (double)band->bin_frames;
    qs_noise_floor floor = qs_noise_floor_find(band->bins + first, count - first,
                                               band->width_hz * bin_frames / rate_hz);
    measure_times(band, band->bins + first, floor, values);
    measure_energies(band, (size_t)(first + floor.end) * band->bin_frames, floor.noise / bin_frames,
                     floor.beyond, values);
}

bool qs_measure_figures(const qs_impulse_response *response, qs_figures *figures, qs_task *task,
                        qs_error *error)
{
    band_analysis band = {response, .onset = find_onset(response),
                          .bin_frames = (size_t)ceil(response->rate_hz / bins_per_second)};
    band.bins = qs_alloc(response->frames / band.bin_frames, sizeof *band.bins, error);
    bool going = band.bins != NULL;
    qs_float_mode saved = qs_flush_denormals();
    for (int i = 0; going && i < figures->band_count; i++) {
        double values[QS_FIGURE_COUNT];
        measure_band(&band, figures->band_hz[i], values);
        for (int figure = 0; figure < QS_FIGURE_COUNT; figure++)
            figures->values[figure][i] = values[figure];
        going = qs_task_continue(task, (i + 1.0) / figures->band_count, error);
    }
    qs_restore_float_mode(saved);
    qs_free(band.bins);
    return going;
}
