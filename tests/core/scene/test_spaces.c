/* Finding the air, and where to stand in it, in models whose inner sizes are known. */
#include "models.h"
#include "scene/place.h"

static const qs_vec3 origin = {0, 0, 0}, room_size = {7, 5, 3}, middle = {3.4, 2.6, 1.5};

static bool is_wall(int x, int y, int z, bool has_roof)
{
    bool is_door = x == 2 && y == 0 && z == 1;
    bool is_hollow = x >= 1 && x <= 3 && y == 1 && z >= 1 && (z <= 2 || !has_roof);
    return x >= 0 && x < 5 && y >= 0 && y < 3 && z >= 0 && z < 4 && !is_door && !is_hollow;
}

/* One watertight shell: the masonry round 7 x 5 x 3 m, with a doorway. */
static const qs_geometry *masonry(double t, bool has_roof)
{
    const double xs[] = {-t, 0, 3, 3.9, 7, 7 + t}, ys[] = {-t, 0, 5, 5 + t};
    const double zs[] = {-t, 0, 2, 3, 3 + t};
    qs_mesh mesh = {0};
    for (int i = 0; i < 5 * 3 * 4 * 6; i++) {
        int side = i % 6, x = i / 6 % 5, y = i / 30 % 3, z = i / 90, next[3] = {x, y, z};
        next[side / 2] += side % 2 ? 1 : -1;
        qs_vec3 low = {xs[x], ys[y], zs[z]}, high = {xs[x + 1], ys[y + 1], zs[z + 1]};
        if (is_wall(x, y, z, has_roof) && !is_wall(next[0], next[1], next[2], has_roof))
            add_box(&mesh, low, qs_vec3_sub(high, low), 1 << side, 1);
    }
    return tidied(&mesh);
}

static qs_poses entered(const qs_geometry *geometry)
{
    qs_poses poses;
    qs_poses_init(&poses, 1);
    qs_place_if_outside(geometry, &poses);
    assert_false(qs_geometry_blocked(geometry, poses.receiver.position, poses.sources->position));
    return poses;
}

TEST(thick_walls_with_a_doorway_hold_the_room_and_not_the_masonry)
{
    for (int i = 0; i < 3; i++) {
        double thickness_m = (double[]){0.05, 0.2, 1}[i];
        const qs_geometry *room = masonry(thickness_m, true);
        assert_true(room->closed && !room->watertight && qs_geometry_contains(room, middle));
        assert_near(room->volume_m3, 105, 0.7);
        assert_near(room->area_m2, 142 - 1.8, 1.5);
        qs_vec3 in_wall = {-thickness_m / 2, 2, 1};
        assert_false(qs_geometry_contains(qs_geometry_around(room, in_wall), in_wall));
        qs_geometry_release(room);
    }
}

TEST(a_slab_and_a_yard_with_thick_walls_are_open)
{
    qs_mesh mesh = {0};
    add_box(&mesh, (qs_vec3){0, 0, -0.2}, (qs_vec3){7, 5, 0.2}, ALL_SIDES, 1);
    const qs_geometry *slab = tidied(&mesh), *yard = masonry(0.2, false);
    assert_true(!slab->closed && slab->volume_m3 == 0 && !yard->closed);
    assert_ptr_equal(qs_geometry_around(slab, middle), slab);
    assert_ptr_equal(qs_geometry_around(slab, (qs_vec3){1, 1, 0}), slab);
    assert_near(entered(slab).receiver.position.z, 1.7, 0);
    const qs_geometry *within = qs_geometry_around(slab, (qs_vec3){1, 1, -0.1});
    assert_true(within->closed && within->watertight);
    assert_near(within->volume_m3, 7, 1e-9);
    qs_geometry_release(within);
    qs_geometry_release(yard);

    const qs_geometry *flat_box = qs_geometry_box((qs_vec3){7, 5, 0.2}, NULL);
    assert_near(flat_box->volume_m3, 7, 1e-9);
    qs_geometry_release(flat_box);
}

TEST(each_sealed_room_is_the_air_of_a_listener_in_it)
{
    qs_mesh mesh = {0};
    add_box(&mesh, (qs_vec3){-0.2, -0.2, -0.2}, (qs_vec3){16.6, 5.4, 3.4}, ALL_SIDES, 1);
    add_box(&mesh, origin, room_size, ALL_SIDES, 1);
    add_box(&mesh, (qs_vec3){7.2, 0, 0}, (qs_vec3){9, 5, 3}, ALL_SIDES, 1);
    const qs_geometry *large = tidied(&mesh), *small = qs_geometry_around(large, middle);
    assert_near(large->volume_m3, 135, 1e-9);
    assert_near(small->volume_m3, 105, 1e-9);
    assert_near(small->area_m2, 142, 1e-9);
    assert_near(small->material_areas_m2[0], 142, 1e-9);
    assert_near(qs_vec3_distance(small->air_bounds.low, origin), 0, 1e-9);
    assert_near(qs_vec3_distance(small->air_bounds.high, room_size), 0, 1e-9);
    assert_true(qs_geometry_contains(small, middle) && !qs_geometry_contains(large, middle));
    assert_ptr_equal(qs_geometry_around(large, origin), small);
    assert_ptr_equal(qs_geometry_around(large, room_size), small);
    assert_ptr_equal(qs_geometry_around(small, (qs_vec3){12, 2, 1}), large);
    assert_ptr_equal(qs_geometry_around(small, (qs_vec3){7.1, 2, 1}), large);
    assert_int_equal(edges_of(small, 90), 24);
    qs_geometry_release(small);
}

/* Turned, so that the bounds hold much that is outside. */
static const qs_geometry *holed_room(double missing, double turn_rad)
{
    qs_mesh mesh = {0};
    unsigned seed = 5;
    add_box(&mesh, origin, room_size, ALL_SIDES, 8);
    for (int face = 2; face < mesh.face_count; face += 2)
        if (next_share(&seed) < missing)
            mesh.faces[face] = mesh.faces[face + 1] = mesh.faces[0];
    for (qs_vec3 *v = mesh.vertices; v < mesh.vertices + mesh.vertex_count; v++)
        *v = turned(*v, turn_rad);
    return tidied(&mesh);
}

TEST(a_room_that_lacks_a_third_of_every_wall_still_holds_its_air)
{
    for (int i = 0; i < 4; i++) {
        double turn_rad = 0.6 * (i % 2);
        const qs_geometry *room = holed_room(i < 2 ? 0.15 : 0.33, turn_rad);
        assert_near(room->volume_m3, 105, 8);
        unsigned seed = 2;
        int inside = 0;
        for (int n = 0; n < 500; n++) {
            qs_vec3 point = next_point(&seed, (qs_bounds){{0.3, 0.3, 0.3}, {6.7, 4.7, 2.7}});
            inside += qs_geometry_contains(room, turned(point, turn_rad));
        }
        assert_between(inside, 495, 500);
        qs_geometry_release(room);
    }
}

TEST(a_listener_enters_a_room_on_wide_ground_with_or_without_its_roof)
{
    for (int roof = 0; roof <= CEILING_SIDE; roof += CEILING_SIDE) {
        qs_mesh mesh = {0};
        qs_vec3 corner = {-40, -30, -1};
        add_panel(&mesh, "ground", (qs_vec3){-101, -101, -1}, (qs_vec3){100, 0, 0},
                  (qs_vec3){0, 100, 0}, 1);
        add_box(&mesh, corner, room_size, ALL_SIDES - FLOOR_SIDE - roof, 1);
        const qs_geometry *scene = tidied(&mesh);
        assert_false(scene->closed);
        qs_poses poses = entered(scene);
        for (int end = 0; end < 2; end++) {
            qs_vec3 p = qs_vec3_sub((end ? poses.sources : &poses.receiver)->position, corner);
            assert_between(p.x, 0.5, 6.5);
            assert_between(p.y, 0.5, 4.5);
            assert_near(p.z, 1.5, 0.1);
        }
        assert_near(qs_geometry_around(scene, poses.receiver.position)->volume_m3, roof ? 0 : 105,
                    3);
        qs_geometry_release(scene);
    }
}

TEST(a_default_that_hangs_under_the_ceiling_moves_with_one_that_is_outside)
{
    qs_mesh mesh = {0};
    add_box(&mesh, (qs_vec3){-3, -3, -1.5}, (qs_vec3){6, 6, 3}, ALL_SIDES, 1);
    const qs_geometry *room = tidied(&mesh);
    qs_poses poses = entered(room);
    assert_near(poses.sources->position.z, 0, 0.01);
    assert_near(poses.receiver.position.z, 0, 0.01);
    qs_geometry_release(room);
}

RUN_TESTS(cmocka_unit_test(thick_walls_with_a_doorway_hold_the_room_and_not_the_masonry),
          cmocka_unit_test(a_slab_and_a_yard_with_thick_walls_are_open),
          cmocka_unit_test(each_sealed_room_is_the_air_of_a_listener_in_it),
          cmocka_unit_test(a_room_that_lacks_a_third_of_every_wall_still_holds_its_air),
          cmocka_unit_test(a_listener_enters_a_room_on_wide_ground_with_or_without_its_roof),
          cmocka_unit_test(a_default_that_hangs_under_the_ceiling_moves_with_one_that_is_outside))
