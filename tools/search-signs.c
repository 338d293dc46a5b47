/* Prints the table of tap signs in core/late/network/diffusion.c, in about a minute:
 *
 *     make core && cc -O3 -Icore tools/search-signs.c build/obj/libqspace.a -llapacke -lgsl -lm
 *
 * A band's energy in a stretch of time is a quadratic form in the signs. A tabu search over single
 * flips straightens the decay curves of channels 0 and 1 in the octaves up to 4 kHz, at 44.1 and
 * 48 kHz and with a t60 of 5 to 50 trips. */
#include "base/random.h"
#include "dsp/biquad.h"
#include "late/tail/tail.h"

#include <inttypes.h>
#include <stdio.h>

enum { TAPS = QS_MAX_TAPS, SIZES = 7, BANDS = 6, CURVES = 2 * 2 * BANDS, BINS = 46, DECAYS = 12 };
enum { STRIDE = 3, MOST_KEPT = 45000, STEPS = 1500, TABU = 12 };

static qs_network_settings settings;
static qs_network network;
static float heard[2][BANDS][TAPS][MOST_KEPT];
static float forms[CURVES][BINS][TAPS][TAPS], products[CURVES][BINS][TAPS];
static double fades[DECAYS][BINS + 1], slopes[DECAYS][BINS];

static double edge_trips(int bin)
{
    return bin * (0.2 + 0.012 * bin);
}

/* The response of one tap without loss, at a third of the rate and in octaves. */
static void record_tap(int tap, int kept)
{
    static qs_network alone;
    static float low[2][MOST_KEPT + 1];
    alone = network;
    for (int other = 0; other < TAPS; other++) {
        qs_tap *t = &alone.diffusion.taps[other];
        t->gain = other == tap ? copysign(t->gain, network.input[t->line]) : 0;
    }
    qs_tail *tail = qs_tail_new(&alone, 2, QS_SIMD_BASELINE, NULL);
    float input[QS_CHUNK] = {1}, out[2][QS_CHUNK];
    memset(low, 0, sizeof low);
    for (int at = 0; at < kept * STRIDE; at += QS_CHUNK, input[0] = 0) {
        qs_tail_process(tail, input, (float *[]){out[0], out[1]}, QS_CHUNK);
        for (int c = 0; c < 2; c++)
            for (int n = 0; n < QS_CHUNK; n++) {
                low[c][(at + n) / STRIDE] += (float)(STRIDE - (at + n) % STRIDE) * out[c][n];
                low[c][(at + n) / STRIDE + 1] += (float)((at + n) % STRIDE) * out[c][n];
            }
    }
    qs_tail_free(tail);
    for (int i = 0; i < 2 * BANDS; i++) {
        qs_cascade octave = {0};
        qs_cascade_state state = {0};
        double hz = 125 << i / 2, rate_hz = network.rate_hz / STRIDE;
        qs_cascade_add_butterworth(&octave, QS_HIGHPASS, 4, hz / 1.4, rate_hz);
        qs_cascade_add_butterworth(&octave, QS_LOWPASS, 4, hz * 1.4, rate_hz);
        qs_cascade_run(&octave, &state, low[i % 2], heard[i % 2][i / 2][tap], kept);
    }
}

static void make_form(float (*signals)[MOST_KEPT], int from, int to, float (*form)[TAPS])
{
    memset(form, 0, TAPS * sizeof *form);
    for (int n = from; n < to; n++) {
        float now[TAPS];
        for (int a = 0; a < TAPS; a++)
            now[a] = signals[a][n];
        for (int a = 0; a < TAPS; a++)
            for (int b = 0; b < TAPS; b++)
                form[a][b] += now[a] * now[b];
    }
}

static void measure(int size, int rate)
{
    double mean_ms = 80 * exp2(-size / 2.0), rate_hz = rate ? 44100 : 48000;
    qs_network_settings_init(&settings, 2);
    qs_network_set_room(&settings, (double[]){1, 1, pow(mean_ms / 22, 2)}, 3, NULL);
    qs_network_set_t60(&settings, (double[]){1e7}, 1, NULL);
    qs_network_make(&network, &settings, rate_hz, NULL);
    double per_trip = mean_ms * rate_hz / 1000 / STRIDE;
    for (int tap = 0; tap < TAPS; tap++)
        record_tap(tap, (int)(edge_trips(BINS) * per_trip) + 1);
    for (int i = 0; i < 2 * BANDS; i++)
        for (int bin = 0; bin < BINS; bin++)
            make_form(heard[i % 2][i / 2], (int)(edge_trips(bin) * per_trip),
                      (int)(edge_trips(bin + 1) * per_trip), forms[rate * 2 * BANDS + i][bin]);
}

/* `fades` is what each decay leaves at the edges. `slopes` weighs the logarithms of a decay curve
 * so that their sum is its regression line from 5 to 35 dB, over the line that was asked for. */
static void tabulate_decays(void)
{
    for (int d = 0; d < DECAYS; d++) {
        double t60 = 5 * pow(10, d / (DECAYS - 1.0)), weights[BINS], mean = 0, sum = 0, spread = 0;
        for (int bin = 0; bin <= BINS; bin++)
            fades[d][bin] = pow(10, -6 * edge_trips(bin) / t60);
        for (int bin = 0; bin < BINS; bin++) {
            double from = (edge_trips(bin - 1) + edge_trips(bin)) / 2;
            double to = (edge_trips(bin) + edge_trips(bin + 1)) / 2;
            sum += weights[bin] = fmax(fmin(to, 7 * t60 / 12) - fmax(from, t60 / 12), 0);
            mean += weights[bin] * log(fades[d][bin]);
        }
        for (int bin = 0; bin < BINS; bin++) {
            slopes[d][bin] = weights[bin] * (log(fades[d][bin]) - mean / sum);
            spread += slopes[d][bin] * log(fades[d][bin]);
        }
        for (int bin = 0; bin < BINS; bin++)
            slopes[d][bin] /= spread;
    }
}

/* The fourth powers of a curve's errors in T30, added up. */
static double crookedness(const double *powers)
{
    double sum = 0;
    for (int d = 0; d < DECAYS; d++) {
        double remaining = powers[BINS - 1] * fades[d][BINS], ratio = 0;
        for (int bin = BINS - 1; bin >= 0; bin--) {
            remaining += powers[bin] * (fades[d][bin] - fades[d][bin + 1]);
            ratio += slopes[d][bin] != 0 ? slopes[d][bin] * logf((float)remaining) : 0;
        }
        sum += (ratio - 1) * (ratio - 1) * (ratio - 1) * (ratio - 1);
    }
    return sum;
}

static void multiply(const float *signs, double (*energies)[BINS])
{
    for (int curve = 0; curve < CURVES; curve++)
        for (int bin = 0; bin < BINS; bin++) {
            energies[curve][bin] = 0;
            memset(products[curve][bin], 0, sizeof products[curve][bin]);
            for (int a = 0; a < TAPS; a++)
                for (int b = 0; b < TAPS; b++)
                    products[curve][bin][b] += forms[curve][bin][a][b] * signs[a];
            for (int a = 0; a < TAPS; a++)
                energies[curve][bin] += signs[a] * products[curve][bin][a];
        }
}

static double energy_change(const float *signs, int tap, int curve, int bin)
{
    return 4 * (forms[curve][bin][tap][tap] - signs[tap] * products[curve][bin][tap]);
}

static double cost_of_flip(const float *signs, double (*energies)[BINS], int tap, double limit)
{
    double cost = 0;
    for (int curve = 0; curve < CURVES && cost < limit; curve++) {
        double powers[BINS];
        for (int bin = 0; bin < BINS; bin++)
            powers[bin] = (energies[curve][bin] + energy_change(signs, tap, curve, bin)) /
                          (edge_trips(bin + 1) - edge_trips(bin));
        cost += crookedness(powers);
    }
    return cost;
}

static void flip(float *signs, double (*energies)[BINS], int tap)
{
    for (int curve = 0; curve < CURVES; curve++)
        for (int bin = 0; bin < BINS; bin++) {
            energies[curve][bin] += energy_change(signs, tap, curve, bin);
            for (int other = 0; other < TAPS; other++)
                products[curve][bin][other] -= 2 * signs[tap] * forms[curve][bin][tap][other];
        }
    signs[tap] = -signs[tap];
}

static void search(int size, uint64_t *best)
{
    qs_random random = qs_random_start(0, (uint64_t)size);
    float signs[TAPS];
    int free_from[TAPS] = {0};
    double energies[CURVES][BINS], least = INFINITY;
    for (int tap = 0; tap < TAPS; tap++)
        signs[tap] = qs_random_uniform(&random) < 0.5 ? -1 : 1;
    multiply(signs, energies);
    for (int step = 0; step < STEPS; step++) {
        int chosen = 0;
        double cost = INFINITY;
        for (int tap = 0; tap < TAPS; tap++) {
            double trial =
                step < free_from[tap] ? INFINITY : cost_of_flip(signs, energies, tap, cost);
            chosen = trial < cost ? tap : chosen;
            cost = fmin(cost, trial);
        }
        flip(signs, energies, chosen);
        free_from[chosen] = step + 3 + (int)(TABU * qs_random_uniform(&random));
        for (int tap = 0; tap < TAPS && cost < least; tap++)
            best[tap / 64] = (tap % 64 ? best[tap / 64] : 0) | (uint64_t)(signs[tap] < 0)
                                                                   << tap % 64;
        least = fmin(least, cost);
    }
}

int main(void)
{
    tabulate_decays();
    for (int size = 0; size < SIZES; size++) {
        uint64_t best[TAPS / 64] = {0};
        measure(size, 0);
        measure(size, 1);
        search(size, best);
        printf("{0x%016" PRIx64 ", 0x%016" PRIx64 "},\n", best[0], best[1]);
    }
    return 0;
}
