/* The fast kernels against the grain's plain formula. */
#include "support/testing.h"

#include "base/numbers.h"
#include "poisson/pool.h"

static qs_pool *pool_with(const qs_pool_entry *entry, qs_simd_level level, double rate_hz)
{
    qs_pool *pool = qs_pool_new(1, level, NULL);
    assert_true(pool && qs_pool_reserve(pool, 1, NULL));
    qs_pool_set_rate(pool, rate_hz);
    qs_pool_add(pool, entry, NULL);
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
                               .source = QS_NO_SOURCE};
        largest = fmax(largest, error_of(entry, QS_SIMD_BASELINE, rate_hz));
        largest = fmax(largest, error_of(entry, qs_simd_best(), rate_hz));
    }
    print_message("largest error %.1f dB\n", qs_gain_to_db(largest));
    assert_between(qs_gain_to_db(largest), -160, -100);
}

TEST(a_grain_of_an_hour_is_as_accurate)
{
    qs_pool_entry entry = {{0, 1, 12345.678, 3600000, 1}, 0.0003, .source = QS_NO_SOURCE};
    double error_db = qs_gain_to_db(error_of(entry, qs_simd_best(), 48000));
    print_message("largest error %.1f dB\n", error_db);
    assert_between(error_db, -160, -100);
}

TEST(a_grain_goes_on_through_a_change_of_rate_and_of_capacity)
{
    qs_pool_entry entry = {{0, 1, 5000, 200, 1}, 0.0003, .source = QS_NO_SOURCE};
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

/* One cycle of a sine, as floats, as the floats in Pd's arrays, and as doubles. */
TEST(a_looping_source_is_read_at_any_speed)
{
    enum { length = 300 };
    float floats[length], words[length][2] = {{0}};
    double doubles[length];
    for (int i = 0; i < length; i++)
        doubles[i] = words[i][0] = floats[i] = (float)sin(QS_TWO_PI * i / length);
    const qs_grain_source sources[] = {{floats, sizeof *floats, false, length},
                                       {words, sizeof *words, false, length},
                                       {doubles, sizeof *doubles, true, length}};
    const double speeds[] = {1e-5, 0.37, 1, 16, 16.01, 98765.4};
    for (int trial = 0; trial < 36; trial++) {
        qs_source_kernel *read =
            QS_SIMD_PICK(qs_source_read, trial < 18 ? QS_SIMD_BASELINE : qs_simd_best());
        qs_source_reader reader = {0, length, 299.999, speeds[trial / 3 % 6]};
        for (int frame = 0; frame < 1000; frame += QS_POISSON_CHUNK) {
            qs_chunk samples;
            read(&reader, &sources[trial % 3], 0.5F, samples);
            for (int i = 0; i < QS_POISSON_CHUNK; i++)
                assert_near(samples[i],
                            sin(QS_TWO_PI * (299.999 + reader.speed * (frame + i)) / length), 1e-6);
        }
    }
}

RUN_TESTS(cmocka_unit_test(no_sample_of_any_grain_is_off_by_100_db),
          cmocka_unit_test(a_grain_of_an_hour_is_as_accurate),
          cmocka_unit_test(a_grain_goes_on_through_a_change_of_rate_and_of_capacity),
          cmocka_unit_test(a_looping_source_is_read_at_any_speed))
