/* Rooms from a floor plan and a height. */
#include "base/memory.h"
#include "scene/repair/repair.h"

/* A plan is exact but for the single precision of Pd's numbers. */
#define PLAN_TOLERANCE 1e-6
#define LEAST_SHARE 1e-4 /* of the room's size, for its height and for gaps in the plan */

static double distance_to_side(qs_vec3 point, qs_vec3 a, qs_vec3 b)
{
    qs_vec3 side = qs_vec3_sub(b, a);
    double share = qs_vec3_dot(qs_vec3_sub(point, a), side) / qs_vec3_dot(side, side);
    return qs_vec3_distance(point, qs_vec3_mix(a, b, share < 0 ? 0 : share > 1 ? 1 : share));
}

static bool straddles(qs_vec3 a, qs_vec3 b, qs_vec3 c, qs_vec3 d, double least_m2)
{
    double first = qs_area_vector(a, b, c).z, second = qs_area_vector(a, b, d).z;
    return first * second < 0 && fabs(first) > least_m2 && fabs(second) > least_m2;
}

static bool check_plan(const qs_vec3 *p, int count, double height_m, qs_error *error)
{
    qs_bounds bounds = {p[0], {p[0].x, p[0].y, height_m}};
    for (int i = 0; i < count; i++)
        bounds = qs_bounds_with(bounds, p[i]);
    double least_m = LEAST_SHARE * qs_vec3_distance(bounds.low, bounds.high);
    if (height_m < least_m)
        return qs_fail(error, "a height of %g m is too low for this plan; %g m or more is allowed",
                       height_m, least_m);
    for (int i = 0; i < count; i++) {
        qs_vec3 a = p[i], b = p[(i + 1) % count];
        for (int j = (i + 2) % count; j != i; j = (j + 1) % count) {
            qs_vec3 c = p[j], d = p[(j + 1) % count];
            if (distance_to_side(c, a, b) < least_m)
                return qs_fail(error, "the corner at %g %g touches the side from %g %g to %g %g",
                               c.x, c.y, a.x, a.y, b.x, b.y);
            if (straddles(a, b, c, d, 1e-6 * least_m * least_m) && straddles(c, d, a, b, 0))
                return qs_fail(error,
                               "the sides from %g %g and from %g %g cross; give the corners in "
                               "order round the room",
                               a.x, a.y, c.x, c.y);
        }
    }
    return true;
}

/* Leaves out a corner that repeats the next, such as a last one that closes the plan. */
static bool add_floor_corners(qs_mesh *mesh, const double *xy, int count, qs_error *error)
{
    for (int i = 0; i < count; i++) {
        const double *corner = xy + 2 * i, *next = xy + 2 * ((i + 1) % count);
        if ((corner[0] != next[0] || corner[1] != next[1]) &&
            !qs_mesh_add_vertex(mesh, (qs_vec3){corner[0], corner[1], 0}, error))
            return false;
    }
    return mesh->vertex_count >= 3 ||
           qs_fail(error, "a plan needs 3 different corners, not %d", mesh->vertex_count);
}

static bool add_named_face(qs_mesh *mesh, const char *name, const int *corners, int count,
                           qs_error *error)
{
    int material = qs_mesh_material(mesh, name, error);
    return material >= 0 && qs_mesh_add_face(mesh, corners, count, material, error);
}

static bool extrude(qs_mesh *mesh, double height_m, qs_error *error)
{
    int count = mesh->vertex_count, floor[QS_PLAN_MAX_CORNERS], ceiling[QS_PLAN_MAX_CORNERS];
    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        floor[i] = i;
        ceiling[i] = 2 * count - 1 - i;
        qs_vec3 top = {mesh->vertices[i].x, mesh->vertices[i].y, height_m};
        if (!qs_mesh_add_vertex(mesh, top, error) ||
            !add_named_face(mesh, "walls", (int[]){i, count + i, count + next, next}, 4, error))
            return false;
    }
    return add_named_face(mesh, "floor", floor, count, error) &&
           add_named_face(mesh, "ceiling", ceiling, count, error);
}

const qs_geometry *qs_geometry_polygon(double height_m, const double *xy, int corner_count,
                                       qs_error *error)
{
    if (corner_count < 3 || corner_count > QS_PLAN_MAX_CORNERS) {
        qs_error_set(error, "a plan has %d corners; 3 to %d are allowed", corner_count,
                     QS_PLAN_MAX_CORNERS);
        return NULL;
    }
    if (!(height_m > 0)) {
        qs_error_set(error, "the height is %g m; it must be above 0", height_m);
        return NULL;
    }
    qs_mesh mesh = {0};
    bool ok = add_floor_corners(&mesh, xy, corner_count, error) &&
              check_plan(mesh.vertices, mesh.vertex_count, height_m, error) &&
              extrude(&mesh, height_m, error);
    const qs_geometry *geometry =
        ok ? qs_repair_mesh(&mesh, (qs_repair_options){PLAN_TOLERANCE, .is_room = true}, NULL,
                            error)
           : NULL;
    qs_mesh_free(&mesh);
    return geometry;
}

const qs_geometry *qs_geometry_box(qs_vec3 size, qs_error *error)
{
    double least_m = LEAST_SHARE * qs_vec3_length(size);
    if (!(size.x > least_m && size.y > least_m && size.z > least_m)) {
        qs_error_set(error,
                     "a box of %g by %g by %g m; each side must be above 0, and above %g of "
                     "the diagonal",
                     size.x, size.y, size.z, LEAST_SHARE);
        return NULL;
    }
    return qs_geometry_polygon(size.z, (double[]){0, 0, size.x, 0, size.x, size.y, 0, size.y}, 4,
                               error);
}
