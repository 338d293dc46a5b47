/* The paths and the late field as they are played, against a plain ray tracer. With
 * QSPACE_THOROUGH set it has ten times the rays, and decay curves are followed to 45 dB, not 30,
 * in all bands from 1 to 8 kHz. */
#include "support/testing.h"

#include "stage.h"

#include <stdio.h>
#include <stdlib.h>

static const qs_vec3 on_stage = {4.5, 10, 2.5}, in_stalls = {19, 13.5, 2.3};
static const qs_vec3 in_dry_room = {1.5, 2.8, 1.5}, also_dry = {3.6, 5, 1.4};
static const qs_vec3 in_chapel = {12, 5.5, 1.6};

static double energies[LONGEST_MS];

static double sum(const double *energy, int from_ms, int to_ms)
{
    double total = 0;
    for (int ms = from_ms; ms < to_ms; ms++)
        total += energy[ms];
    return total;
}

static double db(double ratio)
{
    return 10 * log10(ratio);
}

static int direct_ms(const stage *s)
{
    return (int)(qs_vec3_distance(s->acoustics.source.position, s->acoustics.receiver.position) /
                 0.343);
}

/* Returns how far the directions are off, over the 0.07 and 0.1 that a hall is held to. */
static double compare(stage *s, const char *name, qs_vec3 source, qs_vec3 receiver, int rays,
                      double radius_m)
{
    bool thorough = getenv("QSPACE_THOROUGH") != NULL;
    stage_listen(s, source, receiver);
    stage_play(s);
    double worst_db = 0;
    printf("%s: decay curve", name);
    for (int band = thorough ? AT_8_KHZ : AT_1_KHZ; band >= AT_1_KHZ; band--) {
        reference_trace(&s->reference, s->geometry, &s->acoustics, band, rays * (thorough ? 10 : 1),
                        radius_m, 1.2 * s->echogram.slopes.t60_ms[0][AT_1_KHZ]);
        double error_db = stage_curve_error_db(s, band, thorough ? 45 : 30);
        printf(" %+.1f dB at %g Hz,", error_db, s->acoustics.band_hz[band]);
        worst_db = fmax(worst_db, fabs(error_db));
    }
    double flow[3], shares[3], flow_error = 0, share_error = 0;
    stage_directions(s, 1400, direct_ms(s) + 80, flow, shares);
    for (int axis = 0; axis < 3; axis++) {
        flow_error = fmax(flow_error, fabs(flow[axis] - s->reference.flow[axis]));
        share_error = fmax(share_error, fabs(shares[axis] - s->reference.shares[axis]));
    }
    printf(" shares %.2f, flow %.2f\n", share_error, flow_error);
    assert_near(worst_db, 0, 2);
    assert_near(share_error, 0, 0.13);
    assert_near(flow_error, 0, 0.17);
    return fmax(share_error / 0.07, flow_error / 0.1);
}

TEST(coupled_rooms_have_two_slopes_and_a_doorway)
{
    stage *s = stage_open("coupled");
    compare(s, "dry room", in_dry_room, also_dry, 150000, 0.9);
    compare(s, "dry room to chapel", in_dry_room, in_chapel, 100000, 1.2);
    compare(s, "chapel to dry room", in_chapel, also_dry, 15000, 0.9);
    assert_true(s->reference.flow[0] > 0.3);
    compare(s, "chapel to the doorway", in_chapel, (qs_vec3){4.2, 4.1, 1.5}, 15000, 0.7);
    stage_free(s);
}

TEST(a_corridor_is_right_near_and_far)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){50, 2.5, 3}, NULL));
    compare(s, "corridor, near", (qs_vec3){2, 1.2, 1.5}, (qs_vec3){6, 1.4, 1.6}, 150000, 1);
    compare(s, "corridor, far", (qs_vec3){2, 1.2, 1.5}, (qs_vec3){45, 1.4, 1.6}, 150000, 1);
    stage_free(s);
}

TEST(a_flat_hall_rings_on_between_its_walls)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){30, 20, 4}, NULL));
    stage_set(s, "all", QS_ABSORPTION, 0.05);
    stage_set(s, "ceiling", QS_ABSORPTION, 0.8);
    compare(s, "flat hall", (qs_vec3){5, 6, 1.5}, (qs_vec3){20, 12, 1.6}, 400000, 1.5);
    stage_free(s);
}

TEST(a_halls_scattered_sound_builds_up_from_the_direct_sound)
{
    stage *s = stage_open("hall");
    assert_between(compare(s, "hall", on_stage, in_stalls, 250000, 1), 0, 1);
    stage_band(s, 0, 700, 2800, energies);
    int start = direct_ms(s);
    double early_db = db(sum(energies, start + 5, start + 25) /
                         sum(s->reference.scattered, start + 5, start + 25));
    for (const qs_path *path = s->paths.paths; path < s->paths.paths + s->paths.count; path++)
        if (path->order > 0)
            energies[(int)path->delay_ms] += pow(qs_path_gains(&s->paths, path)[AT_1_KHZ], 2);
    double worst_db = 0;
    for (int ms = start + 5; ms < start + 300; ms += 20)
        worst_db =
            fmax(worst_db,
                 fabs(db(sum(energies, ms, ms + 20) / sum(s->reference.reflected, ms, ms + 20))));
    printf("scattered sound from 5 to 25 ms %+.1f dB, every 20 ms within %.1f dB\n", early_db,
           worst_db);
    assert_near(early_db, 0, 5);
    assert_near(worst_db, 0, 2.5);
    stage_free(s);
}

static double energy_of_reflections(const stage *s)
{
    double energy = 0;
    for (const qs_path *path = s->paths.paths; path < s->paths.paths + s->paths.count; path++)
        energy += path->order > 0 ? pow(qs_path_gains(&s->paths, path)[AT_1_KHZ], 2) : 0;
    return energy;
}

TEST(cardioids_feed_and_hear_the_room_by_their_aim)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){12, 7, 4}, NULL));
    stage_set(s, "all", QS_ABSORPTION, 0.2);
    s->settings.air_model = QS_AIR_OFF;
    s->settings.source.directivity = s->settings.receiver.directivity = 0.5;
    for (int i = 0; i < 4; i++) {
        s->settings.source.yaw_deg = i % 2 ? 180 : 0;
        s->settings.receiver.yaw_deg = i / 2 ? 0 : 180;
        stage_listen(s, (qs_vec3){2, 3, 1.5}, (qs_vec3){8, 4, 1.7});
        stage_play(s);
        stage_band(s, 0, 1000, 8000, energies);
        reference_trace(&s->reference, s->geometry, &s->acoustics, AT_1_KHZ, 50000, 1, 1200);
        const double *right = s->reference.reflected;
        double all_db = db((sum(energies, 0, LONGEST_MS) + energy_of_reflections(s)) /
                           sum(right, 0, LONGEST_MS));
        double late_db = db(sum(energies, 120, LONGEST_MS) / sum(right, 120, LONGEST_MS));
        printf("cardioids: %+.1f dB, and %+.1f after 120 ms\n", all_db, late_db);
        assert_near(all_db, 0, 0.7);
        assert_near(late_db, 0, 1);
    }
    stage_free(s);
}

static double echogram_until(const qs_echogram *echogram, double ms)
{
    double energy = 0, from_ms = echogram->start_ms;
    for (const qs_echogram_bin *bin = echogram->bins; bin < echogram->bins + echogram->bin_count;
         bin++) {
        energy += bin->energy[AT_1_KHZ] * qs_clamp((ms - from_ms) / (bin->end_ms - from_ms), 0, 1);
        from_ms = bin->end_ms;
    }
    return energy;
}

TEST(clarity_is_right_for_ends_near_the_floor_and_far_from_the_walls)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){22, 14, 9}, NULL));
    stage_set(s, "all", QS_ABSORPTION, 0.2);
    stage_set(s, "all", QS_SCATTERING, 0.5);
    const qs_vec3 seats[] = {{8, 8, 1.3}, {12, 5, 1.3}, {16, 9, 1.3}};
    double error_db = 0;
    for (int i = 0; i < 3; i++) {
        stage_listen(s, (qs_vec3){4, 6, 1.7}, seats[i]);
        reference_trace(&s->reference, s->geometry, &s->acoustics, AT_1_KHZ, 80000, 1.2, 700);
        int split = direct_ms(s) + 80;
        double early = echogram_until(&s->echogram, split);
        double late = echogram_until(&s->echogram, LONGEST_MS) - early;
        for (const qs_path *path = s->paths.paths; path < s->paths.paths + s->paths.count; path++)
            if (path->order > 0)
                *(path->delay_ms < split ? &early : &late) +=
                    pow(qs_path_gains(&s->paths, path)[AT_1_KHZ], 2);
        const double *right = s->reference.reflected;
        error_db += db(early / late * sum(right, split, LONGEST_MS) / sum(right, 0, split)) / 3;
    }
    printf("early over late reflections %+.2f dB\n", error_db);
    assert_near(error_db, 0, 0.5);
    stage_free(s);
}

TEST(nothing_comes_before_the_way_round_two_corners)
{
    const double plan[] = {0, 0, 10, 0, 10, 8, 18, 8, 18, 10, 8, 10, 8, 2, 0, 2};
    stage *s = stage_new(qs_geometry_polygon(3, plan, 8, NULL));
    compare(s, "two corners", (qs_vec3){2, 1, 1.5}, (qs_vec3){16, 9, 1.5}, 100000, 0.9);
    double shortest_ms = (2 * hypot(6, 1) + hypot(2, 6)) / 0.343;
    int first = 0;
    while (s->tail[0][first] == 0)
        first++;
    assert_between((double)first / PER_MS, shortest_ms, shortest_ms + 20);
    stage_free(s);
}

static stage *even_room(void)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){10, 10, 10}, NULL));
    stage_set(s, "all", QS_SCATTERING, 1);
    stage_set(s, "all", QS_ABSORPTION, 0.07);
    stage_listen(s, (qs_vec3){3, 4, 5}, (qs_vec3){5, 5, 5});
    return s;
}

TEST(an_even_tail_gives_each_figure_of_eight_a_third)
{
    stage *s = even_room();
    stage_play(s);
    s->paths.count = 0;
    for (int hz = 250; hz <= 8000; hz *= 2) {
        double flow[3], shares[3];
        stage_directions(s, hz, 0, flow, shares);
        for (int axis = 0; axis < 3; axis++)
            assert_near(shares[axis], 1 / 3.0, 0.025 + 1.4 / sqrt(hz));
    }
    stage_free(s);
}

/* Air at 20 Celsius and 50 % takes 0.105 dB/m at 8 kHz, 0.24 at 12.5 and 0.365 at 16 (ISO 9613). */
TEST(the_treble_follows_the_air)
{
    stage *s = even_room();
    stage_play(s);
    const double hz[] = {12500, 16000}, db_per_m[] = {0.24, 0.365};
    for (int i = 0; i < 2; i++) {
        stage_band(s, 0, hz[i] / 1.1, hz[i] * 1.1, energies);
        double db_per_s = db(sum(energies, 50, 150) / sum(energies, 350, 450)) / 0.3;
        assert_near(db_per_s / (343 * (db_per_m[i] - db(0.93) / (20 / 3.0))), 1, 0.15);
    }
    stage_free(s);
}

TEST(a_place_on_a_wall_or_a_millimetre_on_is_as_good_as_the_next)
{
    stage *s = stage_new(qs_geometry_box((qs_vec3){7, 5, 3}, NULL));
    const qs_vec3 places[] = {{2, 2, 0}, {0, 0, 0}, {7, 5, 3}, {3, 2, 1.5}};
    const qs_vec3 other = {5, 3, 1.7};
    for (int i = 0; i < 8; i++) {
        qs_survey surveys[2];
        for (int k = 0; k < 2; k++) {
            qs_vec3 place = qs_vec3_mix(places[i / 2], other, 3e-4 * k);
            stage_listen(s, i % 2 ? place : other, i % 2 ? other : place);
            qs_survey_route route = {s->acoustics.source, s->acoustics.receiver, 3};
            qs_survey_listen(s->model, s->rays, &s->acoustics, &route, &s->echogram, &surveys[k]);
        }
        for (int band = 0; band < surveys[0].band_count; band++) {
            assert_near(db(surveys[0].late_energy[band] / surveys[1].late_energy[band]), 0, 0.2);
            assert_near(surveys[0].t60_ms[band] / surveys[1].t60_ms[band], 1, 0.005);
        }
    }
    stage_free(s);
}

TEST(a_doorway_comes_into_view_without_a_step)
{
    stage *s = stage_open("coupled");
    stage_listen(s, in_dry_room, also_dry);
    qs_survey_route route = {s->acoustics.source, s->acoustics.receiver, 3};
    qs_survey before = {0};
    for (int mm = 0; mm < 2000; mm++) {
        route.source.position = (qs_vec3){1 + 0.00085 * mm, 2 + 0.00053 * mm, 1.5};
        qs_survey_listen(s->model, s->rays, &s->acoustics, &route, &s->echogram, &s->survey);
        for (int band = 0; band < before.band_count; band++)
            assert_near(s->survey.t60_ms[band] / before.t60_ms[band], 1, 0.02);
        before = s->survey;
    }
    stage_free(s);
}

static void play(qs_late_player *player, float first, float *output, int frames, int block)
{
    float input[QS_MAX_FRAMES] = {first};
    for (int at = 0; at < frames; at += block, input[0] = 0)
        qs_late_player_process(player, (const float *[]){input}, (float *[]){output + at},
                               QS_MIN(block, frames - at));
}

static double energy_of(const float *signal, int frames)
{
    double total = 0;
    for (int n = 0; n < frames; n++)
        total += (double)signal[n] * signal[n];
    return total;
}

TEST(a_move_sounds_the_same_at_any_block_size_on_any_cpu_and_allocates_nothing)
{
    enum { FRAMES = RATE / 4 };
    stage *s = even_room();
    qs_late_player *players[2] = {stage_player(s, 1, qs_simd_best()),
                                  stage_player(s, 1, QS_SIMD_BASELINE)};
    stage_listen(s, (qs_vec3){1, 1, 1}, (qs_vec3){9, 8, 7});
    long calls = heap_and_lock_calls();
    qs_late_feed feed;
    qs_late_feed_fit(&feed, &s->echogram, 0, RATE);
    for (int i = 0; i < 2; i++) {
        play(players[i], 1, s->tail[i], 1000, i ? 7 : 256);
        assert_true(qs_late_player_feed(players[i], 0, &feed));
        play(players[i], 1, s->tail[i] + 1000, FRAMES - 1000, i ? 7 : 256);
    }
    assert_int_equal(heap_and_lock_calls(), calls);
    for (int n = 0; n < FRAMES; n++)
        s->tail[1][n] -= s->tail[0][n];
    assert_between(db(energy_of(s->tail[1], FRAMES) / energy_of(s->tail[0], FRAMES)), -400, -80);
    qs_late_player_free(players[0]);
    qs_late_player_free(players[1]);
    stage_free(s);
}

TEST(new_slopes_need_a_new_room_and_the_tail_rings_on)
{
    stage *s = even_room();
    qs_late_player *player = stage_player(s, 1, qs_simd_best());
    play(player, 1, s->tail[0], RATE / 4, 64);
    const double absorptions[] = {0.072, 0.5};
    for (int i = 0; i < 2; i++) {
        double before = energy_of(s->tail[0] + RATE / 5, RATE / 20);
        stage_set(s, "all", QS_ABSORPTION, absorptions[i]);
        stage_listen(s, s->acoustics.source.position, s->acoustics.receiver.position);
        qs_late_feed feed;
        qs_late_feed_fit(&feed, &s->echogram, 0, RATE);
        assert_false(qs_late_player_feed(player, 0, &feed));
        qs_late_room *room = NULL;
        for (long successes = 0; !room; successes += 7) {
            fail_allocation_after(successes);
            room = qs_late_room_new(&s->echogram.slopes, 1, RATE, qs_simd_best(), NULL);
        }
        fail_allocation_after(-1);
        qs_late_room *done = qs_late_player_adopt(player, room);
        assert_ptr_equal(done, i == 0 ? room : NULL);
        qs_late_room_free(done);
        assert_true(qs_late_player_feed(player, 0, &feed));
        play(player, 0, s->tail[0], RATE / 4, 64);
        assert_between(db(energy_of(s->tail[0], RATE / 20) / before), -4, 0);
    }
    qs_late_player_free(player);
    stage_free(s);
}

RUN_TESTS(
    cmocka_unit_test(coupled_rooms_have_two_slopes_and_a_doorway),
    cmocka_unit_test(a_corridor_is_right_near_and_far),
    cmocka_unit_test(a_flat_hall_rings_on_between_its_walls),
    cmocka_unit_test(a_halls_scattered_sound_builds_up_from_the_direct_sound),
    cmocka_unit_test(cardioids_feed_and_hear_the_room_by_their_aim),
    cmocka_unit_test(clarity_is_right_for_ends_near_the_floor_and_far_from_the_walls),
    cmocka_unit_test(nothing_comes_before_the_way_round_two_corners),
    cmocka_unit_test(an_even_tail_gives_each_figure_of_eight_a_third),
    cmocka_unit_test(the_treble_follows_the_air),
    cmocka_unit_test(a_place_on_a_wall_or_a_millimetre_on_is_as_good_as_the_next),
    cmocka_unit_test(a_doorway_comes_into_view_without_a_step),
    cmocka_unit_test(a_move_sounds_the_same_at_any_block_size_on_any_cpu_and_allocates_nothing),
    cmocka_unit_test(new_slopes_need_a_new_room_and_the_tail_rings_on))
