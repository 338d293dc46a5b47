#include "support/testing.h"

#include "rooms.h"

#include <complex.h>

static const qs_vec3 pipe_size = {0.2, 0.2, 3}, hall_size = {7, 5, 3};

static double decay_per_s(const qs_mode *mode)
{
    return 1000 * QS_LN_1000 / mode->t60_ms;
}

static void assert_worst(const char *what, double worst, double tolerance)
{
    print_message("%s: worst error %.2f %%\n", what, 100 * worst);
    assert_between(worst, 0, tolerance);
}

/* Between two walls a wave loses their reflection factors and turns by their angles each round. */
static void assert_pipe(test_room *room, double complex reflections)
{
    const qs_mode *modes = room_listen(room);
    double round_trip_s = 2 * pipe_size.z / 343, worst = 0;
    assert_int_equal(room->set.count, 9);
    for (int i = 0; i < 9; i++) {
        double hz = (i + 1 + carg(reflections) / QS_TWO_PI) / round_trip_s;
        assert_near(modes[i].frequency_hz, hz, 0.003 * hz);
        worst =
            fmax(worst, fabs(decay_per_s(&modes[i]) * round_trip_s / log(cabs(reflections)) + 1));
    }
    assert_worst("pipe", worst, 0.01);
}

TEST(a_pipe_decays_exactly_whatever_its_ends)
{
    test_room *room = room_new(qs_geometry_box(pipe_size, NULL), 550);
    room->settings.spacing_m = 0.1;
    room_absorb(room, "all", 0);
    room_absorb(room, "floor", 0.1);
    room_absorb(room, "ceiling", 0.7);
    assert_pipe(room, sqrt(0.9 * 0.3));
    room_impede(room, "floor", 20, 0);
    room_impede(room, "ceiling", 1.5, 0);
    assert_pipe(room, 19.0 / 21 * 0.5 / 2.5);
    room_impede(room, "ceiling", 3, -4);
    assert_pipe(room, 19.0 / 21 * (2 - 4 * I) / (4 - 4 * I));
    room_free(room);
}

/* (c / 2) beta times the integral of phi^2 over both walls across an axis. */
static double box_decay_per_s(const box_mode *mode, qs_vec3 size, int axis, double admittance)
{
    return 343 * admittance * (mode->index[axis] ? 2 : 1) / qs_vec3_at(size, axis);
}

TEST(slanted_walls_absorb_no_more_than_straight_ones)
{
    for (int turned = 0; turned < 2; turned++) {
        qs_mesh mesh = {0};
        add_turned_box(&mesh, (qs_vec3){0}, hall_size, 0.7 * turned, 0.4 * turned);
        test_room *room = room_new(repair(&mesh), 72);
        room_impede(room, "all", 50, 0);
        const qs_mode *modes = room_listen(room);
        const box_mode *exact = box_modes(hall_size);
        double worst = 0;
        assert_int_equal(room->set.count, 10);
        for (int i = 0; i < 8; i++) {
            double decay = 0;
            for (int axis = 0; axis < 3; axis++)
                decay += box_decay_per_s(&exact[i], hall_size, axis, 0.02);
            worst = fmax(worst, fabs(decay_per_s(&modes[i]) / decay - 1));
        }
        assert_worst(turned ? "turned box" : "box", worst, 0.02);
        room_free(room);
    }
}

/* As shares of each mode's level between two corners. */
TEST(levels_hold_up_to_a_slanted_wall)
{
    double yaw = 0.7;
    qs_mesh mesh = {0};
    add_turned_box(&mesh, (qs_vec3){0}, hall_size, yaw, 0);
    test_room *room = room_new(repair(&mesh), 72);
    const box_mode *exact = box_modes(hall_size);
    qs_vec3 along = {cos(yaw), sin(yaw), 0}, across = {-sin(yaw), cos(yaw), 0};
    room->scene.source.position = qs_vec3_step(qs_vec3_scale(along, 1.1), across, 1.0);
    double worst[2] = {0};
    for (int step = 0; step < 40; step++) {
        bool at_wall = step % 2;
        qs_vec3 at = {0.9 + 0.13 * step, at_wall ? 0.01 : 0.9, 0};
        room->scene.receiver.position = qs_vec3_step(qs_vec3_scale(along, at.x), across, at.y);
        const qs_mode *modes = room_listen(room);
        for (int i = 0; i < 8; i++) {
            const int *index = exact[i].index;
            double x = QS_PI * index[0] / hall_size.x, y = QS_PI * index[1] / hall_size.y;
            double peak = 2 * 343 * 343 / (exact[i].hz * 48000 * 105) *
                          pow(2, (index[0] > 0) + (index[1] > 0) + (index[2] > 0));
            double share = fabs(cos(1.1 * x) * cos(y) * cos(at.x * x) * cos(at.y * y));
            double heard = qs_mode_outputs(&room->set, &modes[i])->amplitude / peak;
            worst[at_wall] = fmax(worst[at_wall], fabs(heard - share));
        }
    }
    assert_worst("level in the room", worst[0], 0.02);
    assert_worst("level at the wall", worst[1], 0.1);
    room_free(room);
}

TEST(repeated_modes_decay_apart_over_an_absorbing_floor)
{
    test_room *room = room_new(qs_geometry_box((qs_vec3){3, 3, 3}, NULL), 60);
    room_absorb(room, "all", 0);
    room_impede(room, "floor", 50, 0);
    const qs_mode *modes = room_listen(room);
    int upright = 0;
    assert_int_equal(room->set.count, 3);
    for (int i = 0; i < 3; i++) {
        double share = decay_per_s(&modes[i]) / (343 / 2.0 * 0.02 / 3);
        upright += share > 1.5;
        assert_near(share, share > 1.5 ? 2 : 1, 0.01);
    }
    assert_int_equal(upright, 1);
    room_free(room);
}

TEST(absorption_gives_the_diffuse_decay_on_average_and_air_adds_its_own)
{
    qs_mesh mesh = {0};
    add_turned_box(&mesh, (qs_vec3){0}, hall_size, 0.7, 0.4);
    test_room *room = room_new(repair(&mesh), 0);
    const qs_mode *modes = room_listen(room);
    double mean = 0, eyring = -343 * 142 * log(0.9) / (8 * 105), lowest = decay_per_s(modes);
    for (size_t i = 0; i < room->set.count; i++)
        mean += decay_per_s(&modes[i]) / (double)room->set.count;
    assert_worst("mean against Eyring", fabs(mean / eyring - 1), 0.1);
    assert_true(qs_scene_settings_set_attenuation(&room->scene, &(double){0.01}, 1, NULL));
    assert_near(decay_per_s(room_listen(room)) - lowest, 343 * 0.01 * log(10) / 20, 1e-6);
    room_free(room);
}

static double complex transfer(const qs_mode_set *set, int channel, double hz, double damping_per_s)
{
    double complex sum = 0;
    for (const qs_mode *mode = set->modes; mode < set->modes + set->count; mode++) {
        qs_mode_output out = qs_mode_outputs(set, mode)[channel];
        for (int sign = -1; sign <= 1; sign += 2)
            sum += set->rate_hz * out.amplitude / 2 * cexp(sign * I * out.phase) /
                   (decay_per_s(mode) + damping_per_s +
                    I * QS_TWO_PI * (hz - sign * mode->frequency_hz));
    }
    return sum;
}

/* The image sources of a rigid box, each 1 / distance, heard by a microphone that faces +y. */
static double complex images(const qs_pose *source, const qs_pose *receiver, double complex s)
{
    double complex sum = 0;
    for (int i = 0; i < 41 * 41 * 41; i++) {
        int index[3] = {i % 41 - 20, i / 41 % 41 - 20, i / (41 * 41) - 20};
        double at[3];
        for (int axis = 0; axis < 3; axis++) {
            double length = qs_vec3_at(hall_size, axis), own = qs_vec3_at(source->position, axis);
            at[axis] = index[axis] * length + (index[axis] % 2 ? length - own : own);
        }
        qs_vec3 towards = qs_vec3_sub((qs_vec3){at[0], at[1], at[2]}, receiver->position);
        double distance = qs_vec3_length(towards);
        sum += qs_directivity_gain(receiver->directivity, towards.y / distance) *
               cexp(-s * distance / 343) / distance;
    }
    return sum;
}

/* Both sums converge once damped. The second difference over frequency takes out the smooth part
 * that the modes beyond the limit, and the one at 0 Hz, would add. */
TEST(modes_add_up_to_the_image_sources)
{
    test_room *room = room_new(qs_geometry_box(hall_size, NULL), 200);
    room_absorb(room, "all", 0);
    room->scene.source.position = (qs_vec3){1.3, 3.7, 0.8};
    const qs_modal_solution *first = NULL;
    for (int cardioid = 0; cardioid < 2; cardioid++) {
        room->scene.receiver = (qs_pose){{5.1 - cardioid, 1.4, 1.9}, 90, 0, 0.5 * cardioid};
        room_listen(room);
        first = first ? first : room->solution;
        assert_ptr_equal(room->solution, first);
        double difference = 0, energy = 0;
        for (int hz = 90; hz <= 160; hz += 10) {
            double complex modal = 0, exact = 0;
            for (int step = -1; step <= 1; step++) {
                double weight = step ? 1 : -2, at = hz + 5 * step;
                modal += weight * transfer(&room->set, 0, at, 40);
                exact += weight * images(&room->scene.source, &room->scene.receiver,
                                         40 + I * QS_TWO_PI * at);
            }
            difference += pow(cabs(modal - exact), 2);
            energy += pow(cabs(exact), 2);
        }
        assert_worst("against images", sqrt(difference / energy), cardioid ? 0.1 : 0.02);
    }
    room_free(room);
}

TEST(a_layout_shares_the_sound_out_and_the_outside_is_silent)
{
    test_room *room = room_new(qs_geometry_box(hall_size, NULL), 150);
    room->scene.receiver.position = (qs_vec3){4.1, 1.9, 1.2};
    double energies[3] = {0};
    for (int i = 0; i < 3; i++) {
        if (i == 1)
            assert_true(qs_layout_ring(&room->layout, 6, NULL));
        if (i == 2)
            room->scene.receiver.position.x = 7.5;
        room_listen(room);
        assert_int_equal(room->set.channels, i ? 6 : 1);
        for (size_t j = 0; j < room->set.outputs_used; j++)
            energies[i] += pow(room->set.outputs[j].amplitude, 2);
    }
    assert_near(10 * log10(energies[1] / energies[0]), 0, 1.5);
    assert_true(energies[2] == 0);
    room_free(room);
}

RUN_TESTS(cmocka_unit_test(a_pipe_decays_exactly_whatever_its_ends),
          cmocka_unit_test(slanted_walls_absorb_no_more_than_straight_ones),
          cmocka_unit_test(levels_hold_up_to_a_slanted_wall),
          cmocka_unit_test(repeated_modes_decay_apart_over_an_absorbing_floor),
          cmocka_unit_test(absorption_gives_the_diffuse_decay_on_average_and_air_adds_its_own),
          cmocka_unit_test(modes_add_up_to_the_image_sources),
          cmocka_unit_test(a_layout_shares_the_sound_out_and_the_outside_is_silent))
