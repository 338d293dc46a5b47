/* Image sources after Allen and Berkley, in any polyhedron as by Borish. */
#include "early/chain.h"

#define NUDGE_SHARE 5e-7

/* Walls of more pieces than this are searched through the geometry's tree. */
enum { FEW_PIECES = 6 };

static bool near_bounds(const qs_bounds *bounds, qs_vec3 point, double margin)
{
    return point.x >= bounds->low.x - margin && point.x <= bounds->high.x + margin &&
           point.y >= bounds->low.y - margin && point.y <= bounds->high.y + margin &&
           point.z >= bounds->low.z - margin && point.z <= bounds->high.z + margin;
}

typedef struct {
    const qs_geometry *geometry;
    qs_vec3 point;
    int plane, top_wall; /* -1 while there is none */
} wall_query;

static double note_piece(void *context, int piece, double reach)
{
    wall_query *query = context;
    int wall = query->geometry->pieces[piece].wall;
    if (query->geometry->walls[wall].plane == query->plane &&
        (query->top_wall < 0 || qs_wall_covers(query->geometry, wall, query->top_wall)) &&
        qs_piece_contains(query->geometry, piece, query->point))
        query->top_wall = wall;
    return reach;
}

int qs_top_wall_at(const qs_geometry *geometry, int index, qs_vec3 point)
{
    const qs_wall *wall = &geometry->walls[index];
    wall_query query = {geometry, point, wall->plane, -1};
    bool alone = geometry->planes[wall->plane].first_wall == index && wall->next_on_plane < 0;
    if (alone && wall->piece_count <= FEW_PIECES) {
        for (int i = 0; i < wall->piece_count; i++)
            note_piece(&query, wall->first_piece + i, 0);
    } else {
        qs_tree_walk(&geometry->tree, point, wall->normal, 0, note_piece, &query);
    }
    return query.top_wall;
}

bool qs_wall_holds(const qs_geometry *geometry, int index, qs_vec3 point)
{
    return near_bounds(&geometry->walls[index].bounds, point, geometry->tolerance_m) &&
           qs_top_wall_at(geometry, index, point) == index;
}

bool qs_chain_reaches(const qs_chain *chain, const qs_rays *rays, qs_vec3 target)
{
    const qs_geometry *geometry = qs_rays_geometry(rays);
    qs_vec3 points[QS_MAX_CHAIN + 2];
    points[0] = chain->images[0];
    points[chain->count + 1] = target;
    for (int i = chain->count; i > 0; i--) {
        int wall = chain->walls[i - 1];
        if (!qs_wall_crossing(&geometry->walls[wall], chain->images[i], points[i + 1],
                              &points[i]) ||
            !qs_wall_holds(geometry, wall, points[i]))
            return false;
    }
    for (int i = chain->count; i >= 0; i--)
        if (qs_rays_blocked(rays, points[i], points[i + 1]))
            return false;
    return true;
}

bool qs_chain_follow(qs_chain *chain, const qs_rays *rays, qs_vec3 start, qs_vec3 image,
                     qs_vec3 target, int count, double miss_m)
{
    const qs_geometry *geometry = qs_rays_geometry(rays);
    double left_m = qs_vec3_distance(image, target);
    qs_vec3 heading = qs_vec3_unit(qs_vec3_sub(image, target));
    qs_vec3 point = target;
    for (int i = count - 1; i >= 0; i--) {
        qs_hit hit;
        if (!qs_rays_nearest(rays, point, heading, left_m, &hit))
            return false;
        qs_vec3 normal = geometry->walls[hit.wall].normal;
        chain->walls[i] = hit.wall;
        left_m -= hit.distance_m;
        point = qs_vec3_step(point, heading, hit.distance_m);
        heading = qs_vec3_step(heading, normal, -2 * qs_vec3_dot(normal, heading));
    }
    chain->images[0] = start;
    for (chain->count = 0; chain->count < count;)
        qs_chain_extend(chain, geometry, chain->walls[chain->count]);
    /* A ray that was aimed right has tested every leg but one. */
    double missed_m = qs_vec3_distance(chain->images[count], image);
    if (missed_m < 1e-11 * geometry->size_m)
        return !qs_rays_blocked(rays, start, point);
    return missed_m < miss_m && qs_chain_reaches(chain, rays, target);
}

qs_vec3 qs_chain_image(const qs_chain *chain, const qs_geometry *geometry, qs_vec3 start)
{
    for (int i = 0; i < chain->count; i++)
        start = qs_wall_mirror(&geometry->walls[chain->walls[i]], start);
    return start;
}

qs_vec3 qs_chain_departure(const qs_chain *chain, const qs_geometry *geometry, qs_vec3 heading)
{
    for (int i = chain->count - 1; i >= 0; i--) {
        qs_vec3 normal = geometry->walls[chain->walls[i]].normal;
        heading = qs_vec3_step(heading, normal, -2 * qs_vec3_dot(normal, heading));
    }
    return heading;
}

qs_vec3 qs_nudge(const qs_geometry *geometry, qs_vec3 point, int which, bool *inside)
{
    static const qs_vec3 skew[2] = {{0.8191725134, 0.6710436067, 0.5497004779},
                                    {0.4142135624, 0.7320508076, 0.9189385332}};
    qs_vec3 step = qs_vec3_scale(skew[which], NUDGE_SHARE * geometry->size_m);
    qs_vec3 middle = qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5);
    step.x = point.x > middle.x ? -step.x : step.x;
    step.y = point.y > middle.y ? -step.y : step.y;
    step.z = point.z > middle.z ? -step.z : step.z;
    for (int flips = 0; geometry->closed && flips < 8; flips++) {
        qs_vec3 moved = {flips & 1 ? point.x - step.x : point.x + step.x,
                         flips & 2 ? point.y - step.y : point.y + step.y,
                         flips & 4 ? point.z - step.z : point.z + step.z};
        *inside = qs_geometry_contains(geometry, moved);
        if (*inside)
            return moved;
    }
    *inside = false;
    return qs_vec3_add(point, step);
}
