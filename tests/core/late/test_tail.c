#include "base/random.h"
#include "late/tail/loss_filters.h"
#include "late/tail/tail.h"

#include "networks.h"

#include <float.h>
#include <string.h>

enum { LENGTH = 48000 };

static float input[LENGTH], left[LENGTH], right[LENGTH];

static qs_tail *new_tail(qs_simd_level level)
{
    qs_tail *tail = qs_tail_new(&network, 2, level, NULL);
    assert_non_null(tail);
    return tail;
}

static void play(qs_tail *tail, int from, int to, int block)
{
    long calls = heap_and_lock_calls();
    for (int n = from; n < to; n += block)
        qs_tail_process(tail, input + n, (float *[]){left + n, right + n}, QS_MIN(block, to - n));
    assert_int_equal(heap_and_lock_calls(), calls);
}

static void use_impulse(void)
{
    memset(input, 0, sizeof input);
    input[0] = 1;
}

static void assert_tail_is_the_network(void)
{
    build(48000);
    use_impulse();
    double *expected[] = {simulate(0, LENGTH / 4), simulate(1, LENGTH / 4)};
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        qs_tail *tail = new_tail(level);
        play(tail, 0, LENGTH / 4, 100);
        for (int n = 0; n < LENGTH / 4; n++) {
            assert_near(left[n], expected[0][n], 2e-6);
            assert_near(right[n], expected[1][n], 2e-6);
        }
        qs_tail_free(tail);
    }
    qs_free(expected[0]);
    qs_free(expected[1]);
}

TEST(the_impulse_response_is_the_networks)
{
    start(2);
    assert_tail_is_the_network();
    SET(samples, 1, 64, 700);
    SET(gains, 0.9);
    SET(input, 1, -1, 0.5);
    SET(output, 1, 1, 0, 0);
    assert_tail_is_the_network();
    settings.diffuse = QS_DIFFUSE_ON;
    assert_tail_is_the_network();
}

/* A comb's first echo is its loss filter's impulse response. */
TEST(the_loss_filter_has_the_shape_it_was_designed_with)
{
    qs_curve gain_db = {7, {125, 250, 500, 1000, 2000, 4000, 8000}, {-1, -1.2, -1, -2, -3, -5, -9}};
    qs_shelves shelves;
    qs_shelves_fit(&shelves, &gain_db, QS_FIT_CENTRES, 0, 384000);
    for (int band = 0; band < 7; band++)
        assert_near(qs_shelves_db(&shelves, gain_db.hz[band]), gain_db.values[band], 0.01);

    start(2);
    SET(samples, 20000);
    SET(gains, 0.9, 0.9, 0.9, 0.9, 0.8, 0.8, 0.8);
    SET(output, 0, 1);
    build(384000);
    use_impulse();
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        qs_tail *tail = new_tail(level);
        play(tail, 0, 40000, 64);
        double complex low = 0;
        double complex high = 0;
        for (int n = 20000; n < 40000; n++) {
            low += left[n] * cexp(I * QS_TWO_PI * 125 * n / 384000);
            high += left[n] * cexp(I * QS_TWO_PI * 8000 * n / 384000);
        }
        assert_near(cabs(low), 0.9, 0.002);
        assert_near(cabs(high), 0.8, 0.002);
        qs_tail_free(tail);
    }
}

TEST(no_curve_makes_a_loss_filter_amplify)
{
    qs_random random = qs_random_start(3, 0);
    for (int trial = 0; trial < 200; trial++) {
        int count = 2 + trial % 31;
        double hz[QS_MAX_BANDS];
        double t60_ms[QS_MAX_BANDS];
        double factors[QS_MAX_BANDS];
        for (int band = 0; band < count; band++) {
            hz[band] = 30 * pow(700, (band + qs_random_uniform(&random)) / count);
            t60_ms[band] = pow(10, (1 + trial % 7) * qs_random_uniform(&random));
        }
        start(1);
        SET(samples, 1 + floor(trial * trial / 10.0));
        assert_true(qs_network_set_bands(&settings, hz, count, NULL));
        assert_true(qs_network_set_t60(&settings, t60_ms, count, NULL));
        build(48000);
        qs_shelves shelves;
        qs_curve db = qs_circuit_trip_db(&network, 0);
        qs_loss_corrections(&db, network.has_margin, 48000, factors);
        qs_loss_filter(&db, factors, network.has_margin, 48000, &shelves);
        for (int step = 0; step < 1000; step++)
            assert_between(qs_shelves_db(&shelves, pow(24000, step / 999.0)), -INFINITY, -1e-4);
    }
}

static void change(qs_tail *tail, int step)
{
    if (step % 4 == 0)
        SET(room, 100, 100, 0.3 + step % 11);
    else if (step % 4 == 1)
        SET(late, 7.3 * step, 1, 2, 1, 0.1 * step, 1, 0.5, 0.2);
    else if (step % 4 == 2)
        SET(t60, 900, 800 + 100 * step, 700, 600, 500, 400, 300);
    else
        SET(delays_ms, 3.1, 11 + 9 * step, 23);
    build(48000);
    assert_true(qs_tail_set(tail, &network, NULL));
}

static void play_with_changes(int block)
{
    for (int n = 0; n < LENGTH; n++)
        input[n] = (float)(sin(0.03 * n) * pow(sin(QS_MIN(n, 2000) * QS_PI / 4000), 4));
    start(2);
    build(48000);
    qs_tail *tail = new_tail(qs_simd_best());
    for (int step = 0; step < 24; step++) {
        play(tail, step * 2000, (step + 1) * 2000, block);
        change(tail, step);
    }
    qs_tail_free(tail);
}

TEST(changes_are_smooth_and_the_same_at_any_block_size)
{
    static float expected[LENGTH];
    play_with_changes(256);
    memcpy(expected, left, sizeof left);
    double peak = 0;
    double kink = 0;
    for (int n = 2; n < LENGTH; n++) {
        peak = QS_MAX(peak, fabsf(left[n]));
        kink = QS_MAX(kink, fabs(left[n] - 2 * cos(0.03) * left[n - 1] + left[n - 2]));
    }
    assert_between(kink / peak, 0, 1e-3);
    play_with_changes(7);
    assert_memory_equal(left, expected, sizeof left);
}

TEST(a_tail_ends_without_denormals)
{
    volatile float smallest = FLT_MIN;
    assert_true(smallest / 4 > 0); /* flush-to-zero is off */
    start(2);
    SET(room, 1, 1, 0.1);
    SET(t60, 40, 40, 30, 30, 30, 20, 20);
    SET(late, 1, 1, 1, 1, 2, 1, 1, 1);
    build(48000);
    use_impulse();
    qs_tail *tail = new_tail(qs_simd_best());
    play(tail, 0, LENGTH, 64);
    for (int n = 0; n < LENGTH; n++)
        assert_true(left[n] == 0 || fabsf(left[n]) >= FLT_MIN);
    assert_true(left[1000] != 0);
    assert_near(left[LENGTH - 1], 0, 1e-30);
    qs_tail_free(tail);
}

TEST(a_design_may_be_adopted_after_the_tail_has_grown_past_it)
{
    start(2);
    SET(samples, 100, 130);
    build(48000);
    qs_tail *tail = new_tail(qs_simd_best());
    SET(samples, 2000, 2300);
    build(48000);
    static qs_network planned;
    planned = network;
    static qs_circuit circuit;
    qs_supply supply = {0};
    qs_tail_ask(tail, &planned, &supply);
    qs_circuit_make(&circuit, &planned);
    assert_true(qs_supply_fill(&supply, NULL));
    double *expected = simulate(0, LENGTH / 4);

    SET(samples, 9000, 100);
    build(48000);
    assert_true(qs_tail_set(tail, &network, NULL) &&
                qs_tail_adopt(tail, &planned, &circuit, &supply, NULL));
    qs_supply_free(&supply);
    use_impulse();
    play(tail, 0, LENGTH / 4, 64);
    for (int n = 0; n < LENGTH / 4; n++)
        assert_near(left[n], expected[n], 2e-6);
    qs_free(expected);
    qs_tail_free(tail);
}

TEST(an_overflow_empties_the_tail)
{
    static double chain[16 * 16];
    for (int i = 1; i < 16; i++)
        chain[i * 16 + i - 1] = 1000;
    start(2);
    SET(room, 1, 1, 0.01);
    assert_true(qs_network_set_rows(&settings, chain, 16 * 16, NULL));
    build(48000);
    use_impulse();
    qs_tail *tail = new_tail(qs_simd_best());
    play(tail, 0, LENGTH, 64);
    for (int n = 0; n < LENGTH; n++)
        assert_true(isfinite(left[n]));
    assert_true(left[LENGTH - 1] == 0);
    qs_tail_free(tail);
}

TEST(a_failed_allocation_leaves_the_sound_as_it_was)
{
    static float expected[LENGTH];
    qs_error error;
    use_impulse();
    for (long successes = -1;; successes++) {
        start(2);
        SET(samples, 70, 90);
        build(48000);
        qs_tail *tail = new_tail(qs_simd_best());
        play(tail, 0, 2000, 64);
        SET(samples, 3000, 4000, 5000);
        SET(late, 100, 1);
        build(48000);
        fail_allocation_after(successes);
        bool set = successes >= 0 && qs_tail_set(tail, &network, &error);
        fail_allocation_after(-1);
        play(tail, 2000, 6000, 64);
        qs_tail_free(tail);
        if (set)
            break;
        if (successes < 0)
            memcpy(expected, left, sizeof left);
        else
            assert_contains(error.text, "memory");
        assert_memory_equal(left, expected, 6000 * sizeof *left);
    }
    qs_tail *tail = NULL;
    for (long successes = 0; !tail; successes++) {
        fail_allocation_after(successes);
        tail = qs_tail_new(&network, 2, qs_simd_best(), &error);
        assert_int_equal(tail == NULL, allocation_has_failed());
    }
    fail_allocation_after(-1);
    qs_tail_free(tail);
}

RUN_TESTS(cmocka_unit_test(the_impulse_response_is_the_networks),
          cmocka_unit_test(the_loss_filter_has_the_shape_it_was_designed_with),
          cmocka_unit_test(no_curve_makes_a_loss_filter_amplify),
          cmocka_unit_test(changes_are_smooth_and_the_same_at_any_block_size),
          cmocka_unit_test(a_tail_ends_without_denormals),
          cmocka_unit_test(a_design_may_be_adopted_after_the_tail_has_grown_past_it),
          cmocka_unit_test(an_overflow_empties_the_tail),
          cmocka_unit_test(a_failed_allocation_leaves_the_sound_as_it_was))
