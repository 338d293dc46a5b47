/* Prints the nanoseconds of CPU time that a frame takes in sphmodes~'s renderer and in a plain
 * bank of single-precision resonators, for the given numbers of modes and channels (1 or 2). */
#include "base/random.h"
#include "render/mode_renderer.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { FRAMES = 64, LANES = 8, ABREAST = 5, MOST_VECTORS = 1000, RATE_HZ = 48000 };

typedef float vector __attribute__((vector_size(4 * LANES)));

/* The least that a resonator can cost: two poles and a gain for each channel, with no phase. */
static struct {
    vector a1, a2, y1, y2, gains[2];
} plain[MOST_VECTORS];

static float input[FRAMES], outputs[2][FRAMES];

#ifdef __x86_64__
#define FASTEST __attribute__((target("avx2,fma")))
#else
#define FASTEST
#endif

/* Five vectors run abreast, so that no multiplication waits for the one before. */
FASTEST static inline __attribute__((always_inline)) void run_plain(int vectors, int channels)
{
    vector sums[2][FRAMES] = {0};
    for (int first = 0; first < vectors; first += ABREAST) {
        vector y1[ABREAST], y2[ABREAST];
        for (int i = 0; i < ABREAST; i++) {
            y1[i] = plain[first + i].y1;
            y2[i] = plain[first + i].y2;
        }
#pragma GCC unroll 2
        for (int frame = 0; frame < FRAMES; frame++) {
            for (int i = 0; i < ABREAST; i++) {
                vector y = input[frame] + plain[first + i].a2 * y2[i] + plain[first + i].a1 * y1[i];
                y2[i] = y1[i];
                y1[i] = y;
                for (int channel = 0; channel < channels; channel++)
                    sums[channel][frame] += plain[first + i].gains[channel] * y;
            }
        }
        for (int i = 0; i < ABREAST; i++) {
            plain[first + i].y1 = y1[i];
            plain[first + i].y2 = y2[i];
        }
    }
    for (int channel = 0; channel < channels; channel++) {
        for (int frame = 0; frame < FRAMES; frame++) {
            const float *s = (const float *)&sums[channel][frame];
            outputs[channel][frame] =
                ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]));
        }
    }
}

FASTEST static __attribute__((noinline)) void process_plain(int modes, int channels)
{
    if (channels == 1)
        run_plain(modes / LANES, 1);
    else
        run_plain(modes / LANES, 2);
}

static bool add_modes(qs_mode_set *set, int count, qs_random *random, qs_error *error)
{
    for (int i = 0; i < count; i++) {
        double hz = 20 + 19980 * (i + qs_random_uniform(random)) / count;
        double t60_ms = 500 + 2500 * qs_random_uniform(random);
        double radius = exp(-QS_LN_1000 * 1000 / (t60_ms * RATE_HZ));
        plain[i / LANES].a1[i % LANES] = (float)(2 * radius * cos(QS_TWO_PI * hz / RATE_HZ));
        plain[i / LANES].a2[i % LANES] = (float)(-radius * radius);
        plain[i / LANES].gains[0][i % LANES] = plain[i / LANES].gains[1][i % LANES] = 1e-3F;
        if (!qs_mode_set_add(set, hz, t60_ms, (qs_mode_output[]){{1e-3, 1}, {1e-3, 2}}, error))
            return false;
    }
    return true;
}

static void print_times(qs_mode_renderer *renderer, int count, int channels)
{
    double best_ns[2] = {HUGE_VAL, HUGE_VAL};
    int blocks = 200000 / count;
    for (int turn = 0; turn < 60; turn++) {
        clock_t start = clock();
        for (int block = 0; block < blocks; block++) {
            if (turn % 2)
                process_plain(count, channels);
            else
                qs_mode_renderer_process(renderer, input, (float *[]){outputs[0], outputs[1]},
                                         FRAMES);
        }
        double ns = 1e9 * (double)(clock() - start) / CLOCKS_PER_SEC / blocks / FRAMES;
        best_ns[turn % 2] = fmin(best_ns[turn % 2], ns);
    }
    printf("%g %g\n", best_ns[0], best_ns[1]);
}

int main(int argc, char **argv)
{
    int count = argc == 3 ? (int)strtol(argv[1], NULL, 10) : 0;
    if (count < 1 || count > MOST_VECTORS * LANES || count % (ABREAST * LANES))
        return 2;
    qs_error error;
    qs_random random = qs_random_start(1, 0);
    qs_mode_set set = {.channels = argv[2][0] == '1' ? 1 : 2, .rate_hz = RATE_HZ};
    for (int frame = 0; frame < FRAMES; frame++)
        input[frame] = (float)qs_random_gaussian(&random);
    qs_mode_renderer *renderer =
        qs_mode_renderer_new(set.channels, RATE_HZ, qs_simd_best(), &error);
    qs_mode_table *table = add_modes(&set, count, &random, &error)
                               ? qs_mode_table_new(&set, set.channels, RATE_HZ, &error)
                               : NULL;
    bool ready = renderer && table && qs_mode_table_follow(table, &set, true, &error) &&
                 qs_mode_renderer_play(renderer, table, &error);
    if (ready)
        print_times(renderer, count, set.channels);
    qs_mode_table_release(table);
    qs_mode_renderer_free(renderer);
    qs_mode_set_free(&set);
    return !ready;
}
