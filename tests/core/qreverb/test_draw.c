/* The reflections, against the figures in the script's guide. */
#include "base/numbers.h"
#include "qreverb/level.h"
#include "qreverb/rig.h"

static qs_draw draw;

static void start(const qs_qreverb_settings *settings, qs_side side, int number)
{
    draw.rate_hz = 48000;
    draw.shape = qs_qreverb_shape(settings, side);
    qs_draw_start(&draw, 1, number, side);
}

typedef struct {
    double count, delay_ms, shortest_ms, greatest_gain;
} census;

static census take_census(void)
{
    census found = {.shortest_ms = INFINITY};
    for (int state = 0; state < draw.shape.states; state++) {
        qs_reflection taps[QS_QREVERB_MAX_SUBSTATES];
        for (int i = qs_draw_reflections(&draw, state, taps) - 1; i >= 0; i--) {
            found.count++;
            found.delay_ms += taps[i].delay_ms;
            found.shortest_ms = fmin(found.shortest_ms, taps[i].delay_ms);
            found.greatest_gain = fmax(found.greatest_gain, taps[i].gain);
        }
    }
    return found;
}

TEST(presets_average_the_published_counts_and_need_no_restraint)
{
    static const double published[PRESETS] = {48, 103, 157, 240};
    enum { DRAWS = 1500 };
    for (int preset = 0; preset < PRESETS; preset++) {
        qs_qreverb_settings settings = preset_settings(preset);
        double count = 0, delay_ms = 0;
        for (int number = 0; number < DRAWS; number++) {
            start(&settings, QS_LEFT, number);
            census found = take_census();
            assert_near(qs_level_of(&draw, QS_TOPOLOGY_CASCADE).restraint, 1, 0);
            count += found.count;
            delay_ms += found.delay_ms;
        }
        assert_near(count / DRAWS, published[preset], 0.007 * published[preset]);
        assert_near(qs_expected_reflections(&draw.shape), published[preset], 0.5);
        assert_near(delay_ms / count / qs_expected_delay_ms(&draw.shape), 1, 0.015);
    }
}

TEST(a_state_follows_the_pseudocode)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    start(&settings, QS_LEFT, 0);
    qs_reflection taps[QS_QREVERB_MAX_SUBSTATES];

    /* State 10 has decay 0.914 in the guide. Its time is 0.18 - 0.35 s, folded to 0.17. */
    draw.chances[9] = (qs_state_chances){-1, 0.72F, {1, -2}};
    assert_int_equal(qs_draw_reflections(&draw, 9, taps), 1);
    assert_near(taps[0].delay_ms, 190, 1e-9);
    assert_near(taps[0].gain, 0.25 / 1.17 * 0.914 * 0.8, 1e-4);
    assert_int_equal(taps[0].substate, 0);

    draw.chances[9].collapse = 0.41F;
    assert_int_equal(qs_draw_reflections(&draw, 9, taps), 4);
    for (int i = 0; i < 4; i++) {
        assert_near(taps[i].delay_ms, ((double[]){205, 160, 190, 190})[i], 1e-9);
        assert_near(taps[i].gain, 0.25 / 1.17 * 0.914 * 0.5 / (i + 1), 1e-4);
        assert_int_equal(taps[i].substate, i + 1);
    }
}

TEST(the_right_channel_has_the_scripts_constants_and_keeps_their_ratios)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    qs_shape right = qs_qreverb_shape(&settings, QS_RIGHT);
    qs_shape script = {35, 4, 160, 380, 25, 18, 0.62, 0.23, 0.65, 0.35, 0.75, 0.45, QS_DECAY_OFF};
    assert_memory_equal(&right, &script, sizeof script);

    settings.left.mean_ms = 90;
    settings.left.spread_ms = 700;
    settings.right.spread_ms = 0;
    right = qs_qreverb_shape(&settings, QS_RIGHT);
    assert_near(right.mean_ms, 80, 1e-12);
    assert_near(right.spread_ms, 0, 0);
}

TEST(a_rising_threshold_splits_the_same_states_one_by_one)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    settings.left.jitter_ms = settings.left.threshold = 0;
    start(&settings, QS_LEFT, 0);
    census collapsed = take_census(), before = collapsed;
    assert_near(collapsed.count, 35, 0);
    for (int step = 1; step <= 100; step++) {
        qs_shape shape = draw.shape;
        shape.threshold = step / 100.0;
        qs_draw_reshape(&draw, &shape);
        census now = take_census();
        assert_between(now.count - before.count, 0, 12);
        before = now;
    }
    assert_near(before.count, 140, 0);
    assert_near(before.delay_ms, 4 * collapsed.delay_ms, 1e-6);
}

TEST(delays_are_a_sample_or_more_and_gains_below_one)
{
    qs_qreverb_settings settings = preset_settings(MEDIUM);
    settings.left.mean_ms = settings.left.spread_ms = settings.left.offset_ms = 0;
    settings.left.amplitude = settings.left.decay_min = settings.left.decay_range = 1;
    start(&settings, QS_LEFT, 0);
    census found = take_census();
    assert_near(found.shortest_ms, 1.0 / 48, 1e-12);
    assert_between(found.greatest_gain, 0.9, 0.99);
}

RUN_TESTS(cmocka_unit_test(presets_average_the_published_counts_and_need_no_restraint),
          cmocka_unit_test(a_state_follows_the_pseudocode),
          cmocka_unit_test(the_right_channel_has_the_scripts_constants_and_keeps_their_ratios),
          cmocka_unit_test(a_rising_threshold_splits_the_same_states_one_by_one),
          cmocka_unit_test(delays_are_a_sample_or_more_and_gains_below_one))
