#include "rooms.h"

#include "early/partials.h"
#include "early/points.h"
#include "early/sets.h"
#include "support/testing.h"

static void add(qs_path_set *set, double delay_ms, double y, int32_t wall, double low, double high)
{
    qs_path path = {.delay_ms = delay_ms, .direction = {sqrt(1 - y * y), y, 0}, .order = 1};
    assert_true(qs_path_set_add(set, &path, (double[]){low, high}, &wall, NULL));
}

static qs_path_set two_bands(double low_hz, double high_hz)
{
    return (qs_path_set){.band_count = 2, .bands_hz = {low_hz, high_hz}};
}

TEST(a_union_drops_twins_and_reads_other_bands)
{
    qs_path_set set = two_bands(200, 400);
    add(&set, 10, 0, 0, 1, 1);
    add(&set, 123.45678, 0.6, -1, 1, 1);
    qs_path_set other = two_bands(100, 400);
    add(&other, 5, 0, 0, 0.2, 0.4);
    add(&other, 5, 0, 0, 9, 9);
    add(&other, 10, 0, 7, 9, 9);
    add(&other, 10, 0.6, 0, 2, 2);
    add(&other, 123.457, 0.6, -1, 9, 9);
    add(&other, 123.457, 0.6, -2, 3, 3);
    assert_true(qs_paths_unite(&set, &other, NULL));
    static const double expected[] = {0.3, 1, 2, 1, 3};
    assert_int_equal(set.count, 5);
    for (int i = 0; i < 5; i++)
        assert_near(qs_path_gains(&set, &set.paths[i])[0], expected[i], 1e-12);
    qs_path_set_free(&set);
    qs_path_set_free(&other);
}

TEST(culling_keeps_the_strongest_in_delay_order)
{
    static const double gains[] = {0.5, 0.01, -1, 0.5, 0.11, 0.5, 0.09};
    qs_path_set set = two_bands(200, 400);
    for (int i = 0; i < 7; i++)
        add(&set, i, 0, 0, gains[i], gains[i]);
    assert_true(qs_paths_cull(&set, 20, 100, NULL));
    assert_int_equal(set.count, 5);
    assert_true(qs_paths_cull(&set, 20, 3, NULL));
    assert_int_equal(set.count, 3);
    for (int i = 0; i < 3; i++)
        assert_near(set.paths[i].delay_ms, i ? i + 1 : 0, 0);
    qs_path_set_free(&set);
}

TEST(noise_is_split_where_the_bands_meet)
{
    qs_path_set set = two_bands(100, 400);
    qs_noise_part parts[QS_MAX_BANDS];
    assert_int_equal(qs_noise_split(&set, 20, 9000, parts), 2);
    assert_true(parts[0].low_hz == 20 && parts[0].high_hz == 200);
    assert_true(parts[1].low_hz == 200 && parts[1].high_hz == 9000);
    assert_int_equal(qs_noise_split(&set, 200, 300, parts), 1);
    assert_int_equal(parts[0].band, 1);
    assert_int_equal(qs_noise_split(&set, 150, 200, parts), 1);
    assert_int_equal(parts[0].band, 0);
}

TEST(the_points_of_a_path_add_up_to_its_length)
{
    static const qs_vec3 places[][2] = {
        {{7, 1, 1}, {1, 7, 2}}, {{2, 2, 1.5}, {2, 2, 1.5}}, {{2, 0, 0}, {4, 6, 3}}};
    room *r = room_new();
    add_box(r, (qs_vec3){0, 0, 0}, (qs_vec3){9, 8, 3});
    add_box(r, (qs_vec3){3, 3, 0.5}, (qs_vec3){2, 2, 2});
    r->settings.diffraction = true;
    qs_vec3 points[6] = {0};
    for (int i = 0; i < 3; i++) {
        const qs_path_set *set = room_trace(r, places[i][0], places[i][1]);
        assert_true(set->count > 30);
        for (const qs_path *path = set->paths; path < set->paths + set->count; path++) {
            assert_true(qs_path_points(r->geometry, qs_path_chain(set, path), path->order,
                                       places[i][0], places[i][1], points));
            double length_m = 0;
            for (int leg = 0; leg <= path->order; leg++)
                length_m += qs_vec3_distance(points[leg], points[leg + 1]);
            assert_near(length_m, length_of(path), 1e-6);
        }
    }
    assert_false(qs_path_points(r->geometry, (int32_t[]){12}, 1, points[0], points[1], points));
    assert_false(
        qs_path_points(r->geometry, (int32_t[]){-1, 0, -2}, 3, points[0], points[1], points));
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(a_union_drops_twins_and_reads_other_bands),
          cmocka_unit_test(culling_keeps_the_strongest_in_delay_order),
          cmocka_unit_test(noise_is_split_where_the_bands_meet),
          cmocka_unit_test(the_points_of_a_path_add_up_to_its_length))
