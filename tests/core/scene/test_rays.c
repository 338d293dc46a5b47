/* Both kinds of ray query, against trying every triangle of the untidied mesh. */
#include "models.h"
#include "scene/rays/rays.h"

/* Moeller and Trumbore's intersection. */
static double nearest_triangle(const qs_mesh *mesh, qs_vec3 origin, qs_vec3 direction)
{
    double nearest = HUGE_VAL;
    for (int i = 0; i < mesh->vertex_count; i += 3) {
        const qs_vec3 *p = mesh->vertices + i;
        qs_vec3 a = qs_vec3_sub(p[1], p[0]), b = qs_vec3_sub(p[2], p[0]);
        qs_vec3 s = qs_vec3_sub(origin, p[0]), h = qs_vec3_cross(direction, b);
        qs_vec3 q = qs_vec3_cross(s, a);
        double det = qs_vec3_dot(a, h), u = qs_vec3_dot(s, h) / det;
        double v = qs_vec3_dot(direction, q) / det, t = qs_vec3_dot(b, q) / det;
        if (u >= 0 && v >= 0 && u + v <= 1 && t > 1e-7)
            nearest = fmin(nearest, t);
    }
    return nearest;
}

static const qs_bounds around_origin = {{-1, -1, -1}, {1, 1, 1}};

TEST(a_bouncing_ray_meets_the_same_walls_by_every_method)
{
    unsigned seed = 3;
    qs_mesh mesh = {0};
    qs_bounds space = {{500, -300, 20}, {512, -292, 25}};
    add_box(&mesh, space.low, qs_bounds_extent(space), ALL_SIDES, 2);
    for (int i = 0; i < 60; i++) {
        qs_vec3 corner = next_point(&seed, qs_bounds_padded(space, -2));
        qs_vec3 u = next_point(&seed, around_origin);
        add_panel(&mesh, "panel", corner, u, next_point(&seed, around_origin), 1);
    }
    const qs_geometry *room = qs_geometry_from_mesh(&mesh, NULL, NULL);
    qs_rays *rays = qs_rays_new(room, NULL);
    assert_non_null(rays);
    qs_vec3 at = {501, -299, 21};
    for (int bounce = 0; bounce < 5000; bounce++) {
        qs_vec3 target = next_point(&seed, space), way = qs_vec3_unit(qs_vec3_sub(target, at));
        double expected = nearest_triangle(&mesh, at, way);
        qs_hit plain, fast;
        assert_true(qs_geometry_nearest(room, at, way, HUGE_VAL, &plain));
        assert_true(qs_rays_nearest(rays, at, way, HUGE_VAL, &fast));
        assert_near(plain.distance_m, expected, 1e-7);
        assert_true(fast.piece == plain.piece && fast.distance_m == plain.distance_m);
        assert_false(qs_rays_nearest(rays, at, way, 0.999 * expected, &fast));
        bool blocked = expected < qs_vec3_distance(at, target);
        assert_true(qs_geometry_blocked(room, at, target) == blocked);
        assert_true(qs_rays_blocked(rays, at, target) == blocked);
        qs_vec3 next = qs_vec3_step(at, way, plain.distance_m);
        assert_false(qs_rays_blocked(rays, at, next));
        at = next;
    }
    qs_hit hit;
    assert_true(qs_rays_nearest(rays, (qs_vec3){501, -299, 1e6}, (qs_vec3){0, 0, -1}, 1e7, &hit));
    assert_near(hit.distance_m, 1e6 - 25, 1e-6);
    assert_false(qs_rays_nearest(rays, at, (qs_vec3){NAN, 0, 0}, HUGE_VAL, &hit));
    qs_rays_free(rays);
    qs_geometry_release(room);
    qs_mesh_free(&mesh);
}

RUN_TESTS(cmocka_unit_test(a_bouncing_ray_meets_the_same_walls_by_every_method))
