/* Times the modal decomposition, for bench_late.py: `late <scale> [dense]` prints the order and the
 * CPU time in ms of an 8-line network of 1,498 times `scale` samples. With `dense`, the time is
 * that of LAPACK's eigenvalues alone, of the matrix that steps the whole network. */
#include "base/memory.h"
#include "late/poles/modes.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { LINES = 8 };

static double seconds(void)
{
    return (double)clock() / CLOCKS_PER_SEC;
}

static bool solve_dense(const qs_network *network)
{
    size_t order = (size_t)network->order;
    double gains[QS_MAX_LINES];
    qs_network_largest_gains(network, gains);
    double *step = qs_alloc(order * (order + 2), sizeof *step, NULL);
    if (!step)
        return false;
    for (int i = 0, at = 0; i < LINES; at += network->delays[i++]) {
        for (int k = 1; k < network->delays[i]; k++)
            step[(at + k - 1) * order + at + k] = 1;
        for (int j = 0, end = -1; j < LINES; j++) {
            end += network->delays[j];
            step[end * order + at] = gains[i] * network->mix[i][j];
        }
    }
    double *values = step + order * order;
    lapack_int info = LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', network->order, step,
                                    network->order, values, values + order, NULL, 1, NULL, 1);
    qs_free(step);
    return info == 0;
}

static bool solve(const qs_network *network)
{
    qs_mode_set set = {0};
    qs_pole_count count;
    bool solved = qs_network_modes(network, (qs_mode_range){0, INFINITY}, &set, &count, NULL, NULL);
    qs_mode_set_free(&set);
    return solved && count.found == network->order;
}

int main(int argc, char **argv)
{
    static qs_network_settings settings;
    static qs_network network;
    double lengths[LINES] = {149, 163, 173, 181, 191, 199, 211, 231};
    double scale = argc > 1 ? strtod(argv[1], NULL) : 1;
    /* The offsets sum to nothing, and keep the lengths from sharing the scale as a factor. */
    for (int i = 0; i < LINES && scale > 1; i++)
        lengths[i] = round(lengths[i] * scale) + 2 * i - (LINES - 1);
    qs_network_settings_init(&settings, 1);
    if (!qs_network_set_samples(&settings, lengths, LINES, NULL) ||
        !qs_network_make(&network, &settings, 48000, NULL))
        return 1;
    double least = INFINITY;
    for (int repeat = 0; repeat < (argc > 2 ? 1 : 5); repeat++) {
        double start = seconds();
        if (!(argc > 2 ? solve_dense(&network) : solve(&network)))
            return 1;
        least = fmin(least, seconds() - start);
    }
    printf("%d %g\n", network.order, 1000 * least);
    return 0;
}
