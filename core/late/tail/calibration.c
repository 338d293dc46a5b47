#include "late/tail/calibration.h"

#include "base/memory.h"
#include "dsp/biquad.h"
#include "dsp/decay.h"
#include "late/tail/tail.h"

enum { CHANNELS = 2, BINS = 200, MOST_FRAMES = 48000, ROUNDS = 3 };

static const double highest_hz = 1500;
static const double most_trim = 1.12;
static const double length_in_t60s = 0.8;

typedef struct {
    qs_network bare; /* without the placement */
    int stride;      /* frames to a kept sample */
    int per_bin;     /* kept samples to a bin */
    double kept[CHANNELS][MOST_FRAMES / 2];
} trial;

/* Keeps the low end of the impulse response, through a triangular window. */
static bool record(trial *t, qs_error *error)
{
    qs_tail *tail = qs_tail_new(&t->bare, CHANNELS, qs_simd_best(), error);
    if (!tail)
        return false;
    float input[QS_MAX_FRAMES] = {1};
    float outputs[CHANNELS][QS_MAX_FRAMES];
    for (int k = 0; k < BINS * t->per_bin;) {
        int count = QS_MAX_FRAMES / t->stride;
        qs_tail_process(tail, input, (float *[]){outputs[0], outputs[1]}, count * t->stride);
        input[0] = 0;
        for (int at = 0; at < count * t->stride; k++)
            for (int n = 0; n < t->stride; n++, at++)
                for (int c = 0; c < t->bare.channels; c++) {
                    t->kept[c][k] += (t->stride - n) * (double)outputs[c][at];
                    t->kept[c][k + 1] += n * (double)outputs[c][at];
                }
    }
    qs_tail_free(tail);
    return true;
}

/* The third-order Butterworth band-pass of a sound level meter, at any gain. */
static qs_cascade band_pass(double low_hz, double high_hz, double rate_hz)
{
    double low = tan(QS_PI * low_hz / rate_hz);
    double high = tan(QS_PI * high_hz / rate_hz);
    qs_cascade filter = {0};
    for (int k = 0; k < 3; k++) {
        double complex centre = cexp(I * QS_PI * (k + 2) / 3) * (high - low) / 2;
        double complex root = csqrt(centre * centre - low * high);
        double complex s = cimag(centre + root) > 0 ? centre + root : centre - root;
        double complex z = (1 + s) / (1 - s);
        qs_cascade_add(&filter, (qs_biquad){1, 0, -1, -2 * creal(z), creal(z * conj(z))});
    }
    return filter;
}

static void band_energies(const trial *t, int band, double *bins)
{
    qs_cascade filter =
        band_pass(qs_curve_band_hz(&t->bare.loss, band, -0.5),
                  qs_curve_band_hz(&t->bare.loss, band, 0.5), t->bare.rate_hz / t->stride);
    for (int c = 0; c < t->bare.channels; c++) {
        qs_cascade_state state = {0};
        for (int k = 0; k < BINS * t->per_bin; k++) {
            double x = t->kept[c][k];
            for (int s = 0; s < filter.count; s++)
                x = qs_biquad_step(&filter.sections[s], &state.sections[s], x);
            bins[k / t->per_bin] += x * x;
        }
    }
}

/* The slope of the decay curve from -5 to -35 dB, if the bins fell by `extra_db` more each. NaN if
 * there is none. */
static double db_per_bin(const double *bins, double extra_db)
{
    double left[BINS + 1] = {0};
    for (int k = 0; k < BINS; k++)
        left[k] = bins[k] * pow(10, -extra_db * k / 10);
    qs_decay_integrate(left, BINS, 0);
    return 60 / qs_decay_time(left, BINS + 1, 5, 35);
}

static double trim_of(const trial *t, int band)
{
    double bins[BINS] = {0};
    band_energies(t, band, bins);
    double bin_ms = 1000.0 * t->stride * t->per_bin / t->bare.rate_hz;
    double wanted_db = 60 * bin_ms / t->bare.loss.values[band];
    double extra_db = 0;
    for (int round = 0; round < ROUNDS; round++)
        extra_db += wanted_db - db_per_bin(bins, extra_db);
    double trim = 1 + extra_db / wanted_db;
    return isfinite(trim) ? qs_clamp(trim, 1 / most_trim, most_trim) : 1;
}

/* Bands about an octave wide, which the loss filters can set one by one. */
static bool is_trimmed(const qs_network *network, int band)
{
    double low_hz = qs_curve_band_hz(&network->loss, band, -0.5);
    double high_hz = qs_curve_band_hz(&network->loss, band, 0.5);
    double frames = length_in_t60s * network->loss.values[band] * network->rate_hz / 1000;
    return high_hz < highest_hz && high_hz > 1.7 * low_hz && high_hz < 4 * low_hz &&
           frames < MOST_FRAMES;
}

bool qs_tail_calibrate(qs_network *network, qs_error *error)
{
    if (network->trimmed || network->loss_kind != QS_LOSS_T60 || qs_curve_is_flat(&network->loss) ||
        !network->diffusion.tap_count || !network->has_margin || network->channels > CHANNELS ||
        network->lines > 16 || network->shortest < 64 || network->order > 10 * MOST_FRAMES)
        return true;
    double longest_ms = 0;
    for (int band = 0; band < network->loss.count; band++)
        longest_ms =
            is_trimmed(network, band) ? fmax(longest_ms, network->loss.values[band]) : longest_ms;
    int stride = (int)(network->rate_hz / (4 * highest_hz));
    if (longest_ms == 0 || stride < 3)
        return true;

    trial *t = qs_alloc(1, sizeof *t, error);
    if (!t)
        return false;
    t->bare = *network;
    t->bare.placement = (qs_placement){.gain_db.count = 1};
    t->stride = QS_MIN(stride, QS_MAX_FRAMES);
    t->per_bin =
        (int)ceil(length_in_t60s * longest_ms * network->rate_hz / 1000 / t->stride / BINS);
    bool recorded = record(t, error);
    for (int band = 0; recorded && band < network->loss.count; band++)
        if (is_trimmed(network, band))
            network->trims[band] = trim_of(t, band);
    network->trimmed = recorded;
    qs_free(t);
    return recorded;
}
