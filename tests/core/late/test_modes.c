#include "base/random.h"
#include "late/network/resolvent.h"
#include "late/network/stability.h"
#include "late/poles/modes.h"
#include "late/poles/repulsion.h"

#include "networks.h"

#include <lapacke.h>
#include <string.h>

static const qs_mode_range everything = {0, INFINITY};
static qs_mode_set set;
static qs_pole_count count;

static void solve(qs_mode_range range)
{
    qs_error error = {""};
    qs_mode_set_free(&set);
    if (!qs_network_modes(&network, range, &set, &count, NULL, &error))
        fail_msg("%s", error.text);
    assert_int_equal(count.found + count.at_zero, network.order);
}

static double complex pole_of(const qs_mode *mode)
{
    return cexp((-1000 * QS_LN_1000 / mode->t60_ms + I * QS_TWO_PI * mode->frequency_hz) /
                set.rate_hz);
}

static int poles_in_set(void)
{
    int poles = 0;
    for (size_t k = 0; k < set.count; k++)
        poles +=
            set.modes[k].frequency_hz == 0 || set.modes[k].frequency_hz == set.rate_hz / 2 ? 1 : 2;
    return poles;
}

/* The largest difference from the simulated response, over its peak. */
static double mismatch(int channel, int first, int length)
{
    double *response = simulate(channel, length);
    double peak = 1e-3;
    for (int n = 0; n < length; n++)
        peak = fmax(peak, fabs(response[n]));
    for (size_t k = 0; k < set.count; k++) {
        qs_mode_output output = qs_mode_outputs(&set, &set.modes[k])[channel];
        double complex pole = pole_of(&set.modes[k]);
        double complex term = output.amplitude * cexp(I * output.phase);
        for (int n = 0; n < length; n++, term = qs_times(term, pole))
            response[n] -= creal(term);
    }
    double worst = 0;
    for (int n = first; n < length; n++)
        worst = fabs(response[n]) <= worst ? worst : fabs(response[n]);
    qs_free(response);
    return worst / peak;
}

static void assert_modes_are_the_response(void)
{
    build(48000);
    solve(everything);
    for (int channel = 0; channel < network.channels; channel++)
        assert_between(mismatch(channel, 0, QS_MIN(4 * network.order + 100, 6000)), 0, 1e-9);
}

static void choose_mix(qs_mix_kind kind, int seed)
{
    assert_true(qs_network_set_mix(&settings, kind, seed, NULL));
}

TEST(modes_sum_to_the_impulse_response)
{
    start(2);
    SET(samples, 149, 163, 173, 181, 191, 199, 211, 231);
    for (qs_mix_kind kind = 0; kind < QS_MIX_ROWS; kind++) {
        choose_mix(kind, 5);
        SET(t60, 1500);
        assert_modes_are_the_response();
        SET(gains, 0.8);
        assert_modes_are_the_response();
        assert_int_equal(poles_in_set(), 1498);
    }
}

TEST(the_direct_term_and_diffusion_are_in_the_modes)
{
    start(1);
    SET(samples, 301, 410, 523);
    SET(input, 1, 2, -1);
    SET(output, 0, 0.5, 1, 0);
    assert_modes_are_the_response();
    settings.diffuse = QS_DIFFUSE_ON;
    assert_modes_are_the_response();
    assert_true(network.diffusion.butterflies > 2);
    assert_int_equal(poles_in_set(), network.order);
}

TEST(repeated_poles_are_counted_and_summed)
{
    start(2);
    for (qs_mix_kind kind = 0; kind < QS_MIX_RANDOM; kind++) {
        SET(samples, 30, 30, 30, 30, 30, 30, 30, 30);
        choose_mix(kind, 0);
        assert_modes_are_the_response();
        assert_int_equal(poles_in_set(), 240);
        SET(samples, 6, 12, 18, 24);
        assert_modes_are_the_response();
        assert_int_equal(poles_in_set(), 60);
    }
}

TEST(sixty_four_equal_lines)
{
    double lengths[QS_MAX_LINES];
    for (int i = 0; i < QS_MAX_LINES; i++)
        lengths[i] = 3;
    start(1);
    assert_true(qs_network_set_samples(&settings, lengths, QS_MAX_LINES, NULL));
    SET(gains, 0.9);
    assert_modes_are_the_response();
    assert_int_equal(poles_in_set(), 192);
}

TEST(a_comb_has_the_roots_of_its_gain)
{
    start(1);
    SET(samples, 4);
    SET(gains, 0.5);
    build(8000);
    solve(everything);
    assert_int_equal(set.count, 3);
    for (size_t k = 0; k < 3; k++) {
        assert_near(set.modes[k].frequency_hz, 2000.0 * k, 1e-9);
        assert_near(set.modes[k].t60_ms, 0.5 * log(1000) / log(2), 1e-9);
        assert_near(qs_mode_outputs(&set, &set.modes[k])->amplitude, k == 1 ? 0.5 : 0.25, 1e-12);
    }
}

TEST(equal_combs_in_series_grow_before_they_decay)
{
    start(1);
    SET(samples, 7, 7, 7);
    SET(gains, 0.9);
    SET(rows, 1, 0, 0, 2, 1, 0, 0, 2, 1);
    SET(input, 1, 0, 0);
    SET(output, 0, 0, 0, 1);
    assert_modes_are_the_response();

    /* The same kind of pole, in a matrix that shows no sign of it. */
    SET(samples, 9, 9);
    SET(gains, 0.3);
    SET(rows, 3, -1, 1, 1);
    assert_modes_are_the_response();
}

TEST(a_singular_matrix_has_poles_at_zero)
{
    start(1);
    SET(samples, 30, 47);
    SET(gains, 0.95);
    SET(rows, 0.5, 0.5, 0.5, 0.5);
    SET(input, 1, 0);
    SET(output, 0, 1, 0.3);
    build(48000);
    solve(everything);
    assert_int_equal(count.at_zero, 30);
    assert_between(mismatch(0, 31, 500), 0, 1e-9);
    SET(gains, 0);
    build(48000);
    solve(everything);
    assert_int_equal(set.count, 0);
}

static void draw_network(qs_random *random, double size)
{
    int lines = 1 + (int)(6 * qs_random_uniform(random));
    double numbers[36];
    for (int i = 0; i < lines; i++)
        numbers[i] = 1 + floor(24 * pow(qs_random_uniform(random), 2));
    start(1);
    assert_true(qs_network_set_samples(&settings, numbers, lines, NULL));
    for (int i = 0; i < lines * lines; i++)
        numbers[i] = size * qs_random_gaussian(random) / sqrt(lines);
    SET(gains, 0.97);
    assert_true(qs_network_set_rows(&settings, numbers, lines * lines, NULL));
    assert_true(qs_network_make(&network, &settings, 48000, NULL));
}

/* Of the matrix that steps every sample of every line. */
static double dense_spectral_radius(void)
{
    enum { MOST = 150 };
    static double step[MOST * MOST];
    double re[MOST];
    double im[MOST];
    int order = network.order;
    memset(step, 0, sizeof step);
    for (int i = 0, at = 0; i < network.lines; at += network.delays[i++]) {
        for (int k = 1; k < network.delays[i]; k++)
            step[(at + k) * order + at + k - 1] = 1;
        for (int j = 0, end = -1; j < network.lines; j++)
            step[at * order + (end += network.delays[j])] = 0.97 * network.mix[i][j];
    }
    assert_int_equal(
        LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order, step, order, re, im, NULL, 1, NULL, 1), 0);
    double radius = 0;
    for (int k = 0; k < order; k++)
        radius = fmax(radius, hypot(re[k], im[k]));
    return radius;
}

TEST(any_matrix_is_refused_exactly_when_it_is_unstable)
{
    qs_random random = qs_random_start(1, 0);
    int amplifying = 0;
    int refused = 0;
    for (int trial = 0; trial < 300; trial++) {
        draw_network(&random, 0.7);
        bool stable = qs_network_check_stable(&network, NULL);
        assert_int_equal(stable, dense_spectral_radius() < 1);
        refused += !stable;
        amplifying += stable && !network.passive;
        if (stable)
            assert_modes_are_the_response();
    }
    assert_true(amplifying > 10 && refused > 10);
}

TEST(a_lossless_network_is_refused)
{
    qs_error error;
    start(1);
    SET(samples, 3, 5);
    SET(gains, 1);
    for (int typed = 0; typed < 2; typed++) {
        assert_true(qs_network_make(&network, &settings, 48000, NULL));
        assert_false(qs_network_check_stable(&network, &error));
        assert_contains(error.text, "unstable");
        SET(rows, 0, 1, -1, 0);
    }
}

/* The determinant of I - G for two lines, with the gains of z's own frequency. */
static double complex two_line_determinant(double complex z)
{
    double gains[QS_MAX_LINES];
    qs_network_gains(&network, qs_frequency_of(&network, z), gains);
    double complex g0 = gains[0] * cpow(z, -network.delays[0]);
    double complex g1 = gains[1] * cpow(z, -network.delays[1]);
    return (1 - g0 * network.mix[0][0]) * (1 - g1 * network.mix[1][1]) -
           g0 * g1 * network.mix[0][1] * network.mix[1][0];
}

TEST(each_pole_has_the_loss_of_its_own_frequency)
{
    start(1);
    SET(samples, 401, 977);
    for (int by_length = 0; by_length < 2; by_length++) {
        if (by_length)
            SET(t60, 3000, 2500, 2000, 1500, 900, 400, 150);
        else
            SET(gains, 0.99, 0.97, 0.95, 0.9, 0.7, 0.4, 0.1);
        build(48000);
        solve(everything);
        assert_int_equal(poles_in_set(), 1378);
        for (size_t k = 0; k < set.count; k++) {
            const qs_mode *mode = &set.modes[k];
            assert_between(cabs(two_line_determinant(pole_of(mode))), 0, 1e-8);
            assert_true(k == 0 || cabs(pole_of(mode) - pole_of(mode - 1)) > 1e-5);
            if (by_length)
                assert_near(mode->t60_ms / qs_curve_at(&network.loss, mode->frequency_hz), 1, 1e-8);
        }
    }
}

static double energy_of(const qs_mode *mode)
{
    return pow(qs_mode_outputs(&set, mode)->amplitude, 2) * mode->t60_ms;
}

TEST(a_range_keeps_its_modes_or_the_strongest)
{
    start(1);
    SET(samples, 149, 163, 173, 181);
    SET(gains, 0.9);
    build(48000);
    solve((qs_mode_range){1000, 5000, 10});
    assert_int_equal(set.count, 10);
    double weakest = INFINITY;
    for (size_t k = 0; k < set.count; k++) {
        assert_between(set.modes[k].frequency_hz, k ? set.modes[k - 1].frequency_hz : 1000, 5000);
        weakest = fmin(weakest, energy_of(&set.modes[k]));
    }
    solve(everything);
    size_t inside = 0;
    size_t as_strong = 0;
    for (size_t k = 0; k < set.count; k++)
        if (set.modes[k].frequency_hz >= 1000 && set.modes[k].frequency_hz <= 5000) {
            inside++;
            as_strong += energy_of(&set.modes[k]) >= weakest;
        }
    assert_int_equal(as_strong, 10);
    solve((qs_mode_range){1000, 5000});
    assert_int_equal(set.count, inside);
}

TEST(order_100000_has_no_mode_missing)
{
    start(1);
    SET(samples, 19997, 22859, 26833, 30311);
    SET(input, 1, 1, 1, 1);
    SET(output, 0, 1, 2, 3, 4);
    build(48000);
    solve(everything);
    assert_int_equal(poles_in_set(), 100000);
    /* One missing mode would leave a sine of some 1e-5 of the direct term. */
    assert_between(mismatch(0, 0, 300), 0, 1e-9);
}

TEST(the_tree_sum_is_the_plain_sum)
{
    enum { POINTS = 3000 };
    static double complex points[POINTS];
    qs_random random = qs_random_start(2, 0);
    for (int k = 0; k < POINTS; k++)
        points[k] = cexp(-0.01 * qs_random_uniform(&random) + 7 * I * qs_random_uniform(&random));
    qs_repulsion *repulsion = qs_repulsion_new(POINTS, NULL);
    assert_non_null(repulsion);
    qs_repulsion_build(repulsion, points);
    for (int k = 0; k < POINTS; k += 97) {
        double complex sum = 0;
        for (int j = 0; j < POINTS; j++)
            sum += j == k ? 0 : 1 / (points[k] - points[j]);
        assert_between(cabs(qs_repulsion_at(repulsion, k, 0, 0).sum - sum), 0, 1e-8);
        assert_between(cabs(qs_repulsion_at(repulsion, k, 0.1, 0).sum - sum), 0, 1e-6 * POINTS);
    }
    qs_repulsion_free(repulsion);
}

TEST(cancelling_and_running_out_of_memory_are_errors)
{
    qs_error error;
    qs_task task = {0};
    start(2);
    SET(samples, 11, 13, 17, 19);
    build(48000);
    qs_mode_set_free(&set);
    qs_task_cancel(&task);
    assert_false(qs_network_modes(&network, everything, &set, &count, &task, &error));
    for (long successes = 0;; successes++) {
        fail_allocation_after(successes);
        bool done =
            qs_network_modes(&network, (qs_mode_range){0, 1e5, 5}, &set, &count, NULL, &error);
        assert_int_equal(set.count, done ? 5 : 0);
        if (!done)
            assert_contains(error.text, "memory");
        qs_mode_set_free(&set);
        if (!allocation_has_failed())
            break;
    }
    fail_allocation_after(-1);
    SET(samples, 600000, 600001);
    build(48000);
    assert_false(qs_network_modes(&network, everything, &set, &count, NULL, &error));
    assert_contains(error.text, "up to 1000000");
}

RUN_TESTS(cmocka_unit_test(modes_sum_to_the_impulse_response),
          cmocka_unit_test(the_direct_term_and_diffusion_are_in_the_modes),
          cmocka_unit_test(repeated_poles_are_counted_and_summed),
          cmocka_unit_test(sixty_four_equal_lines),
          cmocka_unit_test(a_comb_has_the_roots_of_its_gain),
          cmocka_unit_test(equal_combs_in_series_grow_before_they_decay),
          cmocka_unit_test(a_singular_matrix_has_poles_at_zero),
          cmocka_unit_test(any_matrix_is_refused_exactly_when_it_is_unstable),
          cmocka_unit_test(a_lossless_network_is_refused),
          cmocka_unit_test(each_pole_has_the_loss_of_its_own_frequency),
          cmocka_unit_test(a_range_keeps_its_modes_or_the_strongest),
          cmocka_unit_test(order_100000_has_no_mode_missing),
          cmocka_unit_test(the_tree_sum_is_the_plain_sum),
          cmocka_unit_test(cancelling_and_running_out_of_memory_are_errors))
