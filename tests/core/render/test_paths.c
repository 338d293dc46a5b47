#include "render/path_renderer.h"

#include "base/memory.h"
#include "render/silence.h"
#include "support/testing.h"

#include <complex.h>
#include <string.h>

enum { RATE = 48000, FRAMES = RATE };

static float input[FRAMES], left[FRAMES], right[FRAMES];
static qs_layout mono, stereo;
static qs_error error;

static const double octaves[] = {125, 250, 500, 1000, 2000, 4000, 8000};
static const double flat[] = {1, 1, 1, 1, 1, 1, 1};
static const double dull[] = {0.9, 0.85, 0.7, 0.5, 0.4, 0.3, 0.1};

static qs_path_set empty_set(const double *bands_hz, int band_count)
{
    qs_path_set set = {band_count};
    memcpy(set.bands_hz, bands_hz, sizeof *bands_hz * (size_t)band_count);
    return set;
}

static void add_path(qs_path_set *set, double delay_ms, const double *gains, int32_t wall)
{
    qs_path path = {delay_ms, {cos(wall), sin(wall), 0}, 1};
    assert_true(qs_path_set_add(set, &path, gains, &wall, &error));
}

static void play_one(qs_path_renderer *renderer, double delay_ms, const double *gains)
{
    qs_path_set set = empty_set(octaves, 7);
    add_path(&set, delay_ms, gains, 0);
    assert_true(qs_path_renderer_play(renderer, &set, &mono, &error));
    qs_path_set_free(&set);
}

static qs_path_renderer *new_renderer(double rate_hz, qs_simd_level level)
{
    qs_layout_mono(&mono);
    qs_layout_stereo(&stereo);
    qs_path_renderer *renderer = qs_path_renderer_new(2, rate_hz, level, &error);
    assert_non_null(renderer);
    return renderer;
}

static void run(qs_path_renderer *renderer, int from, int to, int block)
{
    long calls = heap_and_lock_calls();
    for (int at = from; at < to; at += block)
        qs_path_renderer_process(renderer, input + at, (float *[]){left + at, right + at},
                                 QS_MIN(block, to - at));
    assert_int_equal(heap_and_lock_calls(), calls);
}

static double tone(double hz, double frame)
{
    return sin(QS_TWO_PI * hz * frame / RATE);
}

static void fill_tone(double hz)
{
    for (int i = 0; i < FRAMES; i++)
        input[i] = (float)tone(hz, i);
}

static void fill_impulse(void)
{
    memset(input, 0, sizeof input);
    input[0] = 1;
}

static double complex response_at(double hz, double rate_hz)
{
    double complex sum = 0;
    double complex step = cexp(-I * QS_TWO_PI * hz / rate_hz);
    for (int i = FRAMES - 1; i >= 0; i--)
        sum = sum * step + left[i];
    return sum;
}

static double delay_error(qs_simd_level level, double delay, double hz)
{
    qs_path_renderer *renderer = new_renderer(RATE, level);
    play_one(renderer, delay * 1000 / RATE, flat);
    fill_tone(hz);
    run(renderer, 0, 1000, 64);
    double worst = 0;
    for (int i = 200; i < 1000; i++)
        worst = fmax(worst, fabs(left[i] - tone(hz, i - delay)));
    qs_path_renderer_free(renderer);
    return worst;
}

TEST(fractional_delays_match_a_shifted_sine)
{
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        for (int step = 0; step <= 8; step++) {
            for (int hz = 100; hz <= 20000; hz += 4975)
                assert_between(delay_error(level, 15 + 9.13 * step, hz), 0, 6e-4);
            assert_between(delay_error(level, 4.5 + 1.3 * step, 8000), 0, 4e-4);
            assert_between(delay_error(level, 0.5 * step, 1000), 0, 2.2e-3);
            assert_between(delay_error(level, 6 * step, 23000), 0, 1e-6);
        }
    }
}

TEST(a_flat_path_of_whole_samples_is_one_sample_up_to_the_longest)
{
    const double rates[] = {8000, 44100};
    for (size_t i = 0; i < QS_COUNT(rates); i++) {
        qs_path_renderer *renderer = new_renderer(rates[i], qs_simd_best());
        play_one(renderer, QS_MAX_PATH_DELAY_MS, flat);
        fill_impulse();
        for (int start = 0; start < 10 * rates[i] + FRAMES; start += FRAMES) {
            run(renderer, 0, FRAMES, 250);
            input[0] = 0;
            for (int frame = 0; frame < FRAMES; frame++)
                assert_true(left[frame] == (start + frame == 10 * rates[i]));
        }
        qs_path_renderer_free(renderer);
    }
}

static void render_response(const double *bands_hz, int count, const double *gains, double rate_hz)
{
    qs_path_renderer *renderer = new_renderer(rate_hz, qs_simd_best());
    qs_path_set set = empty_set(bands_hz, count);
    add_path(&set, 64 * 1000 / rate_hz, gains, 0);
    assert_true(qs_path_renderer_play(renderer, &set, &mono, &error));
    fill_impulse();
    run(renderer, 0, FRAMES, 256);
    for (int i = 0; i < 64; i++)
        assert_near(left[i], 0, 1e-9);
    for (int band = 0; band < count && bands_hz[band] < 0.49 * rate_hz; band++)
        assert_near(cabs(response_at(bands_hz[band], rate_hz)), fabs(gains[band]), 2e-5);
    qs_path_set_free(&set);
    qs_path_renderer_free(renderer);
}

TEST(band_gains_are_true_at_the_centres_and_smooth_between)
{
    const double rates[] = {8000, 48000, 384000};
    for (size_t i = 0; i < QS_COUNT(rates); i++) {
        render_response(octaves, 7, (double[]){0, 0, 0, 1, 0, 0, 0}, rates[i]);
        render_response((double[]){100, 3430, 3500}, 3, (double[]){1, 0.9, 0.1}, rates[i]);
        render_response(octaves, 7, dull, rates[i]);
        for (int band = 0; band < 4; band++)
            assert_near(qs_gain_to_db(cabs(response_at(octaves[band] * sqrt(2), rates[i]))),
                        qs_gain_to_db((dull[band] + dull[band + 1]) / 2), 0.25);
        assert_near(cabs(response_at(30, rates[i])), dull[0], 0.01);
    }
    double thirds[QS_MAX_BANDS];
    double gains[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++) {
        thirds[band] = 16 * exp2(band / 3.0) * (band ? 1 : 1.1);
        gains[band] = 0.6 + 0.3 * sin(2.0 * band);
    }
    render_response(thirds + 3, QS_MAX_BANDS - 3, gains, 44100);
    render_response(thirds, QS_MAX_BANDS, gains, 8000);
}

TEST(band_gains_keep_their_signs)
{
    render_response(octaves, 7, (double[]){1, 1, 1, -1, -1, -1, -1}, RATE);
    const double complex undelay = I * QS_TWO_PI * 64 / RATE;
    assert_between(creal(response_at(125, RATE) * cexp(125 * undelay)), 0.5, 1);
    assert_between(creal(response_at(8000, RATE) * cexp(8000 * undelay)), -1, -0.5);
    for (int hz = 100; hz < 20000; hz += hz / 4)
        assert_between(cabs(response_at(hz, RATE)), 0, 1.3);
}

TEST(a_glide_matches_a_sine_read_at_the_moving_delay)
{
    const double ends_ms[][2] = {{10, 11.9}, {10, 8.2}, {10, 10.01}, {1.5, 0.15}, {0.2, 2}};
    for (qs_simd_level level = 0; level <= qs_simd_best(); level++) {
        for (size_t i = 0; i < QS_COUNT(ends_ms); i++) {
            qs_path_renderer *renderer = new_renderer(RATE, level);
            fill_tone(5000);
            play_one(renderer, ends_ms[i][0], flat);
            run(renderer, 0, 1000, 100);
            play_one(renderer, ends_ms[i][1], (double[]){0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5});
            run(renderer, 1000, 5000, 100);
            for (int frame = 1000; frame < 5000; frame++) {
                double share = fmin((frame - 1000) / 2400.0, 1);
                double ms = ends_ms[i][0] + share * (ends_ms[i][1] - ends_ms[i][0]);
                assert_near(left[frame], (1 - share / 2) * tone(5000, frame - 48 * ms), 2e-4);
            }
            qs_path_renderer_free(renderer);
        }
    }
}

TEST(a_change_of_colour_is_a_straight_line_whether_slight_or_large)
{
    static float ends[2][8000];
    fill_tone(3000);
    for (int slight = 0; slight < 2; slight++) {
        double changed[7];
        for (int band = 0; band < 7; band++)
            changed[band] = dull[band] * (1 - band * (slight ? 3e-4 : 0.15));
        for (int pass = 0; pass < 3; pass++) {
            qs_path_renderer *renderer = new_renderer(RATE, qs_simd_best());
            play_one(renderer, 1, pass == 1 ? changed : dull);
            run(renderer, 0, 4000, 50);
            play_one(renderer, 1, pass == 0 ? dull : changed);
            run(renderer, 4000, 8000, 50);
            if (pass < 2)
                memcpy(ends[pass], left, sizeof ends[0]);
            qs_path_renderer_free(renderer);
        }
        for (int i = 4000; i < 8000; i++)
            assert_near(left[i],
                        ends[0][i] + fmin((i - 4000) / 2400.0, 1) * (ends[1][i] - ends[0][i]),
                        slight ? 3e-5 : 3e-3);
    }
}

TEST(a_jump_is_a_crossfade_and_leaves_no_ghost)
{
    qs_path_renderer *renderer = new_renderer(RATE, qs_simd_best());
    fill_tone(330);
    play_one(renderer, 10, flat);
    run(renderer, 0, 4000, 64);
    play_one(renderer, 30, flat);
    run(renderer, 4000, 8000, 64);
    for (int frame = 4000; frame < 8000; frame++) {
        double share = fmin((frame - 4000) / 2400.0, 1);
        assert_near(left[frame],
                    (1 - share) * tone(330, frame - 480) + share * tone(330, frame - 1440), 1e-6);
    }
    qs_path_renderer_free(renderer);
}

TEST(a_longer_path_finds_what_the_line_held)
{
    qs_path_renderer *renderer = new_renderer(RATE, qs_simd_best());
    fill_tone(100);
    play_one(renderer, 10, flat);
    for (int second = 0; second < 3; second++)
        run(renderer, 0, FRAMES, 100);
    play_one(renderer, 1500, flat);
    run(renderer, 0, FRAMES, 100);
    for (int i = 1; i < FRAMES; i++)
        assert_near(left[i], left[i - 1], 0.015);
    for (int i = 3 * FRAMES / 5; i < FRAMES; i++)
        assert_near(left[i], input[i], 1e-6);
    qs_path_renderer_free(renderer);
}

/* Paths come, go and move, and every fifth set has other bands. */
static qs_path_set busy_set(int step)
{
    qs_path_set set = empty_set(octaves, step % 5 == 4 ? 4 : 7);
    for (int wall = step % 3; wall < 40; wall++)
        add_path(&set, 0.4 * wall * wall * (1 + 0.003 * step), (wall + step) % 3 ? dull : flat,
                 wall);
    return set;
}

static void render_busy(qs_simd_level level, int block, int interval)
{
    qs_path_renderer *renderer = new_renderer(RATE, level);
    for (int i = 0; i < FRAMES; i++)
        input[i] = i % 9000 < 8000 ? (float)(0.1 * sin(1e-4 * i * i)) : 0;
    for (int step = 0; step < 20; step++) {
        qs_path_set set = busy_set(step);
        assert_true(qs_path_renderer_play(renderer, &set, &stereo, &error));
        qs_path_set_free(&set);
        run(renderer, interval * step, interval * (step + 1), block);
    }
    qs_path_renderer_free(renderer);
}

TEST(block_size_and_instruction_set_do_not_matter)
{
    static float expected[FRAMES];
    render_busy(QS_SIMD_BASELINE, 64, 800);
    memcpy(expected, right, sizeof expected);
    const int blocks[] = {1, 7, 256};
    for (size_t i = 0; i < QS_COUNT(blocks); i++) {
        render_busy(qs_simd_best(), blocks[i], 800);
        for (int frame = 0; frame < 16000; frame++)
            assert_near(right[frame], expected[frame], 3e-6);
    }
    render_busy(qs_simd_best(), 64, 3);
}

TEST(many_paths_are_the_sum_of_each_alone)
{
    static double sum[4000];
    qs_path_set all = busy_set(0);
    fill_impulse();
    for (size_t i = 0; i <= all.count; i++) {
        qs_path_set some = all;
        some.paths += i < all.count ? i : 0;
        some.count = i < all.count ? 1 : all.count;
        qs_path_renderer *renderer = new_renderer(4000, qs_simd_best());
        qs_path_renderer_configure(renderer, &(qs_glide_settings){50, 50, 2, .raw = true});
        assert_true(qs_path_renderer_play(renderer, &some, &stereo, &error));
        run(renderer, 0, 4000, 64);
        for (int frame = 0; frame < 4000; frame++)
            sum[frame] += i < all.count ? right[frame] : -right[frame];
        qs_path_renderer_free(renderer);
    }
    for (int frame = 0; frame < 4000; frame++)
        assert_near(sum[frame], 0, 1e-6);
    qs_path_set_free(&all);
}

TEST(a_tail_ends_in_zeros_without_denormals)
{
    qs_path_renderer *renderer = new_renderer(RATE, qs_simd_best());
    qs_path_set set = busy_set(0);
    assert_true(qs_path_renderer_play(renderer, &set, &stereo, &error));
    fill_impulse();
    for (int second = 0; second < 5; second++) {
        run(renderer, 0, FRAMES, 256);
        input[0] = 0;
        for (int i = 0; i < FRAMES; i++)
            assert_true(left[i] == 0 || (second < 4 && isnormal(left[i])));
    }
    qs_path_set_free(&set);
    qs_path_renderer_free(renderer);
}

TEST(silence_is_counted_past_32_bits_and_never_wraps)
{
    const float samples[] = {1, 0, 0};
    assert_true(qs_count_silence(INT64_C(1) << 32, samples + 1, 2) == (INT64_C(1) << 32) + 2);
    assert_true(qs_count_silence(QS_ALWAYS_SILENT, samples + 1, 2) == QS_ALWAYS_SILENT);
    assert_true(qs_count_silence(QS_ALWAYS_SILENT, samples, 3) == 2);
}

TEST(a_failed_allocation_leaves_the_sound_as_it_was)
{
    qs_path_set set = busy_set(4);
    add_path(&set, 3000, flat, 99);
    fill_tone(330);
    for (long successes = 0, played = 0; !played; successes++) {
        fail_allocation_after(successes);
        qs_path_renderer_free(qs_path_renderer_new(2, RATE, qs_simd_best(), &error));
        fail_allocation_after(-1);
        qs_path_renderer *renderer = new_renderer(RATE, qs_simd_best());
        play_one(renderer, 10, flat);
        run(renderer, 0, 1000, 64);
        fail_allocation_after(successes);
        played = qs_path_renderer_play(renderer, &set, &stereo, &error);
        assert_true(played != allocation_has_failed());
        fail_allocation_after(-1);
        run(renderer, 1000, 2000, 64);
        for (int i = 1000; !played && i < 2000; i++)
            assert_true(left[i] == input[i - 480]);
        qs_path_renderer_free(renderer);
    }
    assert_contains(error.text, "out of memory");
    qs_path_set_free(&set);
}

RUN_TESTS(cmocka_unit_test(fractional_delays_match_a_shifted_sine),
          cmocka_unit_test(a_flat_path_of_whole_samples_is_one_sample_up_to_the_longest),
          cmocka_unit_test(band_gains_are_true_at_the_centres_and_smooth_between),
          cmocka_unit_test(band_gains_keep_their_signs),
          cmocka_unit_test(a_glide_matches_a_sine_read_at_the_moving_delay),
          cmocka_unit_test(a_change_of_colour_is_a_straight_line_whether_slight_or_large),
          cmocka_unit_test(a_jump_is_a_crossfade_and_leaves_no_ghost),
          cmocka_unit_test(a_longer_path_finds_what_the_line_held),
          cmocka_unit_test(block_size_and_instruction_set_do_not_matter),
          cmocka_unit_test(many_paths_are_the_sum_of_each_alone),
          cmocka_unit_test(a_tail_ends_in_zeros_without_denormals),
          cmocka_unit_test(silence_is_counted_past_32_bits_and_never_wraps),
          cmocka_unit_test(a_failed_allocation_leaves_the_sound_as_it_was))
