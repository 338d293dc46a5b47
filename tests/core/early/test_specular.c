#include "rooms.h"

#include "base/memory.h"
#include "support/testing.h"

static const qs_early_method methods[] = {QS_EARLY_IMAGE, QS_EARLY_BEAM};

/* Traces by both methods, with and without the short cut for upright rooms. */
static const qs_path_set *trace_every_way(room *r, qs_vec3 source, qs_vec3 receiver)
{
    qs_path_set first = {0};
    for (int way = 0; way < 4; way++) {
        r->settings.method = methods[way % 2];
        r->settings.plain = way >= 2;
        room_trace(r, source, receiver);
        assert_int_equal(r->report.method, methods[way % 2]);
        if (way == 0)
            assert_true(qs_path_set_copy(&first, &r->paths, NULL));
        assert_same_paths(&first, &r->paths);
    }
    qs_path_set_free(&first);
    return &r->paths;
}

static size_t count_of_order(const qs_path_set *set, int order)
{
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        count += set->paths[i].order == order;
    return count;
}

TEST(both_methods_match_brute_force_in_random_rooms)
{
    size_t total = 0;
    for (uint32_t seed = 0; seed < 45; seed++) {
        room *r = random_room(seed);
        r->settings.order = seed < 3 ? 4 : 3;
        qs_random random = qs_random_start(seed, 1);
        qs_vec3 source = random_point(&random);
        trace_every_way(r, source, random_point(&random));
        qs_path_set expected = {0};
        brute_force(r, NULL, &expected);
        assert_int_equal(r->paths.count, expected.count);
        for (size_t i = 0; i < expected.count; i++)
            assert_true(has_path(&r->paths, &expected.paths[i], 1e-7));
        total += expected.count;
        qs_path_set_free(&expected);
        room_free(r);
    }
    assert_true(total > 1500);
}

TEST(one_tree_serves_every_receiver)
{
    for (uint32_t seed = 50; seed < 56; seed++) {
        room *beams = random_room(seed);
        room *images = random_room(seed);
        beams->settings.method = QS_EARLY_BEAM;
        images->settings.method = QS_EARLY_IMAGE;
        beams->settings.order = images->settings.order = 4;
        qs_random random = qs_random_start(seed, 1);
        qs_vec3 source = random_point(&random);
        long first_calls = 0;
        for (int move = 0; move < 10; move++) {
            qs_vec3 receiver = random_point(&random);
            long calls = heap_and_lock_calls();
            room_trace(beams, source, receiver);
            calls = heap_and_lock_calls() - calls;
            first_calls = move ? first_calls : calls;
            assert_true(move == 0 || calls < first_calls / 3);
            assert_same_paths(&beams->paths, room_trace(images, source, receiver));
        }
        room_free(beams);
        room_free(images);
    }
}

TEST(occlusion_keeps_beams_out_of_a_sealed_room)
{
    size_t counts[2];
    for (int sealed = 0; sealed < 2; sealed++) {
        room *r = room_new();
        add_box(r, (qs_vec3){0, 0, 0}, (qs_vec3){4, 5, 3});
        if (sealed)
            add_box(r, (qs_vec3){5, 1, 1}, (qs_vec3){1, 1, 1});
        r->settings = (qs_early_settings){QS_EARLY_BEAM, 4, 1000, .plain = true};
        room_trace(r, (qs_vec3){1.13, 2.31, 1.27}, (qs_vec3){3, 1, 2});
        counts[sealed] = r->report.beam_count;
        room_free(r);
    }
    assert_between((double)counts[1], (double)counts[0], 1.05 * (double)counts[0]);
}

/* A box has 4 n^2 + 2 images of order n, wherever the reflections fall. */
TEST(reflections_on_diagonals_edges_and_corners_count_once)
{
    static const qs_vec3 places[][2] = {{{1, 1, 1}, {3, 1, 1}},
                                        {{2, 1, 1}, {2, 1, 1}},
                                        {{1, 1, 0}, {3, 1, 2}},
                                        {{0, 0, 0}, {4, 2, 2}},
                                        {{0, 1, 1}, {0, 1, 1}}};
    room *r = room_new();
    add_box(r, (qs_vec3){0, 0, 0}, (qs_vec3){4, 2, 2});
    r->settings.order = 5;
    for (size_t i = 0; i < QS_COUNT(places); i++) {
        const qs_path_set *set = trace_every_way(r, places[i][0], places[i][1]);
        for (int order = 0; order <= 5; order++)
            assert_int_equal(count_of_order(set, order), order ? 4 * order * order + 2 : 1);
        for (size_t path = 0; path < set->count; path++)
            assert_between(qs_path_gain(set, &set->paths[path]), 0.01, 100.001);
    }
    room_free(r);
}

TEST(upright_rooms_give_what_the_general_search_gives)
{
    room *r = l_room();
    r->settings.order = 6;
    r->acoustics.source = (qs_pose){.yaw_deg = 40, .pitch_deg = 25, .directivity = 0.7};
    r->acoustics.receiver = (qs_pose){.yaw_deg = -100, .pitch_deg = -10, .directivity = 0.4};
    for (int material = 0; material < 3; material++)
        set_reflectivity(r, material, 0.9 - 0.7 * material);
    assert_true(trace_every_way(r, (qs_vec3){7.1, 1.3, 0.4}, (qs_vec3){1.2, 6.1, 2.2})->count > 99);
    /* In line with the inner corner, and on the wall beside it. */
    assert_true(trace_every_way(r, (qs_vec3){6, 2, 1.5}, (qs_vec3){2, 6, 1.5})->count > 99);
    assert_true(trace_every_way(r, (qs_vec3){4, 6, 1}, (qs_vec3){2, 2, 1})->count > 99);
    qs_geometry_release(r->geometry);
    r->geometry = qs_geometry_box((qs_vec3){5, 4, 3}, NULL);
    assert_int_equal(trace_every_way(r, (qs_vec3){1, 3, 2}, (qs_vec3){3.3, 1, 0.7})->count, 377);
    room_free(r);
}

TEST(gain_is_distance_walls_air_and_directivity)
{
    room *r = room_new();
    add_quad(r, (qs_vec3){-9, -9, 0}, (qs_vec3){20, 0, 0}, (qs_vec3){0, 20, 0});
    set_reflectivity(r, 0, -0.8);
    r->acoustics.air_db_per_m[6] = 0.6;
    r->acoustics.source.directivity = 0.5;
    r->acoustics.receiver = (qs_pose){.yaw_deg = 90, .pitch_deg = 90, .directivity = 1};
    const qs_path_set *set = room_trace(r, (qs_vec3){0, 0, 3}, (qs_vec3){8, 0, 3});
    assert_int_equal(set->count, 2);
    const qs_path *bounce = &set->paths[1];
    assert_near(bounce->delay_ms, 10 / 0.343, 1e-7);
    assert_near(bounce->direction[0], -0.6, 1e-12);
    assert_near(bounce->direction[1], 0.8, 1e-12);
    double expected = -0.8 / 10 * (0.5 + 0.5 * 0.8) * -0.6;
    assert_near(qs_path_gains(set, bounce)[0], expected, 1e-12);
    assert_near(qs_path_gains(set, bounce)[6], expected * pow(10, -6.0 / 20), 1e-12);
    room_free(r);
}

TEST(a_rug_on_the_floor_reflects_once)
{
    room *r = room_new();
    add_quad(r, (qs_vec3){0, 0, 0}, (qs_vec3){9, 0, 0}, (qs_vec3){0, 9, 0});
    qs_mesh_material(&r->mesh, "rug", NULL);
    add_quad(r, (qs_vec3){3, 3, 0}, (qs_vec3){2, 0, 0}, (qs_vec3){0, 2, 0});
    set_reflectivity(r, 1, 0.25);
    const qs_path_set *set = trace_every_way(r, (qs_vec3){2, 4, 1}, (qs_vec3){6, 4, 1});
    assert_int_equal(set->count, 2);
    assert_near(qs_path_gain(set, &set->paths[1]), 0.25 / hypot(4, 2), 1e-12);
    room_free(r);
}

TEST(the_cap_keeps_the_earliest_and_says_so)
{
    room *r = l_room();
    r->settings.order = 5;
    qs_vec3 source = {6, 2, 1.5};
    qs_vec3 receiver = {2, 2, 1.5};
    qs_path_set all = {0};
    assert_true(qs_path_set_copy(&all, room_trace(r, source, receiver), NULL));
    r->settings.cap = (int)all.count;
    room_trace(r, source, receiver);
    assert_false(r->report.capped);
    for (r->settings.cap = 150; r->settings.cap > 0; r->settings.cap /= 2) {
        all.count = (size_t)r->settings.cap;
        assert_same_paths(trace_every_way(r, source, receiver), &all);
        assert_true(r->report.capped);
    }
    qs_path_set_free(&all);
    room_free(r);
}

TEST(the_highest_order_has_its_whole_chain)
{
    room *r = room_new();
    for (int side = 0; side < 2; side++)
        add_quad(r, (qs_vec3){0, 0, 2.0 * side}, (qs_vec3){9, 0, 0}, (qs_vec3){0, 9, 0});
    r->settings.order = 128;
    const qs_path_set *set = trace_every_way(r, (qs_vec3){4, 4, 1}, (qs_vec3){5, 4, 1});
    assert_int_equal(set->count, 257);
    assert_near(length_of(&set->paths[256]), hypot(256, 1), 1e-7);
    room_free(r);
}

TEST(failed_allocations_and_cancelling_leave_the_tracer_usable)
{
    for (int kind = 0; kind < 2; kind++) {
        room *r = kind ? l_room() : random_room(1);
        r->settings = (qs_early_settings){QS_EARLY_BEAM, 2, 20, true, true};
        qs_path_set expected = {0};
        qs_vec3 source = {1, 2, 1};
        qs_vec3 receiver = {7, 3, 2};
        assert_true(qs_path_set_copy(&expected, room_trace(r, source, receiver), NULL));
        bool failed = true;
        for (long successes = -1; failed; successes++) {
            qs_early_free(r->early);
            r->early = qs_early_new(NULL);
            qs_path_set_free(&r->paths);
            qs_task task = {.cancelled = successes < 0};
            qs_error error;
            fail_allocation_after(successes);
            failed = !qs_early_trace(r->early, r->geometry, &r->acoustics, &r->settings, &r->paths,
                                     &r->report, &task, &error);
            fail_allocation_after(-1);
            if (failed)
                assert_contains(error.text, successes < 0 ? "cancel" : "memory");
            assert_same_paths(room_trace(r, source, receiver), &expected);
        }
        qs_path_set_free(&expected);
        room_free(r);
    }
}

RUN_TESTS(cmocka_unit_test(both_methods_match_brute_force_in_random_rooms),
          cmocka_unit_test(one_tree_serves_every_receiver),
          cmocka_unit_test(occlusion_keeps_beams_out_of_a_sealed_room),
          cmocka_unit_test(reflections_on_diagonals_edges_and_corners_count_once),
          cmocka_unit_test(upright_rooms_give_what_the_general_search_gives),
          cmocka_unit_test(gain_is_distance_walls_air_and_directivity),
          cmocka_unit_test(a_rug_on_the_floor_reflects_once),
          cmocka_unit_test(the_cap_keeps_the_earliest_and_says_so),
          cmocka_unit_test(the_highest_order_has_its_whole_chain),
          cmocka_unit_test(failed_allocations_and_cancelling_leave_the_tracer_usable))
