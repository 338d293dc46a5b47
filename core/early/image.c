/* Every chain of walls that face each other: Borish, "Extension of the image model to arbitrary
 * polyhedra" (1984). */
#include "early/image.h"

enum { IMAGES_PER_CHECK = 1 << 16 };

/* One pass, which reports the paths of exactly one order. */
typedef struct {
    const qs_search *search;
    const qs_geometry *geometry;
    qs_chain chain;
    int order;
    double chains;                   /* of full length, so far */
    double tried, expected, checked; /* images of full length */
    qs_task *task;
    qs_error *error;
} pass;

/* Whether part of a wall may lie on the side of another's plane that has the sign of `side`. */
static bool reaches_side(const qs_wall *wall, const qs_wall *other, double side)
{
    qs_vec3 furthest = qs_bounds_furthest(&wall->bounds, qs_vec3_scale(other->normal, side));
    return qs_wall_height(other, furthest) * side > 0;
}

static bool may_follow(const pass *p, int depth, const qs_wall *wall)
{
    if (p->search->plan_only && qs_wall_is_level(wall))
        return false;
    if (depth == 0)
        return true;
    const qs_wall *last = &p->geometry->walls[p->chain.walls[depth - 1]];
    qs_vec3 image = p->chain.images[depth];
    return wall->plane != last->plane && reaches_side(wall, last, -qs_wall_height(last, image)) &&
           reaches_side(last, wall, qs_wall_height(wall, image));
}

static bool keep_going(pass *p)
{
    p->tried += p->geometry->wall_count;
    if (p->tried - p->checked < IMAGES_PER_CHECK)
        return true;
    p->checked = p->tried;
    double done = p->order == p->search->order ? p->tried / p->expected : 0;
    return qs_task_continue(p->task, done, p->error);
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the order */
static bool extend(pass *p, int depth)
{
    const qs_search *search = p->search;
    if (depth == p->order) {
        p->chains++;
        return !qs_chain_reaches(&p->chain, search->rays, search->receiver) ||
               search->found(search->context, &p->chain, p->error);
    }
    for (int index = 0; index < p->geometry->wall_count; index++) {
        const qs_wall *wall = &p->geometry->walls[index];
        if (!may_follow(p, depth, wall))
            continue;
        p->chain.walls[depth] = index;
        p->chain.images[depth + 1] = qs_wall_mirror(wall, p->chain.images[depth]);
        if (!extend(p, depth + 1))
            return false;
    }
    return depth + 1 < p->order || keep_going(p);
}

bool qs_image_search(const qs_search *search, int *reached, qs_task *task, qs_error *error)
{
    pass p = {
        .search = search, .geometry = qs_rays_geometry(search->rays), .task = task, .error = error};
    p.chain.images[0] = search->source;
    for (p.order = 0; p.order <= search->order; p.order++) {
        p.expected = p.chains * p.geometry->wall_count;
        if (p.expected > QS_MAX_IMAGES)
            break;
        p.chains = p.tried = p.checked = 0;
        p.chain.count = p.order;
        if (!extend(&p, 0))
            return false;
    }
    *reached = p.order - 1;
    return true;
}
