/* Random faces on a coarse grid, shaken by about the tolerance: they overlap, cross, nearly touch
 * and nearly vanish. Whatever is made of them must be well formed. */
#include "models.h"

#include "base/memory.h"

static int next_whole(unsigned *seed, int count)
{
    return (int)(next_share(seed) * count) % count;
}

static void scribble(qs_mesh *mesh, unsigned seed)
{
    static const double shakes_m[] = {0, 1e-5, 6e-5, 3e-4, 2e-3};
    double shake_m = shakes_m[seed % 5], lift_m = seed % 7 < 4 ? shake_m : 0;
    int levels = 1 + (int)(seed % 2), extra_corners = seed % 3 ? 2 : 7;
    for (int faces = 1 + next_whole(&seed, 10); faces > 0; faces--) {
        double xyz[3 * 9];
        int count = 3 + next_whole(&seed, extra_corners);
        for (double *p = xyz; p < xyz + 3 * count; p += 3) {
            p[0] = next_whole(&seed, 4) + shake_m * next_share(&seed);
            p[1] = next_whole(&seed, 3) + shake_m * next_share(&seed);
            p[2] = next_whole(&seed, levels) + lift_m * next_share(&seed);
        }
        add_polygon(mesh, next_whole(&seed, 4) ? "a" : "b", xyz, count);
    }
}

static void assert_well_formed(const qs_geometry *geometry)
{
    for (int i = 0; i < geometry->wall_count; i++) {
        const qs_wall *wall = &geometry->walls[i];
        assert_true(wall->piece_count > 0);
        for (int piece = 0; piece < wall->piece_count; piece++)
            assert_int_equal(geometry->pieces[wall->first_piece + piece].wall, i);
    }
    for (int i = 0; i < geometry->edge_count; i++) {
        const qs_edge *edge = &geometry->edges[i];
        qs_vec3 axis = qs_vec3_unit(qs_vec3_sub(edge->end, edge->start));
        assert_true(edge->angle_rad > 0 && edge->angle_rad <= QS_TWO_PI);
        assert_near(qs_vec3_dot(qs_vec3_cross(edge->tangent, edge->normal), axis), 1, 1e-6);
        assert_between(edge->slack_m, 0, 100 * geometry->tolerance_m);
    }
}

TEST(every_wall_keeps_a_piece_and_every_edge_a_frame)
{
    /* These have slivers that snapping to planes would squash. */
    static const unsigned thin[] = {282, 1592, 2712, 3012, 4392, 5652};
    int made = 0;
    for (unsigned i = 0; i < 100; i++) {
        qs_mesh mesh = {0};
        scribble(&mesh, i < QS_COUNT(thin) ? thin[i] : i);
        const qs_geometry *geometry = qs_geometry_from_mesh(&mesh, NULL, NULL);
        if (geometry)
            assert_well_formed(geometry);
        made += geometry != NULL;
        qs_geometry_release(geometry);
        qs_mesh_free(&mesh);
    }
    assert_true(made > 90);
}

RUN_TESTS(cmocka_unit_test(every_wall_keeps_a_piece_and_every_edge_a_frame))
