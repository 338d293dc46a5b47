#include "support/testing.h"

#include "base/numbers.h"
#include "qfdn/chance.h"
#include "qfdn/qfdn.h"

#include <string.h>

enum { RATE_HZ = 8000, FRAMES = 6000, STRUCTURES = 8 };

typedef struct {
    float left[FRAMES], right[FRAMES];
} recording;

static float input[FRAMES];
static recording heard, other;

/* Noise for `frames`, then silence. */
static void make_input(double peak, int frames)
{
    qs_random random = qs_random_start(9, 0);
    for (int i = 0; i < FRAMES; i++)
        input[i] = i < frames ? (float)(peak * (2 * qs_random_uniform(&random) - 1)) : 0;
}

static void play(qs_qfdn *qfdn, int from, int to, int block, recording *out)
{
    long calls = heap_and_lock_calls();
    for (int at = from; at < to; at += block)
        qs_qfdn_process(qfdn, NULL, (const float *[]){input + at, input + at},
                        (float *[]){out->left + at, out->right + at}, QS_MIN(block, to - at));
    assert_int_equal(heap_and_lock_calls(), calls);
}

static void render(const qs_qfdn_settings *settings, recording *out)
{
    qs_qfdn *qfdn = qs_qfdn_new(settings, RATE_HZ, NULL);
    play(qfdn, 0, FRAMES, 64, out);
    qs_qfdn_free(qfdn);
}

static double peak(const recording *sound, int from, int to)
{
    double largest = 0;
    for (int i = from; i < to; i++) {
        assert_true(isfinite(sound->left[i]) && isfinite(sound->right[i]));
        largest = fmax(largest, fmaxf(fabsf(sound->left[i]), fabsf(sound->right[i])));
    }
    return largest;
}

/* New settings every so often, sometimes within a crossfade; half keep the structure. */
static void render_changes(int seed, bool with_raw, int block, bool looks, recording *out)
{
    qs_random random = qs_random_start((uint32_t)seed, 0);
    qs_qfdn_settings settings = any_settings((qs_qfdn_structure)(seed % STRUCTURES), &random);
    qs_qfdn *qfdn = qs_qfdn_new(&settings, RATE_HZ, NULL);
    for (int at = 0, step = 0; at < FRAMES; step++) {
        int next = at + 1 + (int)(qs_random_bits(&random) % 700);
        play(qfdn, at, QS_MIN(next, FRAMES), block, out);
        at = next;
        settings = any_settings((qs_qfdn_structure)((seed + step / 3) % STRUCTURES), &random);
        settings.raw = with_raw && step % 8 > 5;
        settings.wet = qs_random_uniform(&random);
        assert_true(qs_qfdn_configure(qfdn, &settings, NULL, NULL));
        assert_true(step != 9 || qs_qfdn_restart(qfdn, &settings, 100 * (seed % 2), NULL, NULL));
        if (looks)
            assert_between(qs_qfdn_look(qfdn, step % 2)->probabilities[0], 0, 1 + 1e-9);
    }
    qs_qfdn_free(qfdn);
}

TEST(silence_stays_exact_while_the_settings_change)
{
    make_input(0, 0);
    for (int seed = 0; seed < 28; seed++) {
        render_changes(seed, false, 64, false, &heard);
        assert_true(peak(&heard, 0, FRAMES) == 0);
    }
}

TEST(neither_block_size_nor_looking_changes_a_sample)
{
    const int blocks[] = {1, 7, 256};
    make_input(0.5, 4000);
    for (int seed = 0; seed < 21; seed++) {
        render_changes(seed, true, 64, false, &heard);
        render_changes(seed, true, blocks[seed % 3], true, &other);
        assert_true(peak(&heard, 0, FRAMES) > 0.01);
        assert_memory_equal(&heard, &other, sizeof heard);
    }
}

TEST(every_tail_follows_the_inputs_level_and_ends)
{
    const double peaks[] = {1, 0.01, 0.0001};
    qs_random random = qs_random_start(5, 0);
    for (int trial = 0; trial < 420; trial++) {
        qs_qfdn_settings settings = any_settings((qs_qfdn_structure)(trial % STRUCTURES), &random);
        double level = peaks[trial % 3];
        make_input(level, 1000);
        render(&settings, &heard);
        assert_between(peak(&heard, 0, FRAMES) / level, 0, 4);
        assert_between(peak(&heard, 2600, FRAMES) / level, 0, 0.001);
        assert_true(peak(&heard, 5600, FRAMES) == 0);
    }
}

static qs_qfdn_settings preset(const char *name)
{
    const char *names[QS_QFDN_MAX_PRESETS + 1];
    qs_qfdn_settings settings;
    qs_qfdn_settings_init(&settings);
    qs_qfdn_preset_names(names);
    for (int i = 0; names[i]; i++)
        if (strcmp(names[i], name) == 0)
            qs_qfdn_set_preset(&settings, i);
    settings.dry = 0;
    return settings;
}

TEST(ring_times_the_self_oscillation)
{
    qs_qfdn_settings settings = preset("fig12");
    make_input(0.5, 500);
    settings.ring_ms = 0;
    render(&settings, &heard);
    assert_near(qs_gain_to_db(peak(&heard, 5000, 5500) / peak(&heard, 1000, 1500)), 0, 1);
    settings.ring_ms = 1000;
    render(&settings, &heard);
    assert_near(qs_gain_to_db(peak(&heard, 5000, 5500) / peak(&heard, 1000, 1500)), -30, 1);
}

TEST(a_tail_that_falls_through_the_denormals_reaches_zero)
{
    qs_qfdn_settings settings = preset("fig2");
    set_number(&settings, "structure", QS_QFDN_CLASSIC);
    qs_qfdn_set_samples(&settings, (double[]){3}, 1, NULL);
    settings.gain = 0.6;
    settings.raw = true;
    make_input(1, 1);
    render(&settings, &heard);
    assert_true(peak(&heard, 0, 10) > 0.01 && peak(&heard, 1000, FRAMES) == 0);
    for (int i = 0; i < FRAMES; i++)
        assert_true(fpclassify(heard.left[i]) != FP_SUBNORMAL);
}

TEST(the_longest_line_is_exact_and_a_longer_one_keeps_the_tail)
{
    qs_qfdn_settings settings = preset("fig2");
    settings.raw = true;
    qs_qfdn_set_samples(&settings, (double[]){1000}, 1, NULL);
    qs_qfdn *qfdn = qs_qfdn_new(&settings, RATE_HZ, NULL);
    make_input(0, 0);
    input[0] = 1;
    play(qfdn, 0, 100, 64, &heard);
    assert_true(qs_qfdn_set_delays(&settings, (double[]){QS_QFDN_MAX_DELAY_MS}, 1, RATE_HZ, NULL));
    assert_true(qs_qfdn_configure(qfdn, &settings, NULL, NULL));
    input[0] = 0;
    play(qfdn, 100, FRAMES, 64, &heard);
    play(qfdn, 0, FRAMES, 64, &heard);
    play(qfdn, 0, FRAMES, 64, &heard);
    for (int i = 0; i < FRAMES; i++)
        assert_near(heard.left[i], 2 * FRAMES + i == 2 * RATE_HZ ? 0.75 : 0.5, 1e-7);
    qs_qfdn_free(qfdn);
}

TEST(a_supply_spares_the_playing_thread_every_allocation)
{
    qs_qfdn_settings settings = preset("hall");
    qs_supply supply = {0};
    qs_qfdn *qfdn = qs_qfdn_new(&settings, RATE_HZ, NULL);
    make_input(0.5, 100);
    play(qfdn, 0, 100, 64, &heard);
    qs_qfdn_ask(qfdn, &settings, false, &supply);
    assert_int_equal(supply.lacking, 0);
    qs_qfdn_set_samples(&settings, (double[]){30000}, 1, NULL);
    qs_qfdn_ask(qfdn, &settings, false, &supply);
    assert_true(supply.lacking > QS_QUICK_BYTES && qs_supply_fill(&supply, NULL));
    qs_qfdn_ask(qfdn, &settings, false, &supply);
    assert_int_equal(supply.lacking, 0);
    long calls = heap_and_lock_calls();
    assert_true(qs_qfdn_configure(qfdn, &settings, &supply, NULL));
    assert_int_equal(heap_and_lock_calls(), calls);
    qs_supply_free(&supply);
    play(qfdn, 100, 300, 64, &heard);
    assert_true(peak(&heard, 100, 300) > 0.01);
    qs_qfdn_free(qfdn);
}

static bool attempt(qs_qfdn *qfdn, int which, qs_error *error)
{
    qs_qfdn_settings settings = preset(which == 0 ? "cathedral" : "fig9");
    if (which < 2)
        return qs_qfdn_configure(qfdn, &settings, NULL, error);
    return which == 2 ? qs_qfdn_restart(qfdn, qs_qfdn_accepted(qfdn), 0, NULL, error)
                      : qs_qfdn_set_rate(qfdn, 96000, error);
}

static bool fails_harmlessly(int which, long successes)
{
    qs_qfdn_settings settings = preset("hall");
    qs_error error = {""};
    qs_qfdn *qfdn = qs_qfdn_new(&settings, RATE_HZ, NULL);
    play(qfdn, 0, 640, 64, &other);
    fail_allocation_after(successes);
    bool failed = !attempt(qfdn, which, &error);
    assert_int_equal(failed, allocation_has_failed());
    fail_allocation_after(-1);
    play(qfdn, 640, 1600, 64, &other);
    qs_qfdn_free(qfdn);
    if (failed) {
        assert_contains(error.text, "memory");
        assert_memory_equal(heard.left, other.left, 1600 * sizeof(float));
    }
    return failed;
}

TEST(a_failed_allocation_is_an_error_and_changes_no_sample)
{
    qs_qfdn_settings settings = preset("hall");
    make_input(0.5, 500);
    render(&settings, &heard);
    for (int which = 0; which < 4; which++) {
        long successes = 0;
        while (fails_harmlessly(which, successes))
            successes++;
        assert_true(successes >= 3);
    }
    for (long successes = 0; successes < 3; successes++) {
        fail_allocation_after(successes);
        assert_true(qs_qfdn_new(&settings, RATE_HZ, NULL) == NULL);
    }
}

RUN_TESTS(cmocka_unit_test(silence_stays_exact_while_the_settings_change),
          cmocka_unit_test(neither_block_size_nor_looking_changes_a_sample),
          cmocka_unit_test(every_tail_follows_the_inputs_level_and_ends),
          cmocka_unit_test(ring_times_the_self_oscillation),
          cmocka_unit_test(a_tail_that_falls_through_the_denormals_reaches_zero),
          cmocka_unit_test(the_longest_line_is_exact_and_a_longer_one_keeps_the_tail),
          cmocka_unit_test(a_supply_spares_the_playing_thread_every_allocation),
          cmocka_unit_test(a_failed_allocation_is_an_error_and_changes_no_sample))
