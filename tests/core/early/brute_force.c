#include "rooms.h"

#include "support/testing.h"

enum { EDGE = -1, MAX_STEPS = 8 };

typedef struct {
    const room *room;
    const qs_edge *edge;
    int steps[MAX_STEPS]; /* faces, and perhaps EDGE */
    qs_path_set *found;
} search;

static qs_vec3 corner(const search *s, int face, int which)
{
    const qs_mesh *mesh = &s->room->mesh;
    return mesh->vertices[mesh->indices[mesh->faces[face].first + which]];
}

static qs_vec3 mirrored(const search *s, int face, qs_vec3 point)
{
    qs_vec3 a = corner(s, face, 0);
    qs_vec3 normal =
        qs_vec3_cross(qs_vec3_sub(corner(s, face, 1), a), qs_vec3_sub(corner(s, face, 2), a));
    return qs_vec3_step(point, normal,
                        2 * qs_vec3_dot(qs_vec3_sub(a, point), normal) /
                            qs_vec3_dot(normal, normal));
}

/* By Cramer's rule; the ends of the line do not count. */
static bool pierces(const search *s, int face, qs_vec3 from, qs_vec3 to, qs_vec3 *at)
{
    qs_vec3 a = corner(s, face, 0);
    qs_vec3 ab = qs_vec3_sub(corner(s, face, 1), a);
    qs_vec3 ac = qs_vec3_sub(corner(s, face, 2), a);
    qs_vec3 back = qs_vec3_sub(from, to);
    qs_vec3 start = qs_vec3_sub(from, a);
    double volume = qs_vec3_dot(back, qs_vec3_cross(ab, ac));
    double t = qs_vec3_dot(start, qs_vec3_cross(ab, ac)) / volume;
    double u = qs_vec3_dot(back, qs_vec3_cross(start, ac)) / volume;
    double v = qs_vec3_dot(back, qs_vec3_cross(ab, start)) / volume;
    *at = qs_vec3_mix(from, to, t);
    return t > 1e-9 && t < 1 - 1e-9 && u >= 0 && v >= 0 && u + v <= 1;
}

static bool is_clear(const search *s, qs_vec3 from, qs_vec3 to)
{
    qs_vec3 at;
    for (int face = 0; face < s->room->mesh.face_count; face++)
        if (pierces(s, face, from, to, &at))
            return false;
    return true;
}

static qs_vec3 image_of(const search *s, qs_vec3 point, int first, int count, int stride)
{
    for (int i = 0; i < count; i++)
        point = mirrored(s, s->steps[first + i * stride], point);
    return point;
}

static bool arrives(const search *s, qs_vec3 start, int first, int count, int stride, qs_vec3 end)
{
    for (qs_vec3 at; count > 0; count--, end = at)
        if (!pierces(s, s->steps[first + (count - 1) * stride],
                     image_of(s, start, first, count, stride), end, &at) ||
            !is_clear(s, at, end))
            return false;
    return is_clear(s, start, end);
}

static void add(const search *s, int order, double length_m, qs_vec3 towards)
{
    qs_vec3 d = qs_vec3_unit(qs_vec3_sub(towards, s->room->acoustics.receiver.position));
    qs_path path = {.delay_ms = length_m / 0.343, .direction = {d.x, d.y, d.z}, .order = order};
    assert_true(qs_path_set_add(s->found, &path, NULL, (int32_t[MAX_STEPS]){0}, NULL));
}

/* Where on the edge the way between two points is shortest, by bisecting its slope. */
static double shortest_share(const qs_edge *edge, qs_vec3 a, qs_vec3 b)
{
    double share = 0.5;
    for (int i = 2; i < 40; i++) {
        qs_vec3 at = qs_vec3_mix(edge->start, edge->end, share);
        qs_vec3 pull =
            qs_vec3_add(qs_vec3_unit(qs_vec3_sub(a, at)), qs_vec3_unit(qs_vec3_sub(b, at)));
        share += copysign(ldexp(1, -i), qs_vec3_dot(pull, qs_vec3_sub(edge->end, edge->start)));
    }
    return share;
}

static bool in_wedge(const qs_edge *edge, qs_vec3 point)
{
    qs_vec3 offset = qs_vec3_sub(point, edge->start);
    return QS_PI - atan2(qs_vec3_dot(offset, edge->normal), -qs_vec3_dot(offset, edge->tangent)) <
           edge->angle_rad;
}

static void try_steps(const search *s, int order, int edge_at)
{
    qs_vec3 source = s->room->acoustics.source.position;
    qs_vec3 receiver = s->room->acoustics.receiver.position;
    if (!s->edge) {
        qs_vec3 image = image_of(s, source, 0, order, 1);
        if (arrives(s, source, 0, order, 1, receiver))
            add(s, order, qs_vec3_distance(image, receiver), image);
    } else if (edge_at >= 0) {
        int after = order - edge_at - 1;
        qs_vec3 a = image_of(s, source, 0, edge_at, 1);
        qs_vec3 b = image_of(s, receiver, order - 1, after, -1);
        double share = shortest_share(s->edge, a, b);
        qs_vec3 apex = qs_vec3_mix(s->edge->start, s->edge->end, share);
        if (share > 1e-9 && share < 1 - 1e-9 && in_wedge(s->edge, a) && in_wedge(s->edge, b) &&
            arrives(s, source, 0, edge_at, 1, apex) &&
            arrives(s, receiver, order - 1, after, -1, apex))
            add(s, order, qs_vec3_distance(a, apex) + qs_vec3_distance(apex, b),
                image_of(s, apex, edge_at + 1, after, 1));
    }
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void try_all(search *s, int order, int edge_at)
{
    try_steps(s, order, edge_at);
    if (order == s->room->settings.order)
        return;
    for (int step = s->edge && edge_at < 0 ? EDGE : 0; step < s->room->mesh.face_count; step++) {
        s->steps[order] = step;
        try_all(s, order + 1, step == EDGE ? order : edge_at);
    }
}

void brute_force(const room *r, const qs_edge *edge, qs_path_set *found)
{
    try_all(&(search){.room = r, .edge = edge, .found = found}, 0, -1);
}
