#include "support/testing.h"

#include "dsp/wet_stage.h"

#include <string.h>

enum { RATE = 48000, FRAMES = 72000, CHANNELS = 5 };

static float input[CHANNELS][FRAMES], sound[CHANNELS][FRAMES];
static qs_wet_stage stage;

static void start(int channels, qs_wet_settings settings)
{
    qs_wet_stage_free(&stage);
    stage = (qs_wet_stage){.settings = qs_wet_neutral()};
    qs_wet_stage_init(&stage, channels, RATE);
    stage.settings = settings;
    assert_true(qs_wet_stage_update(&stage, NULL));
    memcpy(sound, input, sizeof sound);
}

static void run(int from, int to, int block)
{
    long calls = heap_and_lock_calls();
    for (int at = from; at < to; at += block) {
        float *channels[CHANNELS];
        for (int channel = 0; channel < CHANNELS; channel++)
            channels[channel] = sound[channel] + at;
        qs_wet_stage_process(&stage, channels, QS_MIN(block, to - at));
    }
    assert_int_equal(heap_and_lock_calls(), calls);
}

static void change(qs_wet_settings settings)
{
    stage.settings = settings;
    assert_true(qs_wet_stage_update(&stage, NULL));
}

static void make_sines(double hz)
{
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int i = 0; i < FRAMES; i++)
            input[channel][i] = (float)sin(QS_TWO_PI * hz * i / RATE + channel * 2);
}

static void make_noise(void)
{
    uint32_t seed = 1;
    for (int channel = 0; channel < CHANNELS; channel++)
        for (int i = 0; i < FRAMES; i++)
            input[channel][i] = (float)((seed = seed * 1664525 + 1013904223) / 4294967296.0 - 0.5);
}

static double level_db(const float *samples, int from, int to)
{
    double sum = 0;
    for (int i = from; i < to; i++)
        sum += (double)samples[i] * samples[i];
    return 10 * log10(sum / (to - from) + 1e-30);
}

static double gain_db(int channel)
{
    return level_db(sound[channel], RATE / 2, FRAMES) - level_db(input[channel], RATE / 2, FRAMES);
}

TEST(neutral_changes_no_bit_even_after_a_change_and_back)
{
    make_noise();
    start(CHANNELS, qs_wet_neutral());
    run(0, 1000, 64);
    assert_memory_equal(sound, input, sizeof sound);
    change((qs_wet_settings){30, 200, 3000, 0.3});
    run(1000, 9000, 64);
    change(qs_wet_neutral());
    run(9000, FRAMES, 64);
    assert_false(qs_wet_stage_is_active(&stage));
    assert_memory_equal(sound[4] + 12000, input[4] + 12000, (FRAMES - 12000) * sizeof(float));
}

TEST(the_predelay_is_exact_and_clear_empties_it)
{
    make_noise();
    const int delays[] = {48, 4800, RATE};
    for (int i = 0; i < 3; i++) {
        start(CHANNELS, (qs_wet_settings){delays[i] / 48.0, -1, -1, 1});
        run(0, FRAMES, 250);
        assert_true(level_db(sound[4], 0, delays[i]) < -200);
        assert_memory_equal(sound[4] + delays[i], input[4], (FRAMES - delays[i]) * sizeof(float));
    }
    qs_wet_stage_clear(&stage);
    run(0, RATE, 64);
    assert_true(level_db(sound[0], 0, RATE) < -200);
}

TEST(the_cuts_are_butterworth)
{
    for (int hz = 125; hz <= 8000; hz *= 2) {
        double ratio = tan(QS_PI * hz / RATE) / tan(QS_PI * 1000 / RATE);
        make_sines(hz);
        start(CHANNELS, (qs_wet_settings){0, 1000, -1, 1});
        run(0, FRAMES, 64);
        assert_near(gain_db(4), -10 * log10(1 + pow(ratio, -4)), 0.01);
        start(CHANNELS, (qs_wet_settings){0, -1, 1000, 1});
        run(0, FRAMES, 64);
        assert_near(gain_db(1), -10 * log10(1 + pow(ratio, 4)), 0.01);
    }
}

TEST(width_scales_the_differences_and_keeps_the_loudness)
{
    make_noise();
    for (int channels = 2; channels <= 4; channels++)
        for (int width = 0; width <= 2; width += 2) {
            start(channels, (qs_wet_settings){0, -1, -1, width});
            run(0, FRAMES, 64);
            assert_near(gain_db(0), 0, 0.15);
            double sum = 0, sum_before = 0;
            for (int channel = 0; channel < channels; channel++)
                sum += sound[channel][9], sum_before += input[channel][9];
            assert_near((sound[0][9] - sound[1][9]) / sum,
                        width * (input[0][9] - input[1][9]) / sum_before, 1e-4);
        }
}

TEST(ambisonic_width_spares_the_pressure_and_unused_channels)
{
    static qs_layout layout;
    assert_true(qs_layout_ambisonic(&layout, 1, NULL));
    make_noise();
    start(CHANNELS, (qs_wet_settings){0, -1, -1, 0.5});
    qs_wet_stage_set_layout(&stage, &layout);
    run(0, FRAMES, 64);
    assert_near(gain_db(0), 0, 0);
    assert_near(gain_db(3), -6.02, 0.01);
    assert_near(gain_db(4), 0, 0);
}

static void play_changes(int block)
{
    static const qs_wet_settings changes[] = {{0, -1, -1, 1},    {203, -1, -1, 1},
                                              {7, 30, 20000, 0}, {301, 900, 150, 2},
                                              {0, -1, 9000, 1},  {0, 0, -1, 1}};
    start(CHANNELS, qs_wet_neutral());
    for (int i = 0; i < 6; i++) {
        change(changes[i]);
        run(i * FRAMES / 6, (i + 1) * FRAMES / 6, block);
    }
}

/* A step of 1 % of the sine, or a corner of a tenth of its slope, would fail. */
TEST(changes_make_no_click_and_no_hole_at_any_block_size)
{
    static float usual[FRAMES];
    make_sines(200);
    play_changes(64);
    for (int i = 2; i < FRAMES; i++)
        assert_near(sound[1][i] - 2 * sound[1][i - 1] + sound[1][i - 2], 0, 0.004);
    assert_near(level_db(sound[1], FRAMES / 6, FRAMES / 6 + 9600), -3.01, 0.05);
    memcpy(usual, sound[1], sizeof usual);
    play_changes(7);
    for (int i = 0; i < FRAMES; i++)
        assert_near(sound[1][i], usual[i], 1e-6);
}

TEST(without_memory_nothing_changes)
{
    start(2, qs_wet_neutral());
    stage.settings.predelay_ms = 10;
    fail_allocation_after(0);
    assert_false(qs_wet_stage_update(&stage, NULL));
    assert_false(qs_wet_stage_is_active(&stage));
}

RUN_TESTS(cmocka_unit_test(neutral_changes_no_bit_even_after_a_change_and_back),
          cmocka_unit_test(the_predelay_is_exact_and_clear_empties_it),
          cmocka_unit_test(the_cuts_are_butterworth),
          cmocka_unit_test(width_scales_the_differences_and_keeps_the_loudness),
          cmocka_unit_test(ambisonic_width_spares_the_pressure_and_unused_channels),
          cmocka_unit_test(changes_make_no_click_and_no_hole_at_any_block_size),
          cmocka_unit_test(without_memory_nothing_changes))
