/* The fast kernels against the grain's plain formula. */
#include "support/testing.h"

#include "base/numbers.h"
#include "poisson/pool.h"

static qs_pool *pool_with(const qs_pool_entry *entry, qs_simd_level level, double rate_hz)
{
    qs_pool *pool = qs_pool_new(1, level, NULL);
    assert_true(pool && qs_pool_reserve(pool, 1, NULL));
    qs_pool_set_rate(pool, rate_hz);
    qs_pool_add(pool, entry);
    return pool;
}

/* The largest error over some chunks, of which every `stride`th is compared. `time_s` counts from
 * the grain's onset. */
static double largest_error(qs_pool *pool, const qs_grain *grain, double time_s, double rate_hz,
                            long chunks, long stride)
{
    double largest = 0;
    for (long chunk = 0; chunk < chunks; chunk++) {
        qs_chunk buses[2] = {{0}};
        qs_pool_mix(pool, NULL, buses);
        for (int i = 0; chunk % stride == 0 && i < QS_POISSON_CHUNK; i++) {
            double at_s = time_s + (double)(chunk * QS_POISSON_CHUNK + i) / rate_hz;
            double error = fabs(buses[0][i] + buses[1][i] - qs_grain_value(grain, at_s));
            largest = error <= largest ? largest : error;
        }
    }
    return largest;
}

static double error_of(qs_pool_entry entry, qs_simd_level level, double rate_hz)
{
    qs_pool *pool = pool_with(&entry, level, rate_hz);
    long chunks = (long)(entry.grain.length_ms / 1000 * rate_hz / QS_POISSON_CHUNK) + 3;
    double error =
        largest_error(pool, &entry.grain, -entry.delay_s, rate_hz, chunks, 1 + chunks / 100);
    assert_int_equal(qs_pool_count(pool), 0);
    qs_pool_free(pool);
    return error;
}

TEST(no_sample_of_any_grain_is_off_by_100_db)
{
    const double rates_hz[] = {8000, 44100, 384000};
    const float gain = 1;
    double largest = 0;
    for (int trial = 0; trial < 1200; trial++) {
        double rate_hz = rates_hz[trial % 3];
        double spread = fmod(trial * 0.6180339887, 1);
        qs_pool_entry entry = {.grain = {.frequency_hz = pow(0.4999 * rate_hz, trial / 1199.0),
                                         .length_ms = pow(3000, spread),
                                         .amplitude = 1},
                               .delay_s = fmod(trial * 7.3, QS_POISSON_CHUNK) / rate_hz,
                               .gains = trial % 5 ? NULL : &gain,
                               .reader.source = QS_NO_SOURCE};
        largest = fmax(largest, error_of(entry, QS_SIMD_BASELINE, rate_hz));
        largest = fmax(largest, error_of(entry, qs_simd_best(), rate_hz));
    }
    print_message("largest error %.1f dB\n", qs_gain_to_db(largest));
    assert_between(qs_gain_to_db(largest), -160, -100);
}

TEST(a_grain_of_an_hour_is_as_accurate)
{
    qs_pool_entry entry = {{0, 1, 12345.678, 3600000, 1}, 0.0003, .reader.source = QS_NO_SOURCE};
    double error_db = qs_gain_to_db(error_of(entry, qs_simd_best(), 48000));
    print_message("largest error %.1f dB\n", error_db);
    assert_between(error_db, -160, -100);
}

TEST(a_grain_goes_on_through_a_change_of_rate_and_of_capacity)
{
    qs_pool_entry entry = {{0, 1, 5000, 200, 1}, 0.0003, .reader.source = QS_NO_SOURCE};
    qs_pool *pool = pool_with(&entry, qs_simd_best(), 48000);
    assert_near(largest_error(pool, &entry.grain, -0.0003, 48000, 30, 1), 0, 1e-5);
    qs_pool_set_rate(pool, 384000);
    assert_true(qs_pool_reserve(pool, 100, NULL));
    assert_near(largest_error(pool, &entry.grain, 0.04 - 0.0003, 384000, 300, 1), 0, 1e-5);
    assert_int_equal(qs_pool_count(pool), 1);
    qs_pool_set_rate(pool, 8000);
    assert_int_equal(qs_pool_count(pool), 0);
    qs_pool_free(pool);
}

TEST(a_grain_of_any_envelope_follows_its_formula)
{
    for (int trial = 0; trial < 120; trial++) {
        qs_pool_entry entry = {
            {0, 1, 100 + 150 * trial, pow(3000, trial / 119.0), 1, 1 + trial % 3},
            trial * 1e-5,
            .reader.source = QS_NO_SOURCE};
        qs_simd_level level = trial % 2 ? QS_SIMD_BASELINE : qs_simd_best();
        assert_between(error_of(entry, level, 48000), 0, 1e-5);
    }
}

RUN_TESTS(cmocka_unit_test(no_sample_of_any_grain_is_off_by_100_db),
          cmocka_unit_test(a_grain_of_an_hour_is_as_accurate),
          cmocka_unit_test(a_grain_goes_on_through_a_change_of_rate_and_of_capacity),
          cmocka_unit_test(a_grain_of_any_envelope_follows_its_formula))
