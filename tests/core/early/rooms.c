#include "rooms.h"

#include "base/memory.h"
#include "support/testing.h"

room *room_new(void)
{
    room *r = qs_alloc(1, sizeof *r, NULL);
    assert_non_null(r);
    r->early = qs_early_new(NULL);
    qs_params_reset(qs_early_params, &r->settings);
    r->acoustics.band_count = 7;
    r->acoustics.speed_m_per_s = 343;
    for (int band = 0; band < 7; band++)
        r->acoustics.band_hz[band] = 125 << band;
    for (int material = 0; material < 3; material++)
        set_reflectivity(r, material, 1);
    qs_mesh_material(&r->mesh, "wall", NULL);
    return r;
}

void room_free(room *r)
{
    qs_mesh_free(&r->mesh);
    qs_geometry_release(r->geometry);
    qs_early_free(r->early);
    qs_path_set_free(&r->paths);
    qs_free(r);
}

void set_reflectivity(room *r, int material, double reflectivity)
{
    for (int band = 0; band < QS_MAX_BANDS; band++)
        r->acoustics.surfaces[material].reflectivity[band] = reflectivity;
}

void add_triangle(room *r, qs_vec3 a, qs_vec3 b, qs_vec3 c)
{
    int first = r->mesh.vertex_count;
    assert_true(qs_mesh_add_vertex(&r->mesh, a, NULL) && qs_mesh_add_vertex(&r->mesh, b, NULL) &&
                qs_mesh_add_vertex(&r->mesh, c, NULL) &&
                qs_mesh_add_face(&r->mesh, (int[]){first, first + 1, first + 2}, 3,
                                 r->mesh.material_count - 1, NULL));
}

void add_quad(room *r, qs_vec3 corner, qs_vec3 side, qs_vec3 other_side)
{
    qs_vec3 opposite = qs_vec3_add(qs_vec3_add(corner, side), other_side);
    add_triangle(r, corner, qs_vec3_add(corner, side), opposite);
    add_triangle(r, corner, opposite, qs_vec3_add(corner, other_side));
}

static qs_vec3 jitter(qs_random *random, qs_vec3 point, double reach)
{
    point.x += reach * (2 * qs_random_uniform(random) - 1);
    point.y += reach * (2 * qs_random_uniform(random) - 1);
    point.z += reach * (2 * qs_random_uniform(random) - 1);
    return point;
}

static void add_warped_box(room *r, qs_vec3 low, qs_vec3 size, qs_random *random, double reach)
{
    static const int sides[6][4] = {{0, 1, 3, 2}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 3, 7, 6}, {0, 2, 6, 4}, {1, 3, 7, 5}};
    qs_vec3 corners[8];
    for (int i = 0; i < 8; i++) {
        qs_vec3 offset = {i & 1 ? size.x : 0, i & 2 ? size.y : 0, i & 4 ? size.z : 0};
        corners[i] = jitter(random, qs_vec3_add(low, offset), reach);
    }
    for (int i = 0; i < 6; i++) {
        add_triangle(r, corners[sides[i][0]], corners[sides[i][1]], corners[sides[i][2]]);
        add_triangle(r, corners[sides[i][0]], corners[sides[i][2]], corners[sides[i][3]]);
    }
}

void add_box(room *r, qs_vec3 corner, qs_vec3 size)
{
    qs_random unused = qs_random_start(0, 0);
    add_warped_box(r, corner, size, &unused, 0);
}

qs_vec3 random_point(qs_random *random)
{
    qs_vec3 unit = jitter(random, (qs_vec3){0, 0, 0}, 1);
    return (qs_vec3){4 + 3.2 * unit.x, 3 + 2.2 * unit.y, 2 + 1.2 * unit.z};
}

room *random_room(uint32_t seed)
{
    room *r = room_new();
    qs_random random = qs_random_start(seed, 0);
    add_warped_box(r, (qs_vec3){0, 0, 0}, (qs_vec3){8, 6, 4}, &random, seed % 3 ? 0 : 0.7);
    qs_vec3 at = random_point(&random);
    if (seed % 3 == 0) {
        for (int panel = 0; panel < 6; panel++) {
            qs_vec3 a = random_point(&random);
            qs_vec3 b = jitter(&random, a, 2.5);
            add_triangle(r, a, b, jitter(&random, a, 2.5));
        }
    } else if (seed % 3 == 1) {
        add_quad(r, (qs_vec3){at.x, 0, 0}, (qs_vec3){0, at.y - 0.6, 0}, (qs_vec3){0, 0, 4});
        add_quad(r, (qs_vec3){at.x, 6, 0}, (qs_vec3){0, at.y - 5.4, 0}, (qs_vec3){0, 0, 4});
        add_quad(r, (qs_vec3){at.x, at.y - 0.6, 4}, (qs_vec3){0, 1.2, 0}, (qs_vec3){0, 0, -1.7});
    } else {
        add_warped_box(r, (qs_vec3){at.x - 0.5, at.y - 0.5, 0.5}, (qs_vec3){1, 1, 2}, &random, 0.2);
    }
    return r;
}

room *l_room(void)
{
    room *r = room_new();
    static const double plan[] = {0, 0, 9, 0, 9, 4, 4, 4, 4, 8, 0, 8};
    r->geometry = qs_geometry_polygon(3, plan, 6, NULL);
    return r;
}

const qs_path_set *room_trace(room *r, qs_vec3 source, qs_vec3 receiver)
{
    if (!r->geometry)
        r->geometry = qs_geometry_from_mesh(&r->mesh, NULL, NULL);
    assert_non_null(r->geometry);
    r->acoustics.source.position = source;
    r->acoustics.receiver.position = receiver;
    assert_true(qs_early_trace(r->early, r->geometry, &r->acoustics, &r->settings, &r->paths,
                               &r->report, NULL, NULL));
    return &r->paths;
}

double length_of(const qs_path *path)
{
    return path->delay_ms * 0.343;
}

int edges_in(const qs_path_set *set, const qs_path *path)
{
    int count = 0;
    for (int i = 0; i < path->order; i++)
        count += qs_path_chain(set, path)[i] < 0;
    return count;
}

void assert_same_paths(const qs_path_set *a, const qs_path_set *b)
{
    assert_int_equal(a->count, b->count);
    for (size_t i = 0; i < a->count; i++) {
        const qs_path *p = &a->paths[i];
        const qs_path *q = &b->paths[i];
        assert_near(p->delay_ms, q->delay_ms, 1e-7);
        assert_int_equal(p->order, q->order);
        assert_memory_equal(qs_path_chain(a, p), qs_path_chain(b, q),
                            (size_t)p->order * sizeof(int32_t));
        for (int axis = 0; axis < 3; axis++)
            assert_near(p->direction[axis], q->direction[axis], 1e-9);
        for (int band = 0; band < a->band_count; band++)
            assert_near(qs_path_gains(a, p)[band], qs_path_gains(b, q)[band], 1e-9);
    }
}

bool has_path(const qs_path_set *set, const qs_path *path, double tolerance)
{
    for (const qs_path *p = set->paths; p < set->paths + set->count; p++)
        if (p->order == path->order && fabs(length_of(p) - length_of(path)) < tolerance &&
            fabs(p->direction[0] - path->direction[0]) < tolerance &&
            fabs(p->direction[1] - path->direction[1]) < tolerance &&
            fabs(p->direction[2] - path->direction[2]) < tolerance)
            return true;
    return false;
}
