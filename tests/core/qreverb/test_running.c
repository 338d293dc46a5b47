/* The reverb over time, and when things go wrong. */
#include "base/memory.h"
#include "base/numbers.h"
#include "qreverb/render.h"
#include "qreverb/rig.h"
#include "qreverb/state.h"

#include <string.h>

enum { RATE = 8000 };

static float input[RATE], left[RATE], right[RATE];
static const float silence[RATE];

static void make_noise(double rms)
{
    qs_random random = qs_random_start(1, 0);
    fill_noise(input, RATE, rms, &random);
}

/* A performance that uses everything that changes with time. */
static void perform(int block, bool is_lush, float result[6][RATE])
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    settings.evolve_ms = 700;
    settings.trigger_db = -20;
    settings.left.offset_ms = 0;
    settings.decay_ms = is_lush ? 900 : QS_DECAY_OFF;
    settings.diffusion = settings.damping = settings.cross = is_lush;
    qs_qreverb *reverb = rig_new(&settings, RATE, 9);
    make_noise(0.2);
    memset(input + 1000, 0, 3001 * sizeof *input);
    long calls = heap_and_lock_calls();
    for (int second = 0; second < 6; second++) {
        rig_play(reverb, input, result[second], right, 777, block);
        settings.left.mean_ms -= 20;
        settings.wet = 1 - 0.1 * second;
        settings.raw = second == 1;
        settings.freeze = is_lush && second == 2;
        settings.diffusion = is_lush * (second % 3) / 2.0;
        settings.topology = second == 2;
        assert_true(qs_qreverb_configure(reverb, &settings, NULL));
        (second == 3 ? qs_qreverb_release : qs_qreverb_resume)(reverb);
        rig_play(reverb, input + 777, result[second] + 777, right, RATE - 777, block);
    }
    assert_int_equal(heap_and_lock_calls(), calls);
    assert_between(qs_qreverb_draw_number(reverb), 4, 7);
    qs_qreverb_free(reverb);
}

TEST(any_block_size_gives_the_same_samples_without_allocating)
{
    static float first[6][RATE], other[6][RATE];
    static const int blocks[] = {1, 7, 100, 256};
    for (size_t run = 0; run < 2 * QS_COUNT(blocks); run++) {
        perform(64, run % 2, first);
        assert_between(energy(first[5], RATE) / energy(input, RATE), 1, 2);
        perform(blocks[run / 2], run % 2, other);
        for (int second = 0; second < 6; second++)
            for (int i = 0; i < RATE; i++)
                assert_near(other[second][i], first[second][i], 0);
    }
}

TEST(an_hour_of_evolution_keeps_its_level_and_its_memory)
{
    enum { SLOW_RATE = 2000, PERIOD_S = 200 };
    qs_qreverb_settings settings = preset_settings(EXTREME);
    settings.evolve_ms = 20000;
    settings.dry = 0;
    settings.wet = 1;
    qs_qreverb *reverb = rig_new(&settings, SLOW_RATE, 4);
    qs_random random = qs_random_start(2, 0);
    for (int period = 0; period < 3600 / PERIOD_S; period++) {
        double in = 0, out = 0;
        for (int second = 0; second < PERIOD_S; second++) {
            /* A band around 80 Hz, on an offset. */
            fill_noise(input, SLOW_RATE + 12, 0.1, &random);
            for (int i = 0; i < SLOW_RATE; i++) {
                float sum = 0;
                for (int tap = 0; tap < 12; tap++)
                    sum += tap < 6 ? input[i + tap] : -input[i + tap];
                in += sum * sum;
                input[i] = sum + 0.5F;
            }
            rig_play(reverb, input, left, right, SLOW_RATE, 250);
            out += (energy(left, SLOW_RATE) + energy(right, SLOW_RATE)) / 2;
            assert_false(qs_qreverb_is_starved(reverb));
        }
        assert_between(10 * log10(out / in), -1.5, 0.5);
    }
    qs_qreverb_free(reverb);
}

/* Time is kept only in ages and countdowns, so nothing can wrap after 2^32 frames. */
TEST(ages_stay_within_a_few_laps)
{
    qs_qreverb_settings settings = preset_settings(SUBTLE);
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    make_noise(0.1);
    for (int second = 0; second < 20; second++)
        rig_play(reverb, input, left, right, RATE, 64);
    const qs_comb_cascade *cascade = &reverb->channels[QS_LEFT].cascade;
    assert_between(cascade->count, 20, 60);
    for (int i = 0; i < cascade->count; i++)
        assert_between(cascade->combs[i].age, 1, 2 * cascade->combs[i].ring_chunks);
    qs_qreverb_free(reverb);
}

TEST(a_thawed_tail_stops_costing_when_it_has_died)
{
    qs_qreverb_settings settings = preset_settings(SUBTLE);
    settings.diffusion = 1;
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    const qs_qreverb_channel *channel = &reverb->channels[QS_LEFT];
    make_noise(0.1);
    for (int second = 0; second < 12; second++) {
        rig_play(reverb, input, left, right, RATE, 64);
        if (second == 1)
            assert_true(channel->sustain.is_busy && channel->diffuser.busy_stages > 0);
        settings.freeze = second == 0;
        settings.diffusion = settings.freeze;
        rig_configure(reverb, &settings);
    }
    assert_false(channel->sustain.is_busy || channel->diffuser.busy_stages > 0);
    qs_qreverb_free(reverb);
}

TEST(a_tail_ends_in_zeros_and_never_holds_a_denormal)
{
    qs_qreverb_settings settings = preset_settings(SUBTLE);
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    make_noise(0.1);
    for (int second = 0; second < 80; second++) {
        rig_play(reverb, second ? silence : input, left, right, RATE, 64);
        for (int i = 0; i < RATE; i++)
            assert_true(fpclassify(left[i]) != FP_SUBNORMAL);
    }
    assert_near(energy(left, RATE) + energy(right, RATE), 0, 0);
    qs_qreverb_free(reverb);
}

TEST(a_raw_cascade_that_overflows_stays_finite_and_recovers)
{
    qs_qreverb_settings settings = preset_settings(EXTREME);
    settings.raw = true;
    settings.left.amplitude = 1;
    settings.left.mean_ms = settings.left.spread_ms = 1;
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    make_noise(0.1);
    rig_play(reverb, input, left, right, RATE, 64);
    assert_between(energy(left, RATE), 1e15, 1e18 * RATE);
    settings = preset_settings(MEDIUM);
    rig_configure(reverb, &settings);
    for (int second = 0; second < 3; second++)
        rig_play(reverb, input, left, right, RATE, 64);
    assert_between(energy(left, RATE) / energy(input, RATE), 1, 1.5);
    qs_qreverb_free(reverb);
}

TEST(medium_stereo_stays_under_32_mb_whatever_is_drawn)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    qs_qreverb *reverb = rig_new(&settings, 48000, 1);
    for (int draw = 0; draw < 3000; draw++) {
        qs_qreverb_redraw(reverb);
        assert_true(qs_qreverb_reserve(reverb, NULL, NULL));
    }
    assert_between(qs_qreverb_bytes(reverb), 13e6, 32e6);

    qs_error error;
    settings.left.states = 1000;
    settings.left.substates = 16;
    assert_false(qs_qreverb_configure(reverb, &settings, &error));
    assert_contains(error.text, "up to 1024 MB");
    assert_int_equal(qs_qreverb_settings_of(reverb)->left.states, 35);
    qs_qreverb_free(reverb);
}

TEST(a_failed_allocation_is_an_error_and_the_old_pattern_plays_on)
{
    qs_error error;
    fail_allocation_after(0);
    assert_null(qs_qreverb_new(RATE, qs_simd_best(), &error));
    assert_contains(error.text, "out of memory");

    qs_qreverb_settings settings = preset_settings(SUBTLE);
    settings.dry = 0;
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    make_noise(0.1);
    rig_play(reverb, input, left, right, RATE, 64);
    qs_qreverb_apply_preset(&settings, EXTREME);
    assert_true(qs_qreverb_configure(reverb, &settings, NULL));
    int failures = 0;
    for (fail_allocation_after(0); !qs_qreverb_reserve(reverb, NULL, &error);
         fail_allocation_after(++failures)) {
        assert_contains(error.text, "out of memory");
        rig_play(reverb, input, left, right, RATE, 64);
        assert_true(qs_qreverb_is_starved(reverb));
        assert_between(energy(left, RATE) / energy(input, RATE), 0.1, 0.4);
    }
    fail_allocation_after(-1);
    assert_between(failures, 2, 10);
    rig_play(reverb, input, left, right, RATE, 64);
    assert_between(reverb->channels[QS_LEFT].cascade.count, 180, 350);
    qs_qreverb_free(reverb);
}

TEST(a_render_can_be_cancelled)
{
    qs_qreverb_settings settings = preset_settings(SUBTLE);
    qs_qreverb *reverb = rig_new(&settings, RATE, 4);
    qs_task task = {0};
    qs_task_cancel(&task);
    assert_false(qs_qreverb_render(reverb, input, 100, (float *[]){left, NULL}, &task, NULL));
    assert_true(qs_qreverb_render(reverb, input, 100, (float *[]){left, NULL}, NULL, NULL));
    qs_qreverb_free(reverb);
}

RUN_TESTS(cmocka_unit_test(any_block_size_gives_the_same_samples_without_allocating),
          cmocka_unit_test(an_hour_of_evolution_keeps_its_level_and_its_memory),
          cmocka_unit_test(ages_stay_within_a_few_laps),
          cmocka_unit_test(a_thawed_tail_stops_costing_when_it_has_died),
          cmocka_unit_test(a_tail_ends_in_zeros_and_never_holds_a_denormal),
          cmocka_unit_test(a_raw_cascade_that_overflows_stays_finite_and_recovers),
          cmocka_unit_test(medium_stereo_stays_under_32_mb_whatever_is_drawn),
          cmocka_unit_test(a_failed_allocation_is_an_error_and_the_old_pattern_plays_on),
          cmocka_unit_test(a_render_can_be_cancelled))
