#include "rooms.h"

#include "early/diffraction/utd.h"
#include "support/testing.h"

#include <complex.h>

/* The integral of exp(-j t^2) from x to infinity, along the ray on which it decays fastest. */
static double complex fresnel_tail(double x)
{
    double complex turn = cexp(-I * QS_PI / 4);
    double step = 0.01 / (1 + fabs(x));
    double complex sum = 0;
    for (int i = 0; i < 2000; i++) {
        double complex t = fabs(x) + (i + 0.5) * step * turn;
        sum += cexp(-I * t * t) * step * turn;
    }
    return x < 0 ? sqrt(QS_PI) * turn - sum : sum;
}

/* Sommerfeld's field of a unit plane wave at a rigid half-plane. */
static double sommerfeld(double kr, double source_rad, double receiver_rad)
{
    double complex field = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        double apart = receiver_rad + sign * source_rad;
        field += cexp(I * kr * cos(apart)) * fresnel_tail(-sqrt(2 * kr) * cos(apart / 2));
    }
    return cabs(field) / sqrt(QS_PI);
}

/* A screen below the y axis, of which only the top edge diffracts. */
static room *half_plane(double size_m)
{
    room *r = room_new();
    add_quad(r, (qs_vec3){0, -size_m, 0}, (qs_vec3){0, 2 * size_m, 0}, (qs_vec3){0, 0, -size_m});
    r->geometry = qs_geometry_from_mesh(&r->mesh, NULL, NULL);
    assert_non_null(r->geometry);
    r->settings = (qs_early_settings){.order = 1, .cap = 9, .diffraction = true, .edge_count = 1};
    for (int i = 0; i < r->geometry->edge_count; i++)
        if (r->geometry->edges[i].start.z + r->geometry->edges[i].end.z > -1)
            r->settings.edges[0] = i;
    return r;
}

static qs_vec3 round_the_edge(double radius_m, double degrees)
{
    return (qs_vec3){radius_m * sin(qs_radians(degrees)), 0, -radius_m * cos(qs_radians(degrees))};
}

TEST(the_transition_function_is_the_fresnel_integral)
{
    for (int i = 0; i < 400; i++) {
        double x = i * i * 2e-4;
        assert_near(qs_gain_to_db(qs_utd_transition(x) / (2 * cabs(fresnel_tail(x)))), 0, 0.02);
    }
}

TEST(a_screen_follows_the_exact_half_plane_solution)
{
    room *r = half_plane(50);
    const double far_m = 1e4;
    double worst_shadow_db = 0;
    double worst_lit = 0;
    for (int source_deg = 30; source_deg < 180; source_deg += 60)
        for (int receiver_deg = 5; receiver_deg < 360; receiver_deg += 5) {
            room_trace(r, round_the_edge(far_m, source_deg), round_the_edge(3, receiver_deg));
            for (int band = 0; band < 4; band++) {
                double kr = 3 * QS_TWO_PI * r->acoustics.band_hz[band] / 343;
                double exact = sommerfeld(kr, qs_radians(source_deg), qs_radians(receiver_deg));
                double ours = far_m * amplitude(&r->paths, band);
                if (receiver_deg >= source_deg + 180)
                    worst_shadow_db = fmax(worst_shadow_db, fabs(qs_gain_to_db(ours / exact)));
                else
                    worst_lit = fmax(worst_lit, fabs(ours - exact));
            }
        }
    print_message("half-plane: %.2f dB in the shadow, %.3f of the direct sound elsewhere\n",
                  worst_shadow_db, worst_lit);
    assert_between(worst_shadow_db, 0, 0.5);
    assert_between(worst_lit, 0, 0.25);
    room_free(r);
}

TEST(on_the_shadow_boundary_the_field_is_half)
{
    room *r = half_plane(50);
    for (int side = -1; side <= 1; side++) {
        room_trace(r, (qs_vec3){-10, -3, 0}, (qs_vec3){10, 4, side * 1e-3});
        assert_near(amplitude(&r->paths, 6) * hypot(20, 7), 0.5, 0.015);
        assert_near(amplitude(&r->paths, 0) * hypot(20, 7), 0.5, 0.09);
    }
    room_free(r);
}

TEST(the_level_is_continuous_round_a_corner_at_every_order)
{
    room *r = l_room();
    r->settings.diffraction = true;
    set_reflectivity(r, 0, 0.8);
    set_reflectivity(r, 1, 0.6);
    qs_vec3 source = {7.13, 1.71, 1.2};
    qs_vec3 from = {2.9, 0.6, 1.7};
    qs_vec3 to = {2.1, 7.6, 1.6};
    for (r->settings.order = 0; r->settings.order <= 3; r->settings.order++)
        assert_between(worst_step_db(r, source, from, to, r->settings.order + 1), 0, 0.1);
    r->settings.order = 2;
    r->settings.diffraction = false;
    assert_true(worst_step_db(r, source, from, to, 2) > 3);
    room_free(r);
}

TEST(the_level_is_continuous_over_a_barrier_on_the_ground)
{
    room *r = room_new();
    add_quad(r, (qs_vec3){-20, -20, 0}, (qs_vec3){40, 0, 0}, (qs_vec3){0, 40, 0});
    qs_mesh_material(&r->mesh, "barrier", NULL);
    add_quad(r, (qs_vec3){0, -15, 0}, (qs_vec3){0, 30, 0}, (qs_vec3){0, 0, 2});
    set_reflectivity(r, 1, 0.5);
    r->settings.diffraction = true;
    qs_vec3 source = {-4, 0, 1};
    for (r->settings.order = 1; r->settings.order <= 3; r->settings.order++)
        for (int x = -3; x <= 3; x += 6)
            assert_between(worst_step_db(r, source, (qs_vec3){x, 1, 0.2}, (qs_vec3){x, 1, 7}, 1), 0,
                           0.1);
    /* Nothing passes under it: the first sound behind it has come over the top. */
    room_trace(r, source, (qs_vec3){4, 0, 1});
    assert_near(length_of(&r->paths.paths[0]), 2 * hypot(4, 1), 1e-6);
    room_free(r);
}

TEST(the_level_is_continuous_in_oblique_corners_and_between_materials)
{
    static const double angles_deg[] = {50, 75, 110, 160, 180, 200, 310};
    for (int i = 0; i < 7; i++) {
        room *r = room_new();
        add_quad(r, (qs_vec3){0, -30, 0}, (qs_vec3){0, 60, 0}, round_the_edge(30, 0));
        qs_mesh_material(&r->mesh, "other", NULL);
        add_quad(r, (qs_vec3){0, -30, 0}, (qs_vec3){0, 60, 0}, round_the_edge(30, angles_deg[i]));
        set_reflectivity(r, 0, 0.9);
        set_reflectivity(r, 1, 0.4);
        r->settings.diffraction = true;
        r->settings.order = 4;
        qs_vec3 source = round_the_edge(3, 0.3 * angles_deg[i]);
        double worst_db = 0;
        double before = 0;
        for (int step = 1; step < 1000; step++) {
            room_trace(r, source, round_the_edge(1, angles_deg[i] * step / 1000));
            double now = amplitude(&r->paths, 0);
            worst_db = step > 1 ? fmax(worst_db, fabs(qs_gain_to_db(now / before))) : 0;
            before = now;
        }
        assert_between(worst_db, 0, 0.3);
        room_free(r);
    }
}

/* A wall whose top is level with the origin. It is so long and deep that little goes round. */
static room *thick_barrier(double width_m)
{
    room *r = room_new();
    add_box(r, (qs_vec3){-width_m / 2, -40, -40}, (qs_vec3){width_m, 80, 40});
    r->settings.diffraction = true;
    r->settings.order = 1;
    return r;
}

/* Keller's coefficient, times the root of the wavenumber, for a right-angled rigid wedge. */
static double keller(double grazing_rad)
{
    double n = 1.5;
    return 2 * sin(QS_PI / n) / (n * sqrt(QS_TWO_PI) * (cos(QS_PI / n) - cos(grazing_rad / n)));
}

TEST(deep_behind_a_thick_barrier_the_ray_is_diffracted_twice)
{
    room *r = thick_barrier(2);
    const qs_path_set *set = room_trace(r, (qs_vec3){-4, 0, -4}, (qs_vec3){9, 0, -6});
    assert_int_equal(edges_in(set, &set->paths[0]), 2);
    assert_near(length_of(&set->paths[0]), 5 + 2 + 10, 1e-7);
    double expected = keller(QS_PI + atan2(4, 3)) * keller(QS_PI + atan2(6, 8)) / 2 /
                      (QS_TWO_PI * 8000 / 343) / sqrt(5 * 2 * 10 * 17);
    assert_near(qs_path_gains(set, &set->paths[0])[6], expected, 0.01 * expected);
    room_free(r);
}

TEST(the_level_is_continuous_behind_a_thick_barrier)
{
    static const double widths_m[] = {0.05, 0.4, 3};
    for (int i = 0; i < 3; i++) {
        room *r = thick_barrier(widths_m[i]);
        set_reflectivity(r, 0, 1 - 0.3 * i);
        double worst_db = 0;
        double before[7];
        for (int step = 0; step <= 1200; step++) {
            room_trace(r, (qs_vec3){-4, 0, -1.2}, (qs_vec3){3, 1, 1.8 - 0.004 * step});
            for (int band = 0; band < 7; band++) {
                double now = qs_gain_to_db(amplitude(&r->paths, band));
                worst_db = step ? fmax(worst_db, fabs(now - before[band])) : 0;
                before[band] = now;
            }
        }
        print_message("%g m thick: %.3f dB in 4 mm\n", widths_m[i], worst_db);
        assert_between(worst_db, 0, 0.5);
        room_free(r);
    }
}

TEST(a_thin_barrier_is_nearly_a_screen)
{
    room *thin = thick_barrier(0.01);
    room *screen = half_plane(40);
    double worst_db = 0;
    for (int source_deg = 40; source_deg < 90; source_deg += 20)
        for (int receiver_deg = 280; receiver_deg < 330; receiver_deg += 20) {
            qs_vec3 source = round_the_edge(4, source_deg);
            qs_vec3 receiver = round_the_edge(3, receiver_deg);
            double ratio =
                qs_path_gains(&thin->paths, room_trace(thin, source, receiver)->paths)[1] /
                amplitude(room_trace(screen, source, receiver), 1);
            worst_db = fmax(worst_db, fabs(qs_gain_to_db(ratio)));
        }
    print_message("1 cm thick: %.2f dB from a screen\n", worst_db);
    assert_between(worst_db, 0, 2.5);
    room_free(thin);
    room_free(screen);
}

TEST(diffracted_paths_match_brute_force_in_random_rooms)
{
    size_t found = 0;
    size_t missed = 0;
    for (uint32_t seed = 0; seed < 9; seed++) {
        room *r = random_room(seed);
        r->settings = (qs_early_settings){.order = 3, .cap = 100000, .diffraction = true};
        qs_random random = qs_random_start(seed, 1);
        qs_vec3 source = random_point(&random);
        const qs_path_set *set = room_trace(r, source, random_point(&random));
        qs_path_set expected = {0};
        for (int i = 0; i < r->geometry->edge_count; i++)
            if (qs_edge_diffracts(r->geometry, &r->geometry->edges[i]))
                brute_force(r, &r->geometry->edges[i], &expected);
        size_t here = 0;
        for (const qs_path *path = set->paths; path < set->paths + set->count; path++)
            if (edges_in(set, path) == 1)
                has_path(&expected, path, 1e-4) ? here++ : missed++;
        assert_between((double)here, 0.95 * (double)expected.count, (double)expected.count);
        found += here;
        qs_path_set_free(&expected);
        room_free(r);
    }
    print_message("%zu found, %zu not in brute force\n", found, missed);
    assert_true(found > 2000 && missed < found / 200);
}

TEST(source_and_receiver_can_change_places)
{
    for (uint32_t seed = 10; seed < 13; seed++) {
        room *r = random_room(seed);
        r->settings.diffraction = true;
        r->settings.order = 2;
        qs_random random = qs_random_start(seed, 1);
        qs_vec3 a = random_point(&random);
        qs_vec3 b = random_point(&random);
        double there = amplitude(room_trace(r, a, b), 2);
        assert_near(amplitude(room_trace(r, b, a), 2), there, 1e-3 * there);
        room_free(r);
    }
}

TEST(past_its_limit_diffraction_is_complete_to_a_lower_order)
{
    room *r = l_room();
    qs_vec3 source = {7.13, 1.71, 1.2};
    qs_vec3 receiver = {2.1, 7.6, 1.6};
    r->settings.diffraction = true;
    r->settings.order = 5;
    r->settings.max_pairs = 200;
    qs_path_set limited = {0};
    assert_true(qs_path_set_copy(&limited, room_trace(r, source, receiver), NULL));
    assert_int_equal(r->report.order, 5);
    int reached = r->report.diffraction_order;
    assert_between(reached, 1, 4);
    r->settings.max_pairs = 0;
    size_t expected = 0;
    for (int diffracted = 0; diffracted < 2; diffracted++) {
        r->settings.order = diffracted ? reached : 5;
        const qs_path_set *set = room_trace(r, source, receiver);
        assert_int_equal(r->report.diffraction_order, r->settings.order);
        for (const qs_path *path = set->paths; path < set->paths + set->count; path++)
            if ((edges_in(set, path) > 0) == diffracted) {
                assert_true(has_path(&limited, path, 1e-9));
                expected++;
            }
    }
    assert_int_equal(limited.count, expected);
    qs_path_set_free(&limited);
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(past_its_limit_diffraction_is_complete_to_a_lower_order),
          cmocka_unit_test(the_transition_function_is_the_fresnel_integral),
          cmocka_unit_test(a_screen_follows_the_exact_half_plane_solution),
          cmocka_unit_test(on_the_shadow_boundary_the_field_is_half),
          cmocka_unit_test(the_level_is_continuous_round_a_corner_at_every_order),
          cmocka_unit_test(the_level_is_continuous_over_a_barrier_on_the_ground),
          cmocka_unit_test(the_level_is_continuous_in_oblique_corners_and_between_materials),
          cmocka_unit_test(deep_behind_a_thick_barrier_the_ray_is_diffracted_twice),
          cmocka_unit_test(the_level_is_continuous_behind_a_thick_barrier),
          cmocka_unit_test(a_thin_barrier_is_nearly_a_screen),
          cmocka_unit_test(diffracted_paths_match_brute_force_in_random_rooms),
          cmocka_unit_test(source_and_receiver_can_change_places))
