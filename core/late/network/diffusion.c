#include "late/network/diffusion.h"

#include "base/memory.h"
#include "base/random.h"
#include "late/network/network.h"
#include "late/network/powers.h"

/* With random signs, an octave's decay wavers by several per cent, most where it holds few modes.
 * tools/search-signs.c finds these for the longest sizes of the default lines. For any other
 * network they are as good as random. */
static const uint64_t tap_signs[][QS_MAX_TAPS / 64] = {
    {0x6de12436ea560cd1, 0xf56d5fc86898d8d0}, {0x7fbf732e17c26453, 0x4684718ce6b590f4},
    {0xa2cfe405a3d5c22a, 0xe131deb1b71ee5f2}, {0xd014b5c4444fbaec, 0xb542cea31fe6a6fd},
    {0x1c2d2015c22443eb, 0x6af8dd82fd7e2ffd}, {0x6d9465137ab41998, 0xd103c8b1723956fb},
    {0xe3f39be00ed023df, 0x118ec90e1315cb8b}};

/* Enough for three bursts or more to overlap at any time, which makes their sum Gaussian. */
static int butterflies_for(const qs_network *network)
{
    double wanted = 3.0 * network->order / network->lines / QS_MAX_TAPS;
    int butterflies = 0;
    while (butterflies < QS_MAX_BUTTERFLIES && 1 << butterflies < wanted &&
           8 << butterflies <= network->shortest)
        butterflies++;
    return butterflies;
}

/* The taps cannot follow each band's decay, so they take the median of three. */
static double typical_log_gain(const qs_network *network)
{
    double low = qs_network_log_gain(network, 250);
    double middle = qs_network_log_gain(network, 1000);
    double high = qs_network_log_gain(network, 4000);
    return fmin(0, fmax(fmin(low, middle), fmin(fmax(low, middle), high)));
}

void qs_diffusion_make(qs_diffusion *diffusion, const qs_network *network, int line_size)
{
    int lines = network->lines;
    int per_line = QS_MAX_TAPS / lines;
    double log_gain = typical_log_gain(network);
    qs_random random = qs_random_start(0, 2);
    const uint64_t *signs = tap_signs[QS_MIN(line_size, (int)QS_COUNT(tap_signs) - 1)];
    diffusion->butterflies = butterflies_for(network);
    diffusion->tap_count = 0;
    int burst_length = 1 << diffusion->butterflies;

    for (int line = 0; line < lines; line++) {
        /* Sample 0 stays empty where there is a choice: no direct term. */
        int first = network->delays[line] > 1;
        int places = network->delays[line] - burst_length + 1 - first;
        int taps = QS_MIN(per_line, places);
        double share = (double)network->delays[line] * lines / network->order;
        double gain = network->input[line] * sqrt(share / taps / burst_length);
        for (int tap = 0; tap < taps; tap++) {
            /* Each line takes a different part of each stretch, and so the taps of all lines
             * together lie evenly. */
            int part = (line * 7 + tap * (2 * tap + 5)) % lines;
            double jitter = line == 0 && tap == 0 ? 0 : qs_random_uniform(&random);
            int delay = first + (int)((tap + (part + jitter) / lines) / taps * places);
            int index = diffusion->tap_count;
            double sign = signs[index / 64] >> index % 64 & 1 ? -1 : 1;
            diffusion->taps[diffusion->tap_count++] =
                (qs_tap){line, delay, (line + tap) % 2, sign * gain * exp(log_gain * delay)};
        }
    }
}

void qs_diffusion_response(const qs_network *network, double complex z, double complex *inputs)
{
    const qs_diffusion *diffusion = &network->diffusion;
    for (int i = 0; i < network->lines; i++)
        inputs[i] = diffusion->tap_count ? 0 : network->input[i];
    if (!diffusion->tap_count)
        return;

    qs_powers delays;
    qs_powers_start(&delays, qs_reciprocal(z), network->longest);
    double complex bursts[2] = {1, 1};
    for (int k = 0; k < diffusion->butterflies; k++) {
        double complex delayed = qs_power(&delays, 1 << k) * bursts[1];
        bursts[1] = bursts[0] - delayed;
        bursts[0] += delayed;
    }
    for (int t = 0; t < diffusion->tap_count; t++) {
        const qs_tap *tap = &diffusion->taps[t];
        inputs[tap->line] += tap->gain * bursts[tap->burst] * qs_power(&delays, tap->delay);
    }
}
