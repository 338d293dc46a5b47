/* Soft, open and heavy walls against closed forms. */
#include "support/testing.h"

#include "base/memory.h"
#include "rooms.h"

#include <complex.h>
#include <stdlib.h>

#define SPEED 343.0

static double decay_per_s(const qs_mode *mode)
{
    return 1000 * QS_LN_1000 / mode->t60_ms;
}

static void assert_share(const char *what, double value, double exact, double tolerance)
{
    print_message("%s: %.5g for %.5g, %+.2f %%\n", what, value, exact, 100 * (value / exact - 1));
    assert_near(value / exact, 1, tolerance);
}

static test_room *rigid_room(const qs_geometry *geometry, double limit_hz)
{
    test_room *room = room_new(geometry, limit_hz);
    room_absorb(room, "all", 0);
    return room;
}

/* With a rigid floor, the modes are the roots of R exp(-2 i k L) = 1. */
TEST(a_pipe_has_the_roots_of_its_robin_condition)
{
    const double complex ends[] = {
        0.002, 0.3, 0.8, 0.1 + 0.6 * I, 0.1 - 0.6 * I, 0.05 + 1.1 * I, 1 + 6 * I, 0.05 - 1.1 * I};
    const double round_trip_s = 2 * 1.3 / SPEED;
    test_room *room = rigid_room(qs_geometry_box((qs_vec3){0.06, 0.06, 1.3}, NULL), 900);
    room->settings.spacing_m = 0.03;
    for (size_t end = 0; end < QS_COUNT(ends); end++) {
        double complex reflection = (ends[end] - 1) / (ends[end] + 1);
        room_impede(room, "ceiling", creal(ends[end]), cimag(ends[end]));
        const qs_mode *modes = room_listen(room);
        double first = carg(reflection) / QS_TWO_PI + (carg(reflection) <= 0);
        assert_true(room->set.count >= 6);
        for (int i = 0; i < 6; i++) {
            assert_near(modes[i].frequency_hz * round_trip_s, first + i, 0.002);
            assert_near(decay_per_s(&modes[i]) * round_trip_s / -log(cabs(reflection)), 1, 0.005);
        }
    }
    room_free(room);
}

TEST(a_stopped_pipe_has_its_levels_and_a_node_at_the_open_end)
{
    test_room *room = rigid_room(qs_geometry_box((qs_vec3){0.1, 0.08, 0.7}, NULL), 900);
    assert_true(qs_scene_settings_set_values(&room->scene, "ceiling", QS_REFLECTIVITY,
                                             (double[]){-0.99}, 1, NULL));
    for (int step = 0; step <= 10; step++) {
        double z = 0.7 - 0.007 * step * step;
        room->scene.receiver.position = (qs_vec3){0.03, 0.03, fmax(z, 0)};
        const qs_mode *modes = room_listen(room);
        assert_int_equal(room->set.count, 4);
        for (int i = 0; i < 4; i++) {
            double k = (i + 0.5) * QS_PI / 0.7, peak = 8 * QS_PI * SPEED / (0.0056 * k * 48000);
            qs_mode_output heard = *qs_mode_outputs(&room->set, &modes[i]);
            assert_near(-heard.amplitude * sin(heard.phase) / peak, cos(k * z), 0.002);
        }
    }
    room_free(room);
}

static int rising(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* Along each axis there are `first`, `first` + 1, ... half waves. */
static double worst_box_error(test_room *room, qs_vec3 size, qs_vec3 first)
{
    double exact[512], worst = 0;
    for (int i = 0; i < 512; i++)
        exact[i] = SPEED / 2 *
                   hypot(hypot((first.x + (i & 7)) / size.x, (first.y + (i >> 3 & 7)) / size.y),
                         (first.z + (i >> 6)) / size.z);
    qsort(exact, 512, sizeof *exact, rising);
    const qs_mode *modes = room_listen(room);
    assert_int_equal(room->set.count, 20);
    for (int i = 0; i < 20; i++)
        worst = fmax(worst, fabs(modes[i].frequency_hz / exact[i] - 1));
    print_message("worst error %.3f %%\n", 100 * worst);
    return worst;
}

TEST(a_box_with_soft_walls_has_its_exact_modes_straight_or_askew)
{
    qs_vec3 size = {1.2, 0.9, 0.55};
    test_room *room = rigid_room(qs_geometry_box(size, NULL), 5000);
    room->settings.count = 20;
    room_impede(room, "ceiling", 0.01, 0);
    assert_between(worst_box_error(room, size, (qs_vec3){0, 0, 0.5}), 0, 0.001);
    /* The second mode has a half wave along x; its decay is c z (k_z / k)^2 / height. */
    assert_share("decay", decay_per_s(&room->set.modes[1]),
                 SPEED * 0.01 / size.z / (1 + pow(2 * size.z / size.x, 2)), 0.01);
    room_free(room);

    qs_mesh mesh = {0};
    add_turned_box(&mesh, (qs_vec3){0}, size, 0.5, 0.3);
    room = rigid_room(repair(&mesh), 5000);
    room->settings.count = 20;
    room_impede(room, "all", 0.01, 0);
    assert_between(worst_box_error(room, size, (qs_vec3){1, 1, 1}), 0, 0.015);
    assert_share("decay", decay_per_s(room->set.modes),
                 2 * SPEED * 0.01 * (pow(size.x, -3) + pow(size.y, -3) + pow(size.z, -3)) /
                     (pow(size.x, -2) + pow(size.y, -2) + pow(size.z, -2)),
                 0.04);
    room_free(room);
}

/* Levine and Schwinger: the end lies 0.6133 radii out, and reflects 1 - (ka)^2 / 2. */
TEST(an_open_pipe_has_its_end_correction_and_radiates)
{
    test_room *room = rigid_room(qs_geometry_box((qs_vec3){0.08, 0.08, 0.6}, NULL), 500);
    room_absorb(room, "ceiling", 1);
    const qs_mode *modes = room_listen(room);
    double radius_m = 0.08 / sqrt(QS_PI), length_m = 0.6 + 0.6133 * radius_m;
    assert_int_equal(room->set.count, 2);
    for (int i = 0; i < 2; i++) {
        double k = (i + 0.5) * QS_PI / length_m;
        assert_share("Hz", modes[i].frequency_hz, k * SPEED / QS_TWO_PI, 0.003);
        assert_share("decay", decay_per_s(&modes[i]), pow(k * radius_m, 2) * SPEED / (4 * length_m),
                     0.04);
    }
    room_free(room);
}

/* Rayleigh: a round hole in a thin wall conducts as its diameter, and radiates as a point source.
 */
TEST(a_box_with_a_hole_is_a_helmholtz_resonator)
{
    static const double radii_m[] = {0.008, 0.015, 0.03};
    for (size_t i = 0; i < QS_COUNT(radii_m); i++) {
        enum { SIDES = 32 };
        qs_mesh mesh = {0};
        add_turned_box(&mesh, (qs_vec3){0}, (qs_vec3){0.3, 0.28, 0.2}, 0, 0);
        int corners[SIDES];
        for (int side = 0; side < SIDES; side++) {
            double angle = QS_TWO_PI * side / SIDES;
            corners[side] = mesh.vertex_count;
            assert_true(qs_mesh_add_vertex(
                &mesh,
                (qs_vec3){0.14 + radii_m[i] * cos(angle), 0.15 + radii_m[i] * sin(angle), 0.2},
                NULL));
        }
        assert_true(
            qs_mesh_add_face(&mesh, corners, SIDES, qs_mesh_material(&mesh, "hole", NULL), NULL));
        test_room *room = rigid_room(repair(&mesh), 400);
        room_absorb(room, "hole", 1);
        const qs_mode *mode = room_listen(room);
        double volume_m3 = 0.3 * 0.28 * 0.2, k = sqrt(2 * radii_m[i] / volume_m3);
        assert_int_equal(room->set.count, 1);
        assert_share("Hz", mode->frequency_hz, k * SPEED / QS_TWO_PI, 0.04);
        assert_share("decay", decay_per_s(mode), SPEED * pow(k, 4) * volume_m3 / (4 * QS_PI), 0.2);
        room_free(room);
    }
}

TEST(an_anechoic_chamber_is_not_a_hole)
{
    test_room *room = room_new(qs_geometry_box((qs_vec3){4, 3, 2}, NULL), 50);
    room_absorb(room, "all", 1);
    assert_near(room_listen(room)->frequency_hz, SPEED / 8, 0.01);
    room_free(room);
}

RUN_TESTS(cmocka_unit_test(a_pipe_has_the_roots_of_its_robin_condition),
          cmocka_unit_test(a_stopped_pipe_has_its_levels_and_a_node_at_the_open_end),
          cmocka_unit_test(a_box_with_soft_walls_has_its_exact_modes_straight_or_askew),
          cmocka_unit_test(an_open_pipe_has_its_end_correction_and_radiates),
          cmocka_unit_test(a_box_with_a_hole_is_a_helmholtz_resonator),
          cmocka_unit_test(an_anechoic_chamber_is_not_a_hole))
