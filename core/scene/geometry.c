#include "scene/geometry.h"

#include "base/memory.h"
#include "scene/rays/crossing.h"
#include "scene/spaces.h"

const qs_geometry *qs_geometry_retain(const qs_geometry *geometry)
{
    if (geometry)
        atomic_fetch_add(&geometry->spaces->references, 1);
    return geometry;
}

void qs_geometry_release(const qs_geometry *geometry)
{
    if (!geometry || atomic_fetch_sub(&geometry->spaces->references, 1) > 1)
        return;
    qs_spaces *spaces = geometry->spaces;
    qs_geometry *last = spaces->views;
    qs_free(last->planes);
    qs_free(last->walls);
    qs_free(last->pieces);
    qs_free(last->outlines);
    qs_free(last->corners);
    qs_free(last->edges);
    qs_free(last->materials);
    qs_tree_free(&last->tree);
    for (int i = 0; i < spaces->count; i++)
        qs_free(spaces->views[i].material_areas_m2);
    qs_free(spaces->cells);
    qs_free(spaces);
}

qs_bounds qs_piece_bounds(const qs_geometry *geometry, int piece)
{
    const qs_polygon *polygon = &geometry->pieces[piece];
    qs_bounds bounds = qs_bounds_empty();
    for (int i = 0; i < polygon->corner_count; i++)
        bounds = qs_bounds_with(bounds, geometry->corners[polygon->first_corner + i]);
    return bounds;
}

bool qs_piece_contains(const qs_geometry *geometry, int piece, qs_vec3 point)
{
    const qs_polygon *polygon = &geometry->pieces[piece];
    const qs_vec3 *corners = geometry->corners + polygon->first_corner;
    qs_vec3 normal = geometry->walls[polygon->wall].normal;
    double rounding = 1e-14 * geometry->size_m * geometry->size_m;
    qs_vec3 from = qs_vec3_sub(corners[polygon->corner_count - 1], point);
    for (int i = 0; i < polygon->corner_count; i++) {
        qs_vec3 to = qs_vec3_sub(corners[i], point);
        if (!(qs_vec3_dot(qs_vec3_cross(from, to), normal) >= -rounding))
            return false;
        from = to;
    }
    return true;
}

static double visit_for_nearest(void *context, int piece, double reach)
{
    qs_ray_query *ray = context;
    return qs_ray_try(ray, piece) ? ray->hit.distance_m : reach;
}

bool qs_geometry_nearest(const qs_geometry *geometry, qs_vec3 origin, qs_vec3 direction,
                         double reach_m, qs_hit *hit)
{
    qs_ray_query ray = {geometry, origin, direction, {reach_m, -1, -1}};
    qs_tree_walk(&geometry->tree, origin, direction, reach_m, visit_for_nearest, &ray);
    *hit = ray.hit;
    return hit->piece >= 0;
}

typedef struct {
    const qs_geometry *geometry;
    qs_vec3 from, to;
    int blocker;
} segment_query;

static double visit_for_blocker(void *context, int piece, double reach)
{
    segment_query *segment = context;
    if (!qs_piece_blocks(segment->geometry, piece, segment->from, segment->to))
        return reach;
    segment->blocker = piece;
    return -1;
}

int qs_find_blocker(const qs_geometry *geometry, qs_vec3 from, qs_vec3 to)
{
    segment_query segment = {geometry, from, to, -1};
    qs_tree_walk(&geometry->tree, from, qs_vec3_sub(to, from), 1, visit_for_blocker, &segment);
    return segment.blocker;
}

bool qs_geometry_blocked(const qs_geometry *geometry, qs_vec3 from, qs_vec3 to)
{
    return qs_find_blocker(geometry, from, to) >= 0;
}
