/* Tidying, against rooms whose walls, edges, area and volume are known. */
#include "models.h"

static const qs_vec3 origin = {0, 0, 0}, room_size = {7, 5, 3};

static void assert_plain_box(const qs_geometry *box, double tolerance)
{
    assert_true(box->closed && box->watertight);
    assert_int_equal(box->plane_count, 6);
    assert_int_equal(box->wall_count, 6);
    assert_int_equal(box->outline_count, 6);
    assert_int_equal(box->edge_count, 24);
    assert_int_equal(edges_of(box, 90), 12);
    assert_near(box->volume_m3, 105, tolerance);
    assert_near(box->area_m2, 142, tolerance);
    qs_geometry_release(box);
}

TEST(a_box_has_its_walls_in_order_and_exact_planes)
{
    const qs_geometry *box = qs_geometry_box(room_size, NULL);
    const double places[] = {0, 7, 5, 0, 0, 3};
    const int axes[] = {1, 0, 1, 0, 2, 2};
    const char *names[] = {"walls", "walls", "walls", "walls", "floor", "ceiling"};
    assert_non_null(box);
    for (int i = 0; i < 6; i++) {
        const qs_wall *wall = &box->walls[i];
        assert_near(fabs(qs_vec3_at(wall->normal, axes[i])), 1, 0);
        assert_near(fabs(wall->offset), places[i], 0);
        assert_string_equal(box->materials[wall->material].text, names[i]);
    }
    assert_plain_box(box, 1e-12);
}

TEST(triangles_of_mixed_winding_merge_into_one_piece_a_wall)
{
    for (int cuts = 1; cuts <= 4; cuts *= 2) {
        qs_mesh mesh = {0};
        add_box(&mesh, origin, room_size, ALL_SIDES, cuts);
        const qs_geometry *box = tidied(&mesh);
        assert_int_equal(box->piece_count, 6);
        for (int i = 0; i < 6; i++)
            assert_true(box->pieces[i].corner_count == 4 && box->outlines[i].corner_count == 4);
        assert_plain_box(box, 1e-10);
    }
}

TEST(t_junctions_repeated_and_empty_faces_are_tidied_away)
{
    qs_mesh mesh = {0};
    for (int side = 0; side < 6; side++)
        add_box(&mesh, origin, room_size, 1 << side, 1 + side);
    add_box(&mesh, origin, room_size, 1, 1);
    add_polygon(&mesh, "box", (double[]){1, 1, 1, 2, 2, 2, 1.5, 1.5, 1.5}, 3);
    add_polygon(&mesh, "box", (double[]){1, 1, 1, 1, 1, 1, 2, 2, 2}, 3);
    assert_plain_box(tidied(&mesh), 1e-10);
}

TEST(a_turned_room_saved_with_six_digits_keeps_its_walls)
{
    qs_mesh mesh = {0};
    add_box(&mesh, origin, room_size, ALL_SIDES, 9);
    for (int i = 0; i < mesh.vertex_count; i++) {
        qs_vec3 v = mesh.vertices[i];
        for (int turn = 0; turn < 3; turn++)
            v = (qs_vec3){v.z, v.x * cos(0.4) - v.y * sin(0.4), v.x * sin(0.4) + v.y * cos(0.4)};
        mesh.vertices[i] =
            (qs_vec3){10 + round(v.x * 1e4) / 1e4, round(v.y * 1e5) / 1e5, round(v.z * 1e5) / 1e5};
    }
    assert_plain_box(tidied(&mesh), 1e-2);
}

static bool in_plan(const double *xy, int count, qs_vec3 p)
{
    bool inside = false;
    for (int i = 0; i < count; i++) {
        const double *a = xy + 2 * i, *b = xy + 2 * ((i + 1) % count);
        if ((a[1] > p.y) != (b[1] > p.y))
            inside ^= p.x < a[0] + (p.y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]);
    }
    return inside;
}

static void assert_wedge_leads_to_its_second_wall(const qs_geometry *room, const qs_edge *edge)
{
    qs_vec3 along = qs_vec3_unit(qs_vec3_sub(edge->end, edge->start));
    qs_vec3 swept = qs_vec3_step(qs_vec3_scale(edge->tangent, cos(edge->angle_rad)), edge->normal,
                                 sin(edge->angle_rad));
    assert_near(qs_vec3_dot(qs_vec3_cross(edge->tangent, edge->normal), along), 1, 1e-9);
    for (int i = 0; i < 2; i++) {
        const qs_wall *wall = &room->walls[edge->walls[i]];
        qs_vec3 point =
            qs_vec3_step(qs_vec3_mix(edge->start, edge->end, 0.5), i ? swept : edge->tangent, 1e-5);
        bool found = false;
        for (int piece = 0; piece < wall->piece_count; piece++)
            found |= qs_piece_contains(room, wall->first_piece + piece, point);
        assert_true(found);
        assert_near(qs_vec3_dot(wall->normal, point), wall->offset, 1e-9);
    }
}

TEST(random_concave_plans_match_the_shoelace_formula_and_a_plane_inside_test)
{
    unsigned seed = 1;
    for (int count = 3; count < 60; count++) {
        double xy[120], floor_m2 = 0, girth_m = 0;
        for (int i = 0; i < count; i++) {
            double radius = 2 + 8 * next_share(&seed);
            double angle = (count % 2 ? 1 : -1) * QS_TWO_PI * i / count;
            xy[2 * i] = radius * cos(angle);
            xy[2 * i + 1] = radius * sin(angle);
        }
        for (int i = 0; i < count; i++) {
            const double *a = xy + 2 * i, *b = xy + 2 * ((i + 1) % count);
            floor_m2 += (a[0] * b[1] - a[1] * b[0]) / 2;
            girth_m += hypot(b[0] - a[0], b[1] - a[1]);
        }
        const qs_geometry *room = qs_geometry_polygon(3, xy, count, NULL);
        assert_non_null(room);
        assert_int_equal(room->wall_count, count + 2);
        assert_near(room->volume_m3, 3 * fabs(floor_m2), 1e-9);
        assert_near(room->area_m2, 3 * girth_m + 2 * fabs(floor_m2), 1e-9);
        for (int i = 0; i < 200; i++) {
            qs_vec3 p = next_point(&seed, room->bounds);
            assert_true(qs_geometry_contains(room, p) == in_plan(xy, count, p));
        }
        for (int i = 0; i < room->edge_count; i++)
            assert_wedge_leads_to_its_second_wall(room, &room->edges[i]);
        qs_geometry_release(room);
    }
}

TEST(walls_in_line_share_a_plane_and_inner_corners_are_wide_wedges)
{
    const double u_shape[] = {0, 0, 10, 0, 10, 16, 0, 16, 0, 10, 8, 10, 8, 6, 0, 6, 0, 0};
    const qs_geometry *room = qs_geometry_polygon(3, u_shape, 9, NULL);
    assert_non_null(room);
    assert_true(room->wall_count == 10 && room->plane_count == 9);
    assert_int_equal(room->walls[3].next_on_plane, 7);
    assert_int_equal(edges_of(room, 270), 2);
    qs_geometry_release(room);
}

TEST(the_largest_plan_is_built_and_bad_plans_are_refused)
{
    static double xy[2 * QS_PLAN_MAX_CORNERS];
    for (int i = 0; i < QS_PLAN_MAX_CORNERS; i++) {
        xy[2 * i] = 5 * cos(QS_TWO_PI * i / QS_PLAN_MAX_CORNERS);
        xy[2 * i + 1] = 5 * sin(QS_TWO_PI * i / QS_PLAN_MAX_CORNERS);
    }
    qs_error error;
    const qs_geometry *drum = qs_geometry_polygon(3, xy, QS_PLAN_MAX_CORNERS, &error);
    assert_non_null(drum);
    assert_near(drum->volume_m3, 75 * QS_PI, 0.01);
    qs_geometry_release(drum);
    assert_null(qs_geometry_polygon(3, (double[]){0, 0, 4, 4, 4, 0, 0, 4}, 4, &error));
    assert_contains(error.text, "cross");
    assert_null(qs_geometry_polygon(3, (double[]){0, 0, 1, 0, 2, 0}, 3, &error));
    assert_contains(error.text, "touches");
    assert_null(qs_geometry_box((qs_vec3){1, NAN, 1}, &error));
}

TEST(a_face_with_a_bridged_hole_keeps_the_hole)
{
    qs_mesh mesh = {0};
    add_polygon(&mesh, "wall", (double[]){0, 0, 0, 4, 0, 0, 4, 4, 0, 0, 4, 0, 0, 0, 0,
                                          1, 1, 0, 1, 3, 0, 3, 3, 0, 3, 1, 0, 1, 1, 0},
                10);
    const qs_geometry *frame = tidied(&mesh);
    assert_true(frame->wall_count == 1 && frame->outline_count == 2 && !frame->closed);
    assert_near(frame->area_m2, 12, 1e-9);
    assert_int_equal(edges_of(frame, 360), 8);
    assert_false(qs_geometry_blocked(frame, (qs_vec3){2, 2, 1}, (qs_vec3){2, 2, -1}));
    assert_true(qs_geometry_blocked(frame, (qs_vec3){0.5, 0.5, 1}, (qs_vec3){0.5, 0.5, -1}));
    qs_geometry_release(frame);
}

TEST(a_bent_quad_becomes_two_walls)
{
    qs_mesh mesh = {0};
    add_polygon(&mesh, "wall", (double[]){0, 0, 0, 4, 0, 0, 4, 4, 0.2, 0, 4, 0}, 4);
    const qs_geometry *bent = tidied(&mesh);
    assert_int_equal(bent->wall_count, 2);
    qs_geometry_release(bent);
}

TEST(a_screen_on_a_floor_has_three_free_rims_and_no_gap_beneath)
{
    qs_mesh mesh = {0};
    add_box(&mesh, origin, room_size, ALL_SIDES, 1);
    add_panel(&mesh, "screen", (qs_vec3){3, 1, 0}, (qs_vec3){0, 2, 0}, (qs_vec3){0, 0, 2}, 2);
    const qs_geometry *room = tidied(&mesh);
    assert_true(room->closed && !room->watertight);
    assert_int_equal(edges_of(room, 360), 3);
    assert_int_equal(edges_of(room, 90), 12 + 2);
    assert_near(room->volume_m3, 105, 1e-9);
    assert_near(room->area_m2, 142 + 2 * 4, 1e-9);
    qs_geometry_release(room);
}

TEST(a_block_is_not_air_with_or_without_its_bottom)
{
    for (int bottom = 0; bottom <= FLOOR_SIDE; bottom += FLOOR_SIDE) {
        qs_mesh mesh = {0};
        add_box(&mesh, origin, room_size, ALL_SIDES, 1);
        add_box(&mesh, (qs_vec3){1, 1, 0}, (qs_vec3){2, 2, 1}, ALL_SIDES - bottom, 1);
        const qs_geometry *room = tidied(&mesh);
        assert_false(qs_geometry_contains(room, (qs_vec3){2, 2, 0.99}));
        assert_true(qs_geometry_contains(room, (qs_vec3){2, 2, 1.01}));
        assert_near(room->volume_m3, 105 - 4, 0.1);
        assert_near(room->area_m2, 142 + 8, 0.2);
        assert_int_equal(edges_of(room, 270), 8);
        qs_geometry_release(room);
    }
}

TEST(a_room_with_thick_walls_is_its_inside)
{
    qs_mesh mesh = {0};
    add_box(&mesh, (qs_vec3){-0.3, -0.3, -0.3}, (qs_vec3){7.6, 5.6, 3.6}, ALL_SIDES, 1);
    add_box(&mesh, origin, room_size, ALL_SIDES, 1);
    const qs_geometry *room = tidied(&mesh);
    assert_near(room->volume_m3, 105, 1e-9);
    assert_near(room->area_m2, 142, 1e-9);
    qs_geometry_release(room);
}

TEST(a_room_with_holes_is_still_a_room_but_one_without_a_roof_is_open)
{
    qs_mesh mesh = {0};
    add_box(&mesh, origin, room_size, ALL_SIDES, 4);
    for (int face = 5; face < mesh.face_count; face += 32)
        mesh.faces[face] = mesh.faces[0];
    const qs_geometry *room = tidied(&mesh);
    assert_true(room->closed && !room->watertight);
    assert_near(room->volume_m3, 105, 2);
    unsigned seed = 2;
    for (int i = 0; i < 1000; i++)
        assert_true(
            qs_geometry_contains(room, next_point(&seed, qs_bounds_padded(room->bounds, -0.3))));
    qs_geometry_release(room);

    add_box(&mesh, origin, room_size, ALL_SIDES - CEILING_SIDE, 1);
    const qs_geometry *yard = tidied(&mesh);
    assert_true(!yard->closed && yard->volume_m3 == 0);
    assert_near(yard->area_m2, 142 - 35, 1e-9);
    qs_geometry_release(yard);
}

TEST(a_carpet_over_the_floor_wins_whichever_comes_first_in_the_model)
{
    for (int carpet_first = 0; carpet_first < 2; carpet_first++) {
        qs_mesh mesh = {0};
        for (int i = 0; i < 2; i++)
            if (i == carpet_first)
                add_box(&mesh, origin, room_size, ALL_SIDES, 1);
            else
                add_panel(&mesh, "carpet", (qs_vec3){1, 1, 0}, (qs_vec3){2, 0, 0},
                          (qs_vec3){0, 2, 0}, 1);
        const qs_geometry *room = tidied(&mesh);
        qs_hit hit;
        assert_true(qs_geometry_nearest(room, (qs_vec3){2, 2, 1}, (qs_vec3){0, 0, -1}, 9, &hit));
        assert_string_equal(room->materials[room->walls[hit.wall].material].text, "carpet");
        assert_near(room->area_m2, 142, 0.2);
        assert_int_equal(edges_of(room, 360), 0);
        qs_geometry_release(room);
    }
}

TEST(a_tangle_of_faces_is_refused)
{
    qs_mesh mesh = {0};
    unsigned seed = 4;
    for (int face = 0; face < 5000; face++) {
        double xyz[9];
        for (int i = 0; i < 9; i++)
            xyz[i] = 10 * next_share(&seed);
        add_polygon(&mesh, "shard", xyz, 3);
    }
    qs_error error;
    assert_null(qs_geometry_from_mesh(&mesh, NULL, &error));
    assert_contains(error.text, "too tangled");
    qs_mesh_free(&mesh);
}

TEST(cancelling_and_failed_allocations_are_errors)
{
    qs_mesh mesh = {0};
    add_box(&mesh, origin, room_size, ALL_SIDES - 1, 1);
    add_box(&mesh, origin, room_size, 1, 2);
    add_panel(&mesh, "screen", (qs_vec3){3, 1, 0.001}, (qs_vec3){0, 2, 0}, (qs_vec3){0, 0, 2}, 1);
    add_panel(&mesh, "ramp", (qs_vec3){2, 1.5, 0.5}, (qs_vec3){0, 1, 0}, (qs_vec3){2, 0, 1}, 1);
    qs_error error;
    qs_task task = {0};
    qs_task_cancel(&task);
    assert_null(qs_geometry_from_mesh(&mesh, &task, &error));
    const qs_geometry *room = NULL;
    for (long successes = 0; !room; successes++) {
        error.text[0] = '\0';
        fail_allocation_after(successes);
        room = qs_geometry_from_mesh(&mesh, NULL, &error);
        assert_true(allocation_has_failed() == !room);
        assert_contains(error.text, room ? "" : "out of memory");
    }
    fail_allocation_after(-1);
    qs_geometry_release(room);
    qs_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(a_box_has_its_walls_in_order_and_exact_planes),
          cmocka_unit_test(triangles_of_mixed_winding_merge_into_one_piece_a_wall),
          cmocka_unit_test(t_junctions_repeated_and_empty_faces_are_tidied_away),
          cmocka_unit_test(a_turned_room_saved_with_six_digits_keeps_its_walls),
          cmocka_unit_test(random_concave_plans_match_the_shoelace_formula_and_a_plane_inside_test),
          cmocka_unit_test(walls_in_line_share_a_plane_and_inner_corners_are_wide_wedges),
          cmocka_unit_test(the_largest_plan_is_built_and_bad_plans_are_refused),
          cmocka_unit_test(a_face_with_a_bridged_hole_keeps_the_hole),
          cmocka_unit_test(a_bent_quad_becomes_two_walls),
          cmocka_unit_test(a_screen_on_a_floor_has_three_free_rims_and_no_gap_beneath),
          cmocka_unit_test(a_block_is_not_air_with_or_without_its_bottom),
          cmocka_unit_test(a_room_with_thick_walls_is_its_inside),
          cmocka_unit_test(a_room_with_holes_is_still_a_room_but_one_without_a_roof_is_open),
          cmocka_unit_test(a_carpet_over_the_floor_wins_whichever_comes_first_in_the_model),
          cmocka_unit_test(a_tangle_of_faces_is_refused),
          cmocka_unit_test(cancelling_and_failed_allocations_are_errors))
