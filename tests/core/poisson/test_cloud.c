#include "support/testing.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "poisson/cloud.h"
#include "poisson/limiter.h"
#include "poisson/render.h"
#include "poisson/run.h"

#include <string.h>

enum { RATE_HZ = 48000, FRAMES = 2 * RATE_HZ };

static float left[FRAMES], right[FRAMES];

static qs_poisson_settings busy_settings(void)
{
    qs_poisson_settings settings = {0};
    qs_poisson_settings_init(&settings);
    settings.low_per_s = settings.high_per_s = 100;
    settings.range_hz = 9000;
    settings.fade_ms = 0;
    return settings;
}

static qs_cloud *started(const qs_poisson_settings *settings)
{
    qs_cloud *cloud = qs_cloud_new(settings, 2, false, RATE_HZ, qs_simd_best(), NULL);
    assert_non_null(cloud);
    qs_cloud_start(cloud);
    return cloud;
}

/* Fills `left` and `right`, and returns the peak. */
static float play(qs_cloud *cloud, int block)
{
    for (int at = 0; at < FRAMES; at += block)
        qs_cloud_process(cloud, NULL, (float *[]){left + at, right + at},
                         QS_MIN(block, FRAMES - at));
    float peak = 0;
    for (int i = 0; i < FRAMES; i++) {
        assert_true(isfinite(left[i]) && isfinite(right[i]));
        peak = fmaxf(peak, fmaxf(fabsf(left[i]), fabsf(right[i])));
    }
    return peak;
}

TEST(the_output_is_the_sum_of_the_reported_grains)
{
    qs_poisson_settings settings = busy_settings();
    settings.raw = settings.report = true;
    qs_cloud *cloud = started(&settings);
    play(cloud, 64);
    int count = 0;
    const qs_grain *grains = qs_cloud_take_reports(cloud, &count);
    assert_between(count, 500, 700);
    double error = 0, power = 0;
    for (int i = 0; i < FRAMES; i += 7) {
        double sum = 0;
        for (int g = 0; g < count; g++)
            sum += qs_grain_value(&grains[g], (double)i / RATE_HZ - grains[g].onset_ms / 1000);
        error += (left[i] - sum) * (left[i] - sum);
        power += sum * sum;
    }
    print_message("error %.1f dB\n", 10 * log10(error / power));
    assert_between(10 * log10(error / power), -160, -110);
    qs_cloud_free(cloud);
}

TEST(any_division_into_blocks_gives_the_same_bits_without_the_heap)
{
    static float expected[FRAMES];
    const int blocks[] = {64, 1, 37, 256, 65536};
    qs_poisson_settings settings = busy_settings();
    settings.report = true;
    for (settings.spatial = 0; settings.spatial <= QS_POISSON_SCATTER; settings.spatial++) {
        for (size_t b = 0; b < QS_COUNT(blocks); b++) {
            qs_cloud *cloud = started(&settings);
            long calls = heap_and_lock_calls();
            assert_true(play(cloud, blocks[b]) > 0.1);
            assert_int_equal(heap_and_lock_calls(), calls);
            if (b == 0)
                memcpy(expected, right, sizeof right);
            assert_memory_equal(expected, right, sizeof right);
            qs_cloud_free(cloud);
        }
    }
}

TEST(a_loud_source_is_held_at_the_ceiling)
{
    const float loud[] = {0, 900, 0, -900, 5, 0};
    qs_poisson_settings settings = busy_settings();
    settings.length_ms = (qs_list){2, {1, 30}};
    qs_cloud *cloud = started(&settings);
    qs_cloud_view_source(cloud, 0, (qs_grain_source){loud, sizeof *loud, false, QS_COUNT(loud)});
    qs_cloud_choose_source(cloud, 0);
    assert_true(qs_cloud_make_room(cloud, NULL));
    assert_between(play(cloud, 64), 0.8999, 0.9);
    qs_cloud_choose_source(cloud, QS_NO_SOURCE);
    assert_between(play(cloud, 64), 0.1, 0.9);
    qs_cloud_free(cloud);
}

TEST(the_limiter_glides_down_holds_and_returns_slowly)
{
    enum { chunks_per_s = 750, peak_at = 100 };
    qs_limiter limiter;
    qs_limiter_reset(&limiter, chunks_per_s);
    for (int i = 0; i < limiter.lead; i++)
        qs_limiter_hear(&limiter, 0.5);
    for (int chunk = 0; chunk < 30 * chunks_per_s; chunk++) {
        double before = limiter.gain;
        qs_limiter_hear(&limiter, chunk + limiter.lead == peak_at ? 1.8 : 0.5);
        qs_limiter_next(&limiter, true);
        assert_between(limiter.gain - before, -0.501 / limiter.lead, 0.3 / chunks_per_s);
        if (chunk >= peak_at - 1 && chunk < peak_at + chunks_per_s / 5)
            assert_near(limiter.gain, 0.5, 1e-5);
    }
    assert_true(limiter.gain == 1);
}

/* The run's clock is the only count of time that grows; here it starts far beyond 2^32. */
TEST(a_run_ends_on_its_frame_after_months)
{
    const int64_t start = INT64_C(1) << 40;
    qs_poisson_settings settings = busy_settings();
    settings.fade_ms = 100;
    settings.duration_ms = (double)(start + 24010) / 48;
    qs_run run = {0};
    qs_run_set_rate(&run, RATE_HZ);
    qs_run_start(&run, &settings, start);
    int frame = 0;
    for (float levels[QS_POISSON_CHUNK]; run.stage != QS_RUN_IDLE; frame += QS_POISSON_CHUNK) {
        bool moving = qs_run_advance(&run, &settings, true, levels);
        for (int i = 0; i < QS_POISSON_CHUNK; i++)
            assert_near(moving ? levels[i] : 1,
                        qs_clamp(fmin(frame + i, 24010 - frame - i) / 4800, 0, 1), 1e-6);
    }
    assert_int_equal(frame, 24064);
}

TEST(the_filters_tail_ends_in_zeros_and_the_cloud_sleeps)
{
    qs_poisson_settings settings = busy_settings();
    settings.spatial = QS_POISSON_BINAURAL;
    settings.duration_ms = 100;
    qs_cloud *cloud = started(&settings);
    assert_true(play(cloud, 64) > 0.1);
    for (int i = 0; i < FRAMES; i++)
        assert_true(fpclassify(left[i]) != FP_SUBNORMAL && (i < RATE_HZ || left[i] == 0));
    assert_false(qs_cloud_get_status(cloud).playing);
    qs_cloud_free(cloud);
}

TEST(reports_past_the_queue_are_counted)
{
    qs_poisson_settings settings = busy_settings();
    settings.report = true;
    settings.low_per_s = settings.high_per_s = 5000;
    settings.length_ms = (qs_list){1, {1}};
    qs_cloud *cloud = started(&settings);
    play(cloud, 64);
    int count = 0;
    qs_cloud_take_reports(cloud, &count);
    assert_int_equal(count, QS_CLOUD_MAX_REPORTS);
    assert_near((double)(count + qs_cloud_get_status(cloud).unreported), 30150, 700);
    qs_cloud_free(cloud);
}

TEST(a_failed_growth_keeps_the_sound)
{
    qs_poisson_settings settings = busy_settings();
    qs_cloud *cloud = started(&settings);
    settings.voices = 9000;
    for (long successes = 0; successes < 4; successes++) {
        qs_error error = {""};
        fail_allocation_after(successes);
        assert_false(qs_cloud_configure(cloud, &settings, &error));
        assert_contains(error.text, "memory");
        assert_between(play(cloud, 64), 0.1, 0.9);
    }
    qs_cloud_free(cloud);
}

TEST(a_render_survives_each_failed_allocation_and_can_be_cancelled)
{
    static qs_cloud_recipe recipe;
    recipe = (qs_cloud_recipe){.settings = busy_settings(), .rate_hz = RATE_HZ};
    recipe.settings.duration_ms = 50;
    qs_layout_stereo(&recipe.layout);
    int64_t dropped = 0;
    float *samples = NULL;
    for (long successes = 0; !samples; successes++) {
        qs_error error = {""};
        fail_allocation_after(successes);
        samples = qs_cloud_render(&recipe, &dropped, NULL, &error);
        assert_true(allocation_has_failed() == (samples == NULL));
        assert_true(samples || strstr(error.text, "memory"));
    }
    fail_allocation_after(-1);
    qs_free(samples);
    qs_task task = {0};
    qs_task_cancel(&task);
    assert_null(qs_cloud_render(&recipe, &dropped, &task, NULL));
}

RUN_TESTS(cmocka_unit_test(the_output_is_the_sum_of_the_reported_grains),
          cmocka_unit_test(any_division_into_blocks_gives_the_same_bits_without_the_heap),
          cmocka_unit_test(a_loud_source_is_held_at_the_ceiling),
          cmocka_unit_test(the_limiter_glides_down_holds_and_returns_slowly),
          cmocka_unit_test(a_run_ends_on_its_frame_after_months),
          cmocka_unit_test(the_filters_tail_ends_in_zeros_and_the_cloud_sleeps),
          cmocka_unit_test(reports_past_the_queue_are_counted),
          cmocka_unit_test(a_failed_growth_keeps_the_sound),
          cmocka_unit_test(a_render_survives_each_failed_allocation_and_can_be_cancelled))
