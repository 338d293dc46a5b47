#include "networks.h"

#include "late/network/stability.h"

qs_network_settings settings;
qs_network network;

void start(int channels)
{
    qs_network_settings_init(&settings, channels);
}

void build(double rate_hz)
{
    qs_error error = {""};
    bool built = qs_network_make(&network, &settings, rate_hz, &error) &&
                 qs_network_check_stable(&network, &error);
    assert_string_equal(error.text, "");
    assert_true(built);
}

/* Adds each line's input filter to its signal; `lines` numbers to a sample. */
static void feed(double *signals, int length)
{
    const qs_diffusion *diffusion = &network.diffusion;
    double bursts[2][1 << QS_MAX_BUTTERFLIES] = {{1}, {1}};
    int burst_length = 1;
    for (int k = 0; k < diffusion->butterflies; k++, burst_length *= 2)
        for (int n = 0; n < burst_length; n++) {
            bursts[0][burst_length + n] = bursts[1][n];
            bursts[1][burst_length + n] = -bursts[1][n];
            bursts[1][n] = bursts[0][n];
        }
    for (int t = 0; t < diffusion->tap_count; t++) {
        const qs_tap *tap = &diffusion->taps[t];
        for (int n = 0; n < burst_length && tap->delay + n < length; n++)
            signals[(tap->delay + n) * network.lines + tap->line] +=
                tap->gain * bursts[tap->burst][n];
    }
    for (int i = 0; i < network.lines && !diffusion->tap_count; i++)
        signals[i] = network.input[i];
}

double *simulate(int channel, int length)
{
    int lines = network.lines;
    double gains[QS_MAX_LINES];
    qs_network_largest_gains(&network, gains);
    double *signals = qs_alloc((size_t)length * lines, sizeof *signals, NULL);
    double *response = qs_alloc(length, sizeof *response, NULL);
    assert_true(signals && response);
    feed(signals, length);
    for (int n = 0; n < length; n++)
        for (int i = 0; i < lines; i++) {
            int then = n - network.delays[i];
            for (int j = 0; j < lines && then >= 0; j++)
                signals[n * lines + i] += gains[i] * network.mix[i][j] * signals[then * lines + j];
            response[n] += network.outputs[channel][i] * signals[n * lines + i];
        }
    qs_free(signals);
    return response;
}
