/* The level stays continuous across the boundaries of the faults that real models have. */
#include "rooms.h"

#include "support/testing.h"

typedef qs_vec3 v;

static room *open_air(int order)
{
    room *r = room_new();
    r->settings.diffraction = true;
    r->settings.order = order;
    return r;
}

/* A wall that is 20 m long in y, between two points of the x z plane. The tolerance of the scenes
 * below is about 0.5 mm, and gaps under 10 mm count as closed. */
static void add_strip(room *r, double x0, double z0, double x1, double z1)
{
    add_quad(r, (v){x0, -10, z0}, (v){0, 20, 0}, (v){x1 - x0, 0, z1 - z0});
}

static void assert_smooth(room *r, v source, v from, v to, int least_crossings)
{
    assert_between(worst_step_db(r, source, from, to, least_crossings), 0, 0.1);
}

TEST(a_slightly_bent_wall_neither_doubles_nor_drops_its_reflection)
{
    static const double rises_m[] = {-0.005, 0.005};
    for (int i = 0; i < 2; i++) {
        room *r = open_air(1);
        add_strip(r, -10, 0, 0, 0);
        add_strip(r, 0, 0, 10, rises_m[i]);
        assert_smooth(r, (v){-2, 0, 3}, (v){1.98, 1, 3}, (v){2.02, 1, 3}, 2);
        room_free(r);
    }
}

TEST(so_does_a_corner_that_is_nearly_square)
{
    for (int side = -1; side <= 1; side += 2) {
        room *r = open_air(2);
        add_strip(r, 0, 0, 10, 0);
        add_strip(r, 0, 0, side * 0.005, 10);
        assert_smooth(r, (v){4, 0, 3}, (v){1.99, 1, 1.5}, (v){2.01, 1, 1.5}, 2);
        room_free(r);
    }
}

TEST(walls_that_pass_through_each_other_have_edges)
{
    room *r = open_air(1);
    add_strip(r, -10, 0, 10, 0);
    add_strip(r, -4, -2, 8, 4);
    for (; r->settings.order <= 2; r->settings.order++) {
        assert_smooth(r, (v){-1, 0, 3}, (v){-4, 1, 2}, (v){2, 1, 2}, 2);
        assert_smooth(r, (v){1, 0, -3}, (v){4, 1, -1}, (v){-1, 1, -1}, 2);
    }
    assert_int_equal(r->geometry->edge_count, 4 + 2 * 4);
    room_free(r);
}

TEST(an_outer_corner_may_have_a_gap_or_an_overhang)
{
    static const double misses_m[] = {-0.005, 0, 0.005};
    for (int i = 0; i < 9; i++) {
        room *r = open_air(1);
        add_strip(r, -10, 0, misses_m[i % 3], 0);
        add_strip(r, 0, -10, 0, misses_m[i / 3]);
        assert_smooth(r, (v){-4, 0, 2}, (v){3, 1, -3}, (v){3, 1, 3}, 2);
        assert_smooth(r, (v){2, 0, -4}, (v){-3, 1, 3}, (v){3, 1, 3}, 2);
        room_free(r);
    }
}

TEST(no_ray_passes_a_gap_that_counts_as_closed)
{
    room *screen = open_air(0);
    add_strip(screen, -10, 0, 10, 0);
    add_strip(screen, 0, 0.008, 0, 5);
    room *slit = open_air(0);
    add_strip(slit, 0, -10, 0, 0);
    add_strip(slit, 0, 0.008, 0, 10);
    room *both[] = {screen, slit};
    for (int i = 0; i < 2; i++) {
        both[i]->settings.diffraction = false;
        assert_int_equal(room_trace(both[i], (v){-2, 0, 0.004}, (v){2, 1, 0.004})->count, 0);
        room_free(both[i]);
    }
}

TEST(a_rim_may_touch_a_wall_along_part_of_its_length)
{
    room *r = open_air(1);
    add_strip(r, 0, 0, 4, 8);
    add_quad(r, (v){-5, -10, 0}, (v){10, 0, 0}, (v){0, 14, 0});
    assert_smooth(r, (v){-3, 8, 2}, (v){3, 7, -1}, (v){3, 7, -3}, 1);
    assert_smooth(r, (v){-3, -4, 2}, (v){-0.2, -3, 3}, (v){-4, -3, 0.3}, 1);
    room_free(r);
}

TEST(two_rims_that_cross_give_each_wedge_once)
{
    room *r = open_air(1);
    add_strip(r, -0.005, 0, 10, 0);
    add_strip(r, 0.0025, -0.005, -5, 10);
    assert_smooth(r, (v){-0.5, 0, 3}, (v){-1.9, 1, 4}, (v){5, 1, 0.2}, 1);
    room_free(r);
}

TEST(an_edge_outside_a_room_is_heard_through_a_hole)
{
    room *r = open_air(1);
    add_strip(r, 0, 10, 20, 10);
    add_strip(r, 0, -10, 20, -10);
    add_strip(r, 20, -10, 20, 10);
    for (int side = -1; side <= 1; side += 2) {
        add_quad(r, (v){0, side * 10, -10}, (v){20, 0, 0}, (v){0, 0, 20});
        add_strip(r, 0, side * 0.5, 0, side * 10);
        add_quad(r, (v){0, side * 0.5, -0.5}, (v){0, side * 9.5, 0}, (v){0, 0, 1});
    }
    add_quad(r, (v){-3, -2, 0}, (v){0, 4, 0}, (v){0, 0, -2});
    assert_smooth(r, (v){3, 0.1, 0.2}, (v){4, 0, -0.3}, (v){4, 0, -0.1}, 1);
    assert_true(r->geometry->closed);
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(a_slightly_bent_wall_neither_doubles_nor_drops_its_reflection),
          cmocka_unit_test(so_does_a_corner_that_is_nearly_square),
          cmocka_unit_test(walls_that_pass_through_each_other_have_edges),
          cmocka_unit_test(an_outer_corner_may_have_a_gap_or_an_overhang),
          cmocka_unit_test(no_ray_passes_a_gap_that_counts_as_closed),
          cmocka_unit_test(a_rim_may_touch_a_wall_along_part_of_its_length),
          cmocka_unit_test(two_rims_that_cross_give_each_wedge_once),
          cmocka_unit_test(an_edge_outside_a_room_is_heard_through_a_hole))
