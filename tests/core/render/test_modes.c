#include "render/mode_renderer.h"

#include "base/memory.h"
#include "support/testing.h"

#include <complex.h>
#include <string.h>

enum { RATE = 48000, FRAMES = 12000, FADE = 2400 };

static float input[FRAMES], left[FRAMES], right[FRAMES];
static qs_error error;

static void add_mode(qs_mode_set *set, double hz, double t60_ms, double amplitude)
{
    const qs_mode_output outputs[] = {{amplitude, 0.3}, {amplitude / 2, hz}};
    assert_true(qs_mode_set_add(set, hz, t60_ms, outputs, &error));
}

/* From `lowest_hz` to just under Nyquist. */
static qs_mode_set many_modes(int count, double lowest_hz, double amplitude)
{
    qs_mode_set set = {2, RATE};
    for (int i = 0; i < count; i++)
        add_mode(&set, lowest_hz * pow(23900 / lowest_hz, (double)i / count), 1 + 97 * (i % 13),
                 amplitude);
    return set;
}

static bool try_to_play(qs_mode_renderer *renderer, const qs_mode_set *set)
{
    qs_mode_table *table = qs_mode_table_new(set, 2, RATE, &error);
    bool played = table && qs_mode_table_follow(table, set, true, &error) &&
                  qs_mode_renderer_play(renderer, table, &error);
    qs_mode_table_release(table);
    return played;
}

static qs_mode_renderer *playing(const qs_mode_set *set, qs_simd_level level)
{
    qs_mode_renderer *renderer = qs_mode_renderer_new(2, RATE, level, &error);
    assert_non_null(renderer);
    assert_true(try_to_play(renderer, set));
    return renderer;
}

static void run(qs_mode_renderer *renderer, int from, int to, int block)
{
    long calls = heap_and_lock_calls();
    for (int at = from; at < to; at += block)
        qs_mode_renderer_process(renderer, input + at, (float *[]){left + at, right + at},
                                 QS_MIN(block, to - at));
    assert_int_equal(heap_and_lock_calls(), calls);
}

static void fill_input(int from, int to)
{
    for (int i = 0; i < FRAMES; i++)
        input[i] = i >= from && i < to ? (float)(0.1 * sin(1e-4 * i * i + 1)) : 0;
}

/* The plain version: one complex pole for each mode, sample by sample, in the second channel. */
static void plain_bank(const qs_mode_set *set, int first_heard, double *output)
{
    memset(output, 0, FRAMES * sizeof *output);
    for (const qs_mode *mode = set->modes; mode < set->modes + set->count; mode++) {
        qs_mode_output out = qs_mode_outputs(set, mode)[1];
        double complex pole = pow(10, -3000 / (mode->t60_ms * RATE)) *
                              cexp(I * QS_TWO_PI * mode->frequency_hz / RATE);
        double complex residue = out.amplitude * cexp(I * out.phase);
        double complex z = 0;
        for (int i = first_heard; i < FRAMES; i++) {
            z = z * pole + input[i];
            output[i] += creal(residue * z);
        }
    }
}

static double expected[FRAMES], before[FRAMES];

static double faded_in(int frames)
{
    return qs_clamp((frames + 1.0) / FADE, 0, 1);
}

TEST(the_bank_equals_the_plain_one_at_any_block_size)
{
    static float first[FRAMES];
    qs_mode_set set = many_modes(601, 20, 0.01);
    for (int i = 0; i < 50; i++) /* a crowd at Nyquist, some too short to share its cell */
        add_mode(&set, 24000 - 10 * i, 30 + i, 0.01);
    fill_input(100, 9000);
    plain_bank(&set, 0, expected);
    const int blocks[] = {64, 1, 37, 256};
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        for (size_t i = 0; i < QS_COUNT(blocks); i++) {
            qs_mode_renderer *renderer = playing(&set, level);
            run(renderer, 0, FRAMES, blocks[i]);
            if (i == 0)
                memcpy(first, right, sizeof first);
            for (int frame = 0; frame < FRAMES; frame++) {
                assert_near(right[frame], expected[frame], 3e-6);
                assert_true(right[frame] == first[frame]);
            }
            qs_mode_renderer_free(renderer);
        }
    }
    qs_mode_set_free(&set);
}

TEST(low_long_and_real_modes_stay_accurate_for_a_minute)
{
    const double frequencies_hz[] = {0, 0.5, 20, 12000, 23999.5, 24000};
    fill_input(0, 0);
    for (size_t i = 0; i < QS_COUNT(frequencies_hz); i++) {
        qs_mode_set set = {1, RATE};
        add_mode(&set, frequencies_hz[i], 600000, 1);
        qs_mode_renderer *renderer = playing(&set, qs_simd_best());
        qs_mode_renderer_strike(renderer, 1);
        for (int pass = 0; pass <= 60 * RATE / FRAMES; pass++)
            run(renderer, 0, FRAMES, 256);
        for (int frame = 0; frame < FRAMES; frame++) {
            double t = 60 + (double)frame / RATE;
            assert_near(left[frame],
                        pow(10, -3 * t / 600) * cos(QS_TWO_PI * frequencies_hz[i] * t + 0.3), 5e-7);
        }
        qs_mode_renderer_free(renderer);
        qs_mode_set_free(&set);
    }
}

/* Plays `old`, then `next` from frame 5003, `repeats` times over. */
static void take_over(const qs_mode_set *old, const qs_mode_set *next, int repeats, double strike)
{
    qs_mode_renderer *renderer = playing(old, qs_simd_best());
    run(renderer, 0, 5003, 64);
    for (int i = 0; i < repeats; i++)
        assert_true(try_to_play(renderer, next));
    qs_mode_renderer_strike(renderer, strike);
    run(renderer, 5003, FRAMES, 64);
    qs_mode_renderer_free(renderer);
}

TEST(the_same_modes_keep_ringing_with_new_amplitudes)
{
    qs_mode_set old = many_modes(150, 20, 0.01);
    qs_mode_set next = many_modes(150, 20, -0.02);
    for (int input_ends = 3000; input_ends < FRAMES; input_ends += 6000) {
        fill_input(0, input_ends);
        plain_bank(&old, 0, before);
        plain_bank(&next, 0, expected);
        for (int repeats = 1; repeats <= 10; repeats += 9) {
            take_over(&old, &next, repeats, 0);
            for (int i = 0; i < FRAMES; i++)
                assert_near(right[i], before[i] + faded_in(i - 5003) * (expected[i] - before[i]),
                            2e-6);
        }
    }
    qs_mode_set_free(&old);
    qs_mode_set_free(&next);
}

TEST(a_strike_or_fresh_input_meets_the_new_set_at_once)
{
    qs_mode_set old = many_modes(10, 20, 0.1);
    qs_mode_set next = many_modes(9, 33, 0.1);
    fill_input(0, 3000);
    plain_bank(&old, 0, before);
    input[5003] = 1;
    plain_bank(&next, 5003, expected);
    for (int struck = 0; struck < 2; struck++) {
        input[5003] = (float)!struck;
        take_over(&old, &next, 1, struck);
        for (int i = 0; i < FRAMES; i++)
            assert_near(right[i], (1 - faded_in(i - 5003)) * before[i] + expected[i], 2e-6);
    }
    qs_mode_set_free(&old);
    qs_mode_set_free(&next);
}

TEST(a_stream_of_equal_sets_changes_nothing)
{
    qs_mode_set set = many_modes(20, 20, 0.1);
    const int intervals[] = {1, 64, 800};
    for (size_t i = 0; i < QS_COUNT(intervals); i++) {
        fill_input(1000, 5000);
        input[8011] = 1;
        plain_bank(&set, 0, expected);
        qs_mode_renderer *renderer = playing(&set, qs_simd_best());
        for (int at = 0; at < FRAMES; at += intervals[i]) {
            assert_true(try_to_play(renderer, &set));
            run(renderer, at, QS_MIN(at + intervals[i], FRAMES), 64);
        }
        for (int frame = 0; frame < FRAMES; frame++)
            assert_near(right[frame], expected[frame], 1e-5);
        qs_mode_renderer_free(renderer);
    }
    qs_mode_set_free(&set);
}

TEST(partials_are_delayed_decaying_cosines)
{
    qs_mode_renderer *renderer = playing(&(qs_mode_set){1, RATE}, qs_simd_best());
    fill_input(0, 0);
    assert_true(
        qs_mode_renderer_add_partial(renderer, &(qs_partial){1, 440, 0.5, 1, 75, 2.01}, &error));
    run(renderer, 0, FRAMES, 37);
    for (int i = 0; i < FRAMES; i++) {
        double t = (i - 96.48) / RATE;
        assert_near(right[i], (t >= 0) * 0.5 * pow(10, -40 * t) * cos(QS_TWO_PI * 440 * t + 1),
                    6e-7);
        assert_true(left[i] == 0);
    }
    assert_true(right[FRAMES - 1] == 0);
    qs_mode_renderer_free(renderer);
}

TEST(the_quietest_partial_gives_way)
{
    qs_mode_renderer *renderer = playing(&(qs_mode_set){1, RATE}, qs_simd_best());
    for (int i = 0; i <= QS_MAX_PARTIALS; i++) {
        qs_partial partial = {i == 100, 440, i == 100 ? 0.5 : 1, 0, 100};
        assert_true(qs_mode_renderer_add_partial(renderer, &partial, &error));
    }
    run(renderer, 0, 1, 1);
    assert_true(left[0] == QS_MAX_PARTIALS && right[0] == 0);
    qs_mode_renderer_free(renderer);
}

TEST(a_tail_ends_in_zeros_without_denormals)
{
    qs_mode_set set = many_modes(3, 20, 1e-29);
    add_mode(&set, 100, 0, 1);
    qs_mode_renderer *renderer = playing(&set, qs_simd_best());
    fill_input(0, 0);
    qs_mode_renderer_strike(renderer, 1);
    for (int pass = 0; pass < 4; pass++) {
        run(renderer, 0, FRAMES, 64);
        for (int i = 0; i < FRAMES; i++)
            assert_true(left[i] == 0 || (pass < 3 && isnormal(left[i])));
    }
    qs_mode_renderer_free(renderer);
    qs_mode_set_free(&set);
}

TEST(a_failed_allocation_leaves_the_sound_as_it_was)
{
    qs_mode_set old = many_modes(5, 20, 0.1);
    qs_mode_set next = many_modes(200, 33, 0.1);
    fill_input(0, FRAMES);
    plain_bank(&old, 0, expected);
    for (long successes = 0, played = 0; !played; successes++) {
        qs_mode_renderer *renderer = playing(&old, qs_simd_best());
        run(renderer, 0, 1000, 64);
        fail_allocation_after(successes);
        played = try_to_play(renderer, &next);
        assert_true(played != allocation_has_failed());
        fail_allocation_after(-1);
        run(renderer, 1000, 2000, 64);
        for (int i = 1000; !played && i < 2000; i++)
            assert_near(right[i], expected[i], 1e-6);
        qs_mode_renderer_free(renderer);
    }
    assert_contains(error.text, "out of memory");
    qs_mode_set_free(&old);
    qs_mode_set_free(&next);
}

RUN_TESTS(cmocka_unit_test(the_bank_equals_the_plain_one_at_any_block_size),
          cmocka_unit_test(low_long_and_real_modes_stay_accurate_for_a_minute),
          cmocka_unit_test(the_same_modes_keep_ringing_with_new_amplitudes),
          cmocka_unit_test(a_strike_or_fresh_input_meets_the_new_set_at_once),
          cmocka_unit_test(a_stream_of_equal_sets_changes_nothing),
          cmocka_unit_test(partials_are_delayed_decaying_cosines),
          cmocka_unit_test(the_quietest_partial_gives_way),
          cmocka_unit_test(a_tail_ends_in_zeros_without_denormals),
          cmocka_unit_test(a_failed_allocation_leaves_the_sound_as_it_was))
