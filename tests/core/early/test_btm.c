/* The levels of diffracted paths, against the Biot-Tolstoy-Medwin integral. */
#include "btm.h"
#include "rooms.h"

#include "support/testing.h"

enum { BANDS = 4 }; /* 125 to 1,000 Hz */

static btm_point lowered(qs_vec3 p, double by_m)
{
    return (btm_point){p.x, p.y, p.z - by_m};
}

/* The earliest path of `count` edges and no wall. */
static const qs_path *path_over(const qs_path_set *set, int count)
{
    const qs_path *path = set->paths;
    while (path < set->paths + set->count && (path->order != count || edges_in(set, path) != count))
        path++;
    assert_true(path < set->paths + set->count);
    return path;
}

/* Of the path over `count` upright wedges, whose middles are at `height_m`. */
static double worst_error_db(room *r, const btm_wedge *wedges, int count, double height_m,
                             qs_vec3 source, qs_vec3 receiver)
{
    const qs_path_set *set = room_trace(r, source, receiver);
    const double *gains = qs_path_gains(set, path_over(set, count));
    double worst_db = 0;
    for (int band = 0; band < BANDS; band++) {
        double exact = (count == 1 ? btm_once : btm_twice)(
            wedges, lowered(source, height_m), lowered(receiver, height_m), 125 << band);
        worst_db = fmax(worst_db, fabs(qs_gain_to_db(fabs(gains[band]) / exact)));
    }
    return worst_db;
}

static room *plan_room(const double *plan, int corners)
{
    room *r = room_new();
    r->geometry = qs_geometry_polygon(3, plan, corners, NULL);
    assert_non_null(r->geometry);
    return r;
}

static const int modes[] = {1, QS_DIFFRACTION_AUTO};
static const double zigzag_plan[] = {0, 0, 10, 0, 10, 8, 18, 8, 18, 10, 8, 10, 8, 2, 0, 2};
static const btm_wedge zigzag_wedges[] = {{8, 2, 180, 270}, {10, 8, 0, 270}};
static const qs_vec3 zigzag_source = {2, 1, 1.5};
static const qs_vec3 zigzag_receiver = {16, 9, 1.5};

TEST(the_integral_gives_half_the_sound_near_a_shadow_boundary)
{
    btm_wedge screen = {0, 0, 270, 360};
    assert_near(20 * btm_once(&screen, (btm_point){-10, 0}, (btm_point){10, -0.05}, 4000), 0.5,
                0.03);
}

TEST(one_corner)
{
    room *r = l_room();
    const btm_wedge corner = {4, 4, 90, 270};
    for (int mode = 0; mode < 2; mode++) {
        r->settings.diffraction = modes[mode];
        double worst_db = 0;
        for (int i = 0; i < 6; i++)
            worst_db =
                fmax(worst_db, worst_error_db(r, &corner, 1, 1.5, (qs_vec3){8, 2 + i % 2, 1.2},
                                              (qs_vec3){2.5 + i * 0.25, 7.5, 1.7}));
        print_message("one corner, diffraction %d: %.2f dB\n", modes[mode], worst_db);
        assert_between(worst_db, 0, 0.3);
    }
    room_free(r);
}

TEST(two_corners_that_share_no_face)
{
    room *r = plan_room(zigzag_plan, 8);
    assert_near(qs_gain_to_db(btm_twice(zigzag_wedges, lowered(zigzag_source, 1.5),
                                        lowered(zigzag_receiver, 1.5), 125)),
                -44, 0.5);
    for (int mode = 0; mode < 2; mode++) {
        r->settings.diffraction = modes[mode];
        double worst_db = fmax(
            worst_error_db(r, zigzag_wedges, 2, 1.5, zigzag_source, zigzag_receiver),
            worst_error_db(r, zigzag_wedges, 2, 1.5, (qs_vec3){6, 0.4, 1}, (qs_vec3){12, 9.5, 2}));
        print_message("zigzag, diffraction %d: %.2f dB\n", modes[mode], worst_db);
        assert_between(worst_db, 0, 0.5);
    }
    room_free(r);
}

TEST(nothing_comes_before_the_shortest_route)
{
    room *r = plan_room(zigzag_plan, 8);
    double shortest_ms = (2 * hypot(6, 1) + hypot(2, 6)) / 0.343;
    r->settings.finds_shortest = true;
    r->settings.order = 6;
    for (int mode = QS_DIFFRACTION_AUTO; mode <= 1; mode++) {
        r->settings.diffraction = mode;
        const qs_path_set *set = room_trace(r, zigzag_source, zigzag_receiver);
        assert_near(r->report.shortest_ms, shortest_ms, 1e-3);
        if (mode)
            assert_near(set->paths[0].delay_ms, shortest_ms, 1e-3);
    }
    room_free(r);
}

TEST(short_edges)
{
    static const double lengths_m[] = {0.4, 0.8, 2, 5};
    for (int i = 0; i < 4; i++) {
        room *r = room_new();
        add_quad(r, (qs_vec3){0, 0, -lengths_m[i] / 2}, (qs_vec3){0, 0, lengths_m[i]},
                 (qs_vec3){0, -20, 0});
        r->settings.diffraction = 1;
        const btm_wedge rim = {0, 0, 270, 360, lengths_m[i]};
        room_trace(r, (qs_vec3){1, 1, 1}, (qs_vec3){2, 2, 2});
        r->settings.edge_count = 1;
        for (int k = 0; k < r->geometry->edge_count; k++)
            if (r->geometry->edges[k].start.y + r->geometry->edges[k].end.y > -1)
                r->settings.edges[0] = k;
        double worst_db = 0;
        for (int k = 0; k < 6; k++)
            worst_db =
                fmax(worst_db, worst_error_db(r, &rim, 1, 0, (qs_vec3){-2 - k % 2 * 3, -1, 0.1},
                                              (qs_vec3){3, -0.5 * k, 0}));
        print_message("an edge of %g m: %.2f dB\n", lengths_m[i], worst_db);
        assert_between(worst_db, 0, 2.5);
        room_free(r);
    }
}

TEST(thick_walls)
{
    static const double widths_m[] = {0.2, 0.6, 3};
    for (int i = 0; i < 3; i++) {
        double far_m = 8 + widths_m[i];
        const double plan[] = {0, 0, 8, 0, 8, 6, far_m, 6, far_m, 0, 20, 0, 20, 12, 0, 12};
        const btm_wedge wedges[] = {{8, 6, 0, 270}, {far_m, 6, 270, 270}};
        room *r = plan_room(plan, 8);
        for (int mode = 0; mode < 2; mode++) {
            r->settings.diffraction = modes[mode];
            double worst_db = fmax(
                worst_error_db(r, wedges, 2, 1.5, (qs_vec3){5, 4, 1.5},
                               (qs_vec3){far_m + 3, 4, 1.5}),
                worst_error_db(r, wedges, 2, 1.5, (qs_vec3){6, 3, 1}, (qs_vec3){far_m + 5, 5, 2}));
            print_message("a wall of %g m, diffraction %d: %.2f dB\n", widths_m[i], modes[mode],
                          worst_db);
            assert_between(worst_db, 0, 1.5);
        }
        room_free(r);
    }
}

TEST(auto_keeps_the_level_on_the_way_into_a_shadow)
{
    room *r = room_new();
    add_quad(r, (qs_vec3){0, -6, 0}, (qs_vec3){0, 12, 0}, (qs_vec3){0, 0, 3});
    r->settings.diffraction = QS_DIFFRACTION_AUTO;
    r->settings.order = 0;
    double last[BANDS];
    for (int step = 0; step < 600; step++) {
        room_trace(r, (qs_vec3){-4, -1, 1.2}, (qs_vec3){5, 18 - 0.03 * step, 1.6});
        for (int band = 0; band < BANDS; band++) {
            double level = amplitude(&r->paths, band);
            assert_between(level, 1e-3, 0.2);
            if (step > 0)
                assert_near(qs_gain_to_db(level / last[band]), 0, 0.7);
            last[band] = level;
        }
    }
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(the_integral_gives_half_the_sound_near_a_shadow_boundary),
          cmocka_unit_test(one_corner), cmocka_unit_test(two_corners_that_share_no_face),
          cmocka_unit_test(nothing_comes_before_the_shortest_route), cmocka_unit_test(short_edges),
          cmocka_unit_test(thick_walls),
          cmocka_unit_test(auto_keeps_the_level_on_the_way_into_a_shadow))
