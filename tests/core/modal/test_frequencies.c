#include "support/testing.h"

#include "modal/picture.h"
#include "rooms.h"

/* Each mode is within the tolerance of the exact one of its rank, and none is missing. */
static void assert_box_modes(test_room *room, qs_vec3 size, double tolerance)
{
    const qs_mode *modes = room_listen(room);
    const box_mode *exact = box_modes(size);
    double worst = 0;
    assert_true(room->set.count > 0);
    for (size_t i = 0; i < room->set.count; i++)
        worst = fmax(worst, fabs(modes[i].frequency_hz / exact[i].hz - 1));
    print_message("%zu modes, worst error %.3f %%\n", room->set.count, 100 * worst);
    assert_between(worst, 0, tolerance);
    assert_true(exact[room->set.count].hz > room->range.complete_hz * (1 - tolerance));
}

TEST(a_box_has_its_exact_modes_up_to_the_schroeder_frequency)
{
    qs_vec3 size = {7, 5, 3};
    test_room *room = room_new(qs_geometry_box(size, NULL), 0);
    assert_box_modes(room, size, 0.001);
    assert_near(room->range.complete_hz, 2000 * sqrt(0.1611 / (0.1 * 142)), 0.5);
    assert_int_equal(room->range.end, QS_REACHED_LIMIT);
    room_free(room);
}

TEST(a_cube_has_all_its_repeats_and_so_has_a_cavity_of_10_cm)
{
    for (int i = 0; i < 2; i++) {
        double side = i ? 0.1 : 4;
        test_room *room = room_new(qs_geometry_box((qs_vec3){side, side, side}, NULL), 880 / side);
        assert_box_modes(room, (qs_vec3){side, side, side}, 0.001);
        const box_mode *exact = box_modes((qs_vec3){side, side, side});
        assert_true(exact[room->set.count - 1].hz < 880 / side);
        assert_true(exact[room->set.count].hz > 880 / side);
        room_free(room);
    }
}

TEST(a_thin_pipe_has_its_harmonics)
{
    test_room *room = room_new(qs_geometry_box((qs_vec3){3, 0.01, 0.01}, NULL), 5000);
    room->settings.count = 12;
    const qs_mode *modes = room_listen(room);
    assert_int_equal(room->set.count, 12);
    for (int i = 0; i < 12; i++)
        assert_near(modes[i].frequency_hz / ((i + 1) * 343 / 6.0), 1, 0.002);
    room_free(room);
}

TEST(the_l_of_three_squares_has_the_published_eigenvalues)
{
    static const double plan[] = {0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2};
    static const double squares[] = {1.47562182, 3.53403137, 9.86960440, 9.86960440, 11.38947940};
    test_room *room = room_new(qs_geometry_polygon(0.8, plan, 6, NULL), 190);
    const qs_mode *modes = room_listen(room);
    assert_int_equal(room->set.count, 5);
    for (int i = 0; i < 5; i++) {
        double ratio = modes[i].frequency_hz / (343 * sqrt(squares[i]) / QS_TWO_PI);
        print_message("error %.3f %%\n", 100 * (ratio - 1));
        assert_near(ratio, 1, 0.005);
    }
    room_free(room);
}

TEST(a_box_askew_to_the_grid_keeps_its_modes_volume_and_area)
{
    qs_vec3 size = {7, 5, 3};
    const double turns[][2] = {{QS_PI / 4, 0}, {0.5, 0.3}};
    for (int i = 0; i < 2; i++) {
        qs_mesh mesh = {0};
        add_turned_box(&mesh, (qs_vec3){100, -3, 2}, size, turns[i][0], turns[i][1]);
        test_room *room = room_new(repair(&mesh), 200);
        assert_box_modes(room, size, 0.01);
        assert_near(room->solution->grid.area_m2, 142, 1.5);
        assert_near(room->solution->grid.volume_m3, 105, 1.5);
        room_free(room);
    }
}

TEST(a_hole_does_not_let_the_outside_in)
{
    qs_mesh mesh = {0};
    add_turned_box(&mesh, (qs_vec3){0}, (qs_vec3){7, 5, 3}, 0.5, 0);
    qs_vec3 *corner = &mesh.vertices[mesh.vertex_count - 2];
    corner->z -= 0.3;
    test_room *room = room_new(repair(&mesh), 100);
    assert_false(room->geometry->watertight);
    assert_box_modes(room, (qs_vec3){7, 5, 3}, 0.01);
    room_free(room);
}

/* A flat room with a sheet down most of its middle is a folded pipe of twice the length. */
TEST(a_wall_without_thickness_stops_sound)
{
    qs_mesh mesh = {0};
    add_turned_box(&mesh, (qs_vec3){0}, (qs_vec3){6, 0.6, 0.3}, 0, 0);
    add_quad(&mesh, (qs_vec3[]){{0, 0.3, 0}, {5.7, 0.3, 0}, {5.7, 0.3, 0.3}, {0, 0.3, 0.3}});
    test_room *room = room_new(qs_geometry_around(repair(&mesh), (qs_vec3){1, 0.1, 0.1}), 50);
    room->settings.spacing_m = 0.09;
    const qs_mode *modes = room_listen(room);
    assert_near(modes[0].frequency_hz, 343 / (2 * 11.8), 0.3);
    assert_near(room->solution->grid.area_m2, 11.16 + 2 * 5.7 * 0.3, 0.1);
    room_free(room);
}

TEST(rooms_joined_by_a_crack_have_their_own_modes_and_do_not_hear_each_other)
{
    static const double plan[] = {0, 0, 8, 0, 8, 2, 5, 2, 5, 0.005, 4, 0.005, 4, 2, 0, 2};
    test_room *room = room_new(qs_geometry_polygon(2, plan, 8, NULL), 60);
    room->scene.receiver.position = (qs_vec3){5.2, 1, 1};
    const qs_mode *modes = room_listen(room);
    assert_int_equal(room->set.count, 2);
    assert_near(modes[0].frequency_hz, 343 / 8.0, 0.3);
    assert_near(modes[1].frequency_hz, 343 / 6.0, 0.4);
    for (int i = 0; i < 2; i++)
        assert_near(qs_mode_outputs(&room->set, &modes[i])->amplitude, 0, 1e-5);
    room_free(room);
}

TEST(what_stops_the_search_is_told)
{
    qs_vec3 size = {7, 5, 3};
    test_room *room = room_new(qs_geometry_box(size, NULL), 5000);
    room->settings.count = 30;
    assert_box_modes(room, size, 0.001);
    assert_int_equal(room->set.count, 30);
    assert_int_equal(room->range.end, QS_REACHED_COUNT);
    room->settings.spacing_m = 1;
    assert_box_modes(room, size, 0.005);
    assert_int_equal(room->range.end, QS_REACHED_SPACING);
    assert_near(room->range.complete_hz, 343 / 4.0, 1e-9);
    room->settings.spacing_m = 100;
    room_listen(room);
    assert_int_equal(room->set.count, 0);

    qs_error error;
    room->settings.spacing_m = 0.001;
    assert_false(room_try(room, NULL, &error));
    assert_contains(error.text, "up to 2000000");
    room->settings = (qs_modal_settings){.limit_hz = 5000, .spacing_m = 0.05, .count = 2000};
    assert_false(room_try(room, NULL, &error));
    assert_contains(error.text, "their product");
    room_free(room);
}

TEST(a_picture_shows_the_mode_and_the_outside)
{
    static const double plan[] = {0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2};
    test_room *room = room_new(qs_geometry_polygon(0.5, plan, 6, NULL), 175);
    room_listen(room);
    float pixels[110];
    qs_picture_size size = qs_picture_fit(room->geometry, 110);
    assert_true(size.columns == 10 && size.rows == 10);
    const qs_modal_solution *s = room->solution;
    assert_true(qs_picture_draw(&s->grid, &s->modes[2], 0.2, size, pixels, NULL, NULL));
    bool along_x = fabsf(pixels[0] - pixels[4]) > 0.5f;
    for (int i = 0; i < 100; i++) {
        int column = i % 10, row = i / 10;
        if (column >= 5 && row >= 5)
            assert_true(pixels[i] == 0);
        else
            assert_near(pixels[i], cos(QS_PI * 0.2 * ((along_x ? column : row) + 0.5)), 0.02);
    }
    room_free(room);
}

TEST(a_cancelled_or_starved_search_leaves_the_last_solution)
{
    test_room *room = room_new(qs_geometry_box((qs_vec3){3, 2, 2}, NULL), 100);
    room->settings.spacing_m = 0.3;
    room_listen(room);
    const qs_modal_solution *before = room->solution;
    room->settings.limit_hz = 90;
    qs_task task = {0};
    qs_task_cancel(&task);
    assert_false(room_try(room, &task, NULL));
    assert_ptr_equal(room->solution, before);
    for (long successes = 0;; successes++) {
        qs_error error = {""};
        fail_allocation_after(successes);
        bool ok = room_try(room, NULL, &error), failed = allocation_has_failed();
        fail_allocation_after(-1);
        assert_true(ok != failed);
        if (ok)
            break;
        assert_contains(error.text, "memory");
    }
    assert_int_equal(room->set.count, 3);
    room_free(room);
}

RUN_TESTS(cmocka_unit_test(a_box_has_its_exact_modes_up_to_the_schroeder_frequency),
          cmocka_unit_test(a_cube_has_all_its_repeats_and_so_has_a_cavity_of_10_cm),
          cmocka_unit_test(a_thin_pipe_has_its_harmonics),
          cmocka_unit_test(the_l_of_three_squares_has_the_published_eigenvalues),
          cmocka_unit_test(a_box_askew_to_the_grid_keeps_its_modes_volume_and_area),
          cmocka_unit_test(a_hole_does_not_let_the_outside_in),
          cmocka_unit_test(a_wall_without_thickness_stops_sound),
          cmocka_unit_test(rooms_joined_by_a_crack_have_their_own_modes_and_do_not_hear_each_other),
          cmocka_unit_test(what_stops_the_search_is_told),
          cmocka_unit_test(a_picture_shows_the_mode_and_the_outside),
          cmocka_unit_test(a_cancelled_or_starved_search_leaves_the_last_solution))
