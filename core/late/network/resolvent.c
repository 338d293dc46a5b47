#include "late/network/resolvent.h"

#include "base/memory.h"

qs_resolvent *qs_resolvent_new(const qs_network *network, qs_error *error)
{
    qs_resolvent *loop = qs_alloc(1, sizeof *loop, error);
    if (!loop)
        return NULL;
    loop->invert = QS_SIMD_PICK(qs_resolvent_invert, qs_simd_best());
    loop->network = network;
    qs_network_largest_gains(network, loop->gains);
    qs_resolvent_choose_mix(loop, false);
    return loop;
}

/* Warshall's closure: bit j of sources[i] says that line j feeds line i, however indirectly. */
static void find_sources(const qs_network *network, uint64_t *sources)
{
    for (int i = 0; i < network->lines; i++) {
        uint64_t bit = 1;
        for (int j = 0; j < network->lines; j++, bit <<= 1)
            sources[i] |= network->mix[i][j] != 0 ? bit : 0;
    }
    for (int via = 0; via < network->lines; via++)
        for (int i = 0; i < network->lines; i++)
            sources[i] |= sources[i] >> via & 1 ? sources[via] : 0;
}

void qs_resolvent_choose_mix(qs_resolvent *loop, bool cycles_only)
{
    const qs_network *network = loop->network;
    uint64_t sources[QS_MAX_LINES] = {0};
    find_sources(network, sources);
    for (int i = 0; i < network->lines; i++) {
        loop->row_sizes[i] = 0;
        for (int j = 0; j < network->lines; j++) {
            loop->mix[i][j] = !cycles_only || sources[j] >> i & 1 ? network->mix[i][j] : 0;
            loop->row_sizes[i] = fmax(loop->row_sizes[i], fabs(loop->mix[i][j]));
        }
    }
}

void qs_resolvent_tune(qs_resolvent *loop, double complex z)
{
    if (loop->network->loss.count > 1)
        qs_network_gains(loop->network, qs_frequency_of(loop->network, z), loop->gains);
}

double complex qs_resolvent_log_determinant(const qs_resolvent *loop)
{
    double log_size = 0;
    double complex turn = 1;
    for (int i = 0; i < loop->network->lines; i++) {
        double size = fabs(creal(loop->pivots[i])) + fabs(cimag(loop->pivots[i])) + 1e-300;
        log_size += log(size);
        turn = qs_times(turn, loop->pivots[i] / size);
    }
    return qs_complex(log_size + log(cabs(turn)), carg(turn));
}

void qs_resolvent_transfer(const qs_resolvent *loop, double complex z, double complex *channels)
{
    const qs_network *network = loop->network;
    int lines = network->lines;
    double complex inputs[QS_MAX_LINES];
    qs_diffusion_response(network, z, inputs);
    for (int channel = 0; channel < network->channels; channel++)
        channels[channel] = 0;
    for (int i = 0; i < lines; i++) {
        double complex state = 0;
        for (int j = 0; j < lines; j++)
            state += qs_times(loop->resolvent[i * lines + j], inputs[j]);
        for (int channel = 0; channel < network->channels; channel++)
            channels[channel] += network->outputs[channel][i] * state;
    }
}
