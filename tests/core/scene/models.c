#include "models.h"

void add_polygon(qs_mesh *mesh, const char *material, const double *xyz, int count)
{
    int corners[QS_FACE_MAX_CORNERS];
    for (int i = 0; i < count; i++, xyz += 3) {
        corners[i] = mesh->vertex_count;
        assert_true(qs_mesh_add_vertex(mesh, (qs_vec3){xyz[0], xyz[1], xyz[2]}, NULL));
    }
    assert_true(
        qs_mesh_add_face(mesh, corners, count, qs_mesh_material(mesh, material, NULL), NULL));
}

void add_panel(qs_mesh *mesh, const char *material, qs_vec3 corner, qs_vec3 u, qs_vec3 v, int cuts)
{
    for (int cell = 0; cell < cuts * cuts; cell++) {
        qs_vec3 p[4];
        for (int k = 0; k < 4; k++) {
            int along_u = cell % cuts + k % 2, along_v = cell / cuts + k / 2;
            p[k] = qs_vec3_step(qs_vec3_step(corner, u, (double)along_u / cuts), v,
                                (double)along_v / cuts);
        }
        for (int k = 1; k < 3; k++)
            add_polygon(
                mesh, material,
                (double[]){p[0].x, p[0].y, p[0].z, p[k].x, p[k].y, p[k].z, p[3].x, p[3].y, p[3].z},
                3);
    }
}

void add_box(qs_mesh *mesh, qs_vec3 low, qs_vec3 size, int sides, int cuts)
{
    qs_vec3 axes[3] = {{size.x, 0, 0}, {0, size.y, 0}, {0, 0, size.z}};
    for (int side = 0; side < 6; side++)
        if (sides >> side & 1)
            add_panel(mesh, "box", qs_vec3_step(low, axes[side / 2], side % 2),
                      axes[(side / 2 + 1) % 3], axes[(side / 2 + 2) % 3], cuts);
}

qs_vec3 turned(qs_vec3 point, double angle_rad)
{
    double c = cos(angle_rad), s = sin(angle_rad);
    return (qs_vec3){c * point.x - s * point.y, s * point.x + c * point.y, point.z};
}

const qs_geometry *tidied(qs_mesh *mesh)
{
    const qs_geometry *geometry = qs_geometry_from_mesh(mesh, NULL, NULL);
    assert_non_null(geometry);
    qs_mesh_free(mesh);
    return geometry;
}

int edges_of(const qs_geometry *geometry, double degrees)
{
    int count = 0;
    for (int i = 0; i < geometry->edge_count; i++)
        count += geometry->edges[i].in_room &&
                 fabs(geometry->edges[i].angle_rad - qs_radians(degrees)) < 1e-3;
    return count;
}

double next_share(unsigned *seed)
{
    *seed = *seed * 1664525u + 1013904223u;
    return (*seed >> 8) / 16777216.0;
}

qs_vec3 next_point(unsigned *seed, qs_bounds within)
{
    qs_vec3 point = qs_bounds_extent(within);
    point.x *= next_share(seed);
    point.y *= next_share(seed);
    point.z *= next_share(seed);
    return qs_vec3_add(within.low, point);
}
