/* Flutter in boxes, against all the images of Allen and Berkley. */
#include "rooms.h"

#include "support/testing.h"

enum { WINDOWS = 10, WINDOW_MS = 100 };

typedef struct {
    const char *name;
    double size_m[3], reflectivity[3], source[3], receiver[3]; /* by axis */
    double tolerance_db;
} box;

static room *box_room(const box *b)
{
    static const char *const names[] = {"wall", "side", "level"};
    qs_vec3 sides[3] = {{b->size_m[0], 0, 0}, {0, b->size_m[1], 0}, {0, 0, b->size_m[2]}};
    room *r = room_new();
    for (int axis = 0; axis < 3; axis++) {
        qs_mesh_material(&r->mesh, names[axis], NULL);
        set_reflectivity(r, axis, b->reflectivity[axis]);
        add_quad(r, (qs_vec3){0, 0, 0}, sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
        add_quad(r, sides[axis], sides[(axis + 1) % 3], sides[(axis + 2) % 3]);
    }
    return r;
}

static const qs_path_set *trace_box(room *r, const box *b, int flutter)
{
    r->settings.flutter = flutter;
    return room_trace(r, (qs_vec3){b->source[0], b->source[1], b->source[2]},
                      (qs_vec3){b->receiver[0], b->receiver[1], b->receiver[2]});
}

static void add_energy(double *windows, double length_m, double gain)
{
    int window = (int)(length_m / 0.343 / WINDOW_MS);
    if (window < WINDOWS)
        windows[window] += gain * gain;
}

static void exact_energies(const box *b, double *windows)
{
    int reach[3];
    for (int axis = 0; axis < 3; axis++)
        reach[axis] = b->reflectivity[axis] > 0.9 ? 130 : 14;
    for (int x = -reach[0]; x <= reach[0]; x++)
        for (int y = -reach[1]; y <= reach[1]; y++)
            for (int z = -reach[2]; z <= reach[2]; z++) {
                double square_m2 = 0;
                double gain = 1;
                for (int axis = 0; axis < 3; axis++) {
                    int n = (int[]){x, y, z}[axis];
                    double within_m = n % 2 ? b->size_m[axis] - b->source[axis] : b->source[axis];
                    square_m2 += pow(n * b->size_m[axis] + within_m - b->receiver[axis], 2);
                    gain *= pow(b->reflectivity[axis], fabs((double)n));
                }
                add_energy(windows, sqrt(square_m2), gain / sqrt(square_m2));
            }
}

static const box boxes[] = {
    {"two hard walls", {8, 6, 3}, {0.98, 0.5, 0.5}, {2, 2.5, 1.4}, {5.5, 3.2, 1.6}, 0.5},
    {"a corridor's ends", {25, 3, 3}, {0.97, 0.4, 0.6}, {4, 1.2, 1.4}, {15, 1.9, 1.7}, 0.5},
    {"floor and ceiling", {20, 14, 5}, {0.3, 0.3, 0.98}, {6, 5, 1.3}, {9, 8, 1.7}, 2},
    {"livelier sides", {10, 7, 4}, {0.98, 0.7, 0.6}, {2, 2.5, 1.4}, {7, 4.2, 1.6}, 1.5}};

TEST(the_echoes_have_the_energy_of_the_exact_images)
{
    for (const box *b = boxes; b < boxes + sizeof boxes / sizeof *boxes; b++) {
        room *r = box_room(b);
        const qs_path_set *set = trace_box(r, b, 160);
        double exact[WINDOWS] = {0};
        double ours[WINDOWS] = {0};
        exact_energies(b, exact);
        for (const qs_path *p = set->paths; p < set->paths + set->count; p++)
            add_energy(ours, length_of(p), qs_path_gains(set, p)[0]);
        double worst_db = 0;
        for (int i = 0; i < WINDOWS && exact[i] > 1e-5 * exact[0]; i++)
            worst_db = fmax(worst_db, fabs(10 * log10(ours[i] / exact[i])));
        print_message("%s: %.2f dB\n", b->name, worst_db);
        assert_between(worst_db, 0, b->tolerance_db);
        room_free(r);
    }
}

TEST(every_echo_is_a_path_of_a_higher_order)
{
    room *r = box_room(&boxes[1]);
    room *deep = box_room(&boxes[1]);
    size_t plain = trace_box(r, &boxes[1], 0)->count;
    const qs_path_set *set = trace_box(r, &boxes[1], 40);
    assert_int_equal(set->count, plain + 40);
    deep->settings.order = 20;
    trace_box(deep, &boxes[1], 0);
    for (const qs_path *p = set->paths; p < set->paths + set->count; p++)
        assert_true(p->order > 20 || has_path(&deep->paths, p, 1e-6));
    room_free(r);
    room_free(deep);
}

static double energy_after(const qs_path_set *set, double length_m)
{
    double energy = 0;
    for (const qs_path *p = set->paths; p < set->paths + set->count; p++)
        energy += length_of(p) > length_m ? pow(qs_path_gains(set, p)[0], 2) : 0;
    return energy;
}

TEST(a_curtain_on_a_side_wall_only_takes_energy_away)
{
    const box bare = {"", {25, 3, 3}, {0.97, 0.85, 0.85}, {4, 1.2, 1.4}, {15, 1.9, 1.7}};
    room *r = box_room(&bare);
    double most = energy_after(trace_box(r, &bare, 256), 80);
    room_free(r);
    for (int from_m = 1; from_m < 22; from_m += 3) {
        r = box_room(&bare);
        qs_mesh_material(&r->mesh, "curtain", NULL);
        set_reflectivity(r, 3, 0.85);
        r->acoustics.surfaces[3].reflectivity[0] = 0.01;
        add_quad(r, (qs_vec3){from_m, 0, 0.1}, (qs_vec3){0, 0, 2.8}, (qs_vec3){3, 0, 0});
        assert_between(energy_after(trace_box(r, &bare, 256), 80) / most, 0.3, 1.02);
        room_free(r);
    }
}

TEST(a_train_ends_before_it_is_too_late_to_play)
{
    const box wide = {"", {60, 50, 40}, {0.999, 0.3, 0.3}, {20, 25, 14}, {45, 22, 16}};
    room *r = box_room(&wide);
    const qs_path_set *set = trace_box(r, &wide, 256);
    assert_between(set->paths[set->count - 1].delay_ms, 9500, 10000);
    room_free(r);
}

TEST(an_evenly_absorbing_room_has_none)
{
    const box even = {"", {7, 5, 3}, {0.9, 0.9, 0.9}, {2, 2.5, 1.4}, {5.5, 3.2, 1.6}};
    room *r = box_room(&even);
    size_t plain = trace_box(r, &even, 0)->count;
    assert_int_equal(trace_box(r, &even, 160)->count, plain);
    room_free(r);
}

RUN_TESTS(cmocka_unit_test(the_echoes_have_the_energy_of_the_exact_images),
          cmocka_unit_test(every_echo_is_a_path_of_a_higher_order),
          cmocka_unit_test(a_curtain_on_a_side_wall_only_takes_energy_away),
          cmocka_unit_test(a_train_ends_before_it_is_too_late_to_play),
          cmocka_unit_test(an_evenly_absorbing_room_has_none))
