#include "support/testing.h"

#include "base/memory.h"
#include "dsp/blocker.h"

enum { RATE = 48000, FRAMES = 3 * RATE, CHUNK = QS_CHUNK };

static float whole[FRAMES], parts[FRAMES];

/* A sine on an offset, through a 12 Hz blocker in spans of up to `longest` frames. */
static void play(float *samples, double hz, float weight, int longest, qs_simd_level level)
{
    qs_blocker_kernel *run = QS_SIMD_PICK(qs_blocker_run, level);
    qs_blocker blocker = {0};
    for (int i = 0; i < FRAMES; i++)
        samples[i] = (float)(0.3 + sin(QS_TWO_PI * hz * i / RATE));
    for (int at = 0; at < FRAMES; at += CHUNK)
        for (int from = 0; from < CHUNK; from += longest)
            run(&blocker, qs_blocker_leak(12, RATE), weight, NULL, samples + at,
                (qs_frame_span){from, QS_MIN(from + longest, CHUNK)});
}

TEST(it_is_a_one_pole_high_pass)
{
    static const double tones_hz[] = {3, 12, 48, 1000, RATE / 8.0, RATE / 4.0};
    for (size_t t = 0; t < QS_COUNT(tones_hz); t++) {
        play(whole, tones_hz[t], 1, CHUNK, qs_simd_best());
        double energy = 0;
        for (int i = 2 * RATE; i < FRAMES; i++)
            energy += whole[i] * whole[i];
        assert_near(sqrt(2 * energy / RATE), tones_hz[t] / hypot(tones_hz[t], 12), 0.01);
    }
}

TEST(the_division_of_a_chunk_changes_no_bit)
{
    for (qs_simd_level level = QS_SIMD_BASELINE; level <= qs_simd_best(); level++) {
        play(whole, 777, 0.7F, CHUNK, level);
        for (int longest = 1; longest < CHUNK; longest += 9) {
            play(parts, 777, 0.7F, longest, level);
            assert_memory_equal(whole, parts, sizeof whole);
        }
    }
}

RUN_TESTS(cmocka_unit_test(it_is_a_one_pole_high_pass),
          cmocka_unit_test(the_division_of_a_chunk_changes_no_bit))
