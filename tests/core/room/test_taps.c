/* A tone over a rigid floor, against the exact field of a moving point source. */
#include "base/memory.h"
#include "room/taps/taps.h"
#include "support/testing.h"

#include <complex.h>

enum { RATE = 48000, FRAMES = 2 * RATE, STEP_FRAMES = 15 * QS_CHUNK, SETTLED = RATE };
static const double speed = 343;

typedef struct {
    qs_vec3 start, velocity;
} course;

typedef struct {
    course source, listener;
    double hz;
    int frames_per_plan, frames_per_call;
    bool has_floor;
} trial;

static qs_vec3 place_at(course on, double seconds)
{
    return qs_vec3_step(on.start, on.velocity, seconds);
}

static void add_path(qs_path_set *set, qs_vec3 source, qs_vec3 listener, int order)
{
    qs_vec3 image = {source.x, source.y, order ? -source.z : source.z};
    qs_vec3 way = qs_vec3_unit(qs_vec3_sub(image, listener));
    double length_m = qs_vec3_distance(image, listener);
    qs_path path = {1000 * length_m / speed, {way.x, way.y, way.z}, order};
    path.departure[0] = (float)-way.x;
    path.departure[1] = (float)-way.y;
    path.departure[2] = (float)(order ? way.z : -way.z);
    assert_true(qs_path_set_add(set, &path, (double[]){1 / length_m}, (int32_t[]){0}, NULL));
}

static void plan_paths(qs_taps *taps, const trial *t, double seconds, unsigned jumps)
{
    qs_tap_plan frame = {
        place_at(t->source, seconds), place_at(t->listener, seconds), {RATE / speed}, jumps};
    qs_path_set set = {1, {1000}};
    for (int order = 0; order <= t->has_floor; order++)
        add_path(&set, frame.source, frame.listener, order);
    static qs_colour_fitter fitter;
    qs_colour_fitter_init(&fitter, set.bands_hz, 1, RATE);
    qs_tap_plan *plan = qs_tap_plan_new(&frame, &set, speed, &fitter, NULL);
    assert_non_null(plan);
    assert_true(qs_taps_reserve(taps, plan, NULL, NULL));
    qs_taps_play(taps, plan);
    qs_free(plan);
    qs_path_set_free(&set);
}

static void play_chunk(qs_taps *taps, const trial *t, int start, float *output)
{
    _Alignas(QS_ALIGNMENT) float sums[1][QS_CHUNK];
    float input[QS_CHUNK];
    qs_tap_mix mix = {.channels = 1, .chunk_start = start % taps->hearing->period_frames, sums};
    qs_colour_poles(RATE, mix.poles);
    for (int frame = 0; frame < QS_CHUNK; frame++)
        input[frame] = (float)sin(QS_TWO_PI * t->hz * (start + frame) / RATE);
    for (int from = 0; from < QS_CHUNK; from += t->frames_per_call) {
        int to = QS_MIN(from + t->frames_per_call, QS_CHUNK);
        memset(sums, 0, sizeof sums);
        long calls = heap_and_lock_calls();
        qs_taps_process(taps, (const float *[]){input + from, input + from}, &mix,
                        (qs_frame_span){from, to});
        assert_int_equal(heap_and_lock_calls(), calls);
        memcpy(output + from, sums[0] + from, (size_t)(to - from) * sizeof *output);
    }
}

static void play(const trial *t, float *output)
{
    static qs_trajectory listener;
    static qs_taps taps;
    qs_layout mono;
    qs_layout_default(&mono, 1);
    qs_tap_hearing hearing;
    qs_tap_hearing_init(&hearing, 1, RATE);
    hearing.used_channels = 1;
    hearing.listener = &listener;
    hearing.layout = &mono;
    hearing.facing = qs_pose_frame(&(qs_pose){0});
    assert_true(qs_taps_init(&taps, &hearing, RATE, qs_simd_best(), NULL));
    qs_trajectory_init(&listener, t->listener.start);
    qs_trajectory_init(&taps.source, t->source.start);
    for (int start = 0; start < FRAMES; start += QS_CHUNK) {
        double seconds = (double)start / RATE;
        if (start % STEP_FRAMES == 0) {
            qs_trajectory_move(&listener, place_at(t->listener, seconds), false);
            qs_trajectory_move(&taps.source, place_at(t->source, seconds), false);
        }
        if (start % t->frames_per_plan == 0)
            plan_paths(&taps, t, seconds, listener.jumps + taps.source.jumps);
        qs_trajectory_advance(&listener, (double)QS_CHUNK / RATE);
        qs_trajectory_advance(&taps.source, (double)QS_CHUNK / RATE);
        if (start % hearing.period_frames == 0) {
            qs_trajectory_mark(&listener);
            qs_taps_advance(&taps, false);
        }
        play_chunk(&taps, t, start, output + start);
    }
    qs_taps_free(&taps);
}

/* The ends are heard `lag_s` behind their positions. */
static double exact(const trial *t, double seconds, double lag_s)
{
    double sum = 0;
    for (int order = 0; order <= t->has_floor; order++) {
        double length_m = 0;
        for (int round = 0; round < 8; round++) {
            qs_vec3 image = place_at(t->source, seconds - lag_s - length_m / speed);
            image.z *= order ? -1 : 1;
            length_m = qs_vec3_distance(image, place_at(t->listener, seconds - lag_s));
        }
        sum += sin(QS_TWO_PI * t->hz * (seconds - length_m / speed)) / length_m;
    }
    return sum;
}

static double error_db(const trial *t, const float *output, double lag_s)
{
    double error = 0, total = 0;
    for (int frame = SETTLED; frame < FRAMES; frame += 61) {
        double wanted = exact(t, (double)frame / RATE, lag_s);
        error += pow(output[frame] - wanted, 2);
        total += wanted * wanted;
    }
    return 10 * log10(error / total);
}

/* At the best lag from 50 to 90 ms. */
static double least_error_db(const trial *t)
{
    static float output[FRAMES];
    play(t, output);
    double best_s = 0.07;
    for (int halvings = 0; halvings < 20; halvings++) {
        double step_s = ldexp(0.005, -halvings), from_s = best_s;
        for (int side = -2; side <= 2; side++)
            if (error_db(t, output, from_s + side * step_s) < error_db(t, output, best_s))
                best_s = from_s + side * step_s;
    }
    return error_db(t, output, best_s);
}

TEST(a_still_path_has_its_delay_and_level_up_to_the_treble)
{
    static float output[FRAMES];
    static const struct {
        double hz, most_db;
    } cases[] = {{100, -70}, {1000, -70}, {5000, -50}, {12000, -35}};
    for (size_t i = 0; i < QS_COUNT(cases); i++) {
        trial t = {{{0, 0, 1.5}}, {{4.321, 1, 1.7}}, cases[i].hz, FRAMES, QS_CHUNK, true};
        play(&t, output);
        assert_between(error_db(&t, output, 0), -200, cases[i].most_db);
    }
}

TEST(doppler_is_that_of_a_moving_listener_source_or_both)
{
    const course walker = {{3, 1, 1.7}, {1.4, 0, 0}}, runner = {{-2, 0, 1.2}, {-3, 4, 0}};
    const trial trials[] = {{{{0, 0, 1.5}}, walker, 1000, 2 * STEP_FRAMES, QS_CHUNK, true},
                            {runner, {{0, 0, 1.5}}, 1000, 2 * STEP_FRAMES, QS_CHUNK, true},
                            {runner, walker, 300, 2 * STEP_FRAMES, QS_CHUNK, true}};
    for (size_t i = 0; i < QS_COUNT(trials); i++)
        assert_between(least_error_db(&trials[i]), -200, -40);
}

TEST(plans_that_come_seldom_leave_the_pitch_right)
{
    trial t = {{{0, 0, 1.5}}, {{3, 1, 1.7}, {1.4, 0, 0}}, 1000, 25 * STEP_FRAMES, QS_CHUNK, true};
    assert_between(least_error_db(&t), -200, -40);
}

TEST(how_the_frames_are_divided_changes_nothing)
{
    static float whole[FRAMES], divided[FRAMES];
    trial t = {
        {{0, 0, 1.5}, {0, 2, 0}}, {{3, 1, 1.7}, {1, 0, 0}}, 700, STEP_FRAMES, QS_CHUNK, true};
    play(&t, whole);
    t.frames_per_call = 5;
    play(&t, divided);
    for (int frame = 0; frame < FRAMES; frame++)
        assert_near(divided[frame], whole[frame], 1e-6);
}

static double colour_db(const float *weights, double hz, double rate_hz)
{
    float poles[QS_COLOUR_WEIGHTS];
    qs_colour_poles(rate_hz, poles);
    double complex response = 0;
    for (int k = 0; k < QS_COLOUR_WEIGHTS; k++)
        response += weights[k] / (1 - poles[k] * cexp(-I * QS_TWO_PI * hz / rate_hz));
    return 20 * log10(cabs(response));
}

TEST(a_colour_has_the_gains_of_its_bands)
{
    static const double bands_hz[] = {125, 250, 500, 1000, 2000, 4000, 8000};
    static const double walls[][7] = {{0.96, 0.93, 0.87, 0.77, 0.62, 0.52, 0.45},
                                      {0.55, 0.7, 0.85, 0.92, 0.95, 0.95, 0.9},
                                      {0.8, 0.6, 0.45, 0.4, 0.45, 0.55, 0.6},
                                      {-0.5, -0.36, -0.25, -0.18, -0.13, -0.09, -0.06}};
    static const double rates_hz[] = {44100, 48000, 96000};
    static qs_colour_fitter fitter;
    for (size_t rate = 0; rate < QS_COUNT(rates_hz); rate++) {
        qs_colour_fitter_init(&fitter, bands_hz, 7, rates_hz[rate]);
        for (size_t wall = 0; wall < QS_COUNT(walls); wall++) {
            float weights[QS_COLOUR_WEIGHTS];
            qs_colour_fit(&fitter, walls[wall], weights);
            for (int band = 0; band < 7; band++)
                assert_near(colour_db(weights, bands_hz[band], rates_hz[rate]),
                            20 * log10(fabs(walls[wall][band])), 0.6);
        }
    }
}

RUN_TESTS(cmocka_unit_test(a_still_path_has_its_delay_and_level_up_to_the_treble),
          cmocka_unit_test(doppler_is_that_of_a_moving_listener_source_or_both),
          cmocka_unit_test(plans_that_come_seldom_leave_the_pitch_right),
          cmocka_unit_test(how_the_frames_are_divided_changes_nothing),
          cmocka_unit_test(a_colour_has_the_gains_of_its_bands))
