/* Faces become triangles, by clipping ears; empty and repeated ones are dropped. */
#include "scene/buckets.h"
#include "scene/repair/repair.h"

/* Ear clipping is cubic at worst; real faces take a tiny share of this many tests in all. */
#define MAX_TESTS 500000000

typedef struct {
    int point, previous, next;
    double u, v; /* in the face's plane, where it runs counter-clockwise */
    bool clipped;
} corner;

typedef struct {
    qs_repair *repair;
    corner corners[QS_FACE_MAX_CORNERS];
    int hollows[QS_FACE_MAX_CORNERS]; /* corners that are not convex: only they can spoil an ear */
    int corner_count, hollow_count, material;
    int64_t tests;
    qs_buckets seen;
    uint64_t *seen_keys;
    int seen_count;
} clipper;

/* False if a face with these points, in whatever order, came before. */
static bool is_new(clipper *c, uint64_t key)
{
    for (int i = qs_buckets_first(&c->seen, key); i >= 0; i = c->seen.next[i])
        if (c->seen_keys[i] == key)
            return false;
    c->seen_keys[c->seen_count] = key;
    qs_buckets_add(&c->seen, key, c->seen_count++);
    return true;
}

static void add_triangle(clipper *c, int first, int second, int third)
{
    qs_repair *repair = c->repair;
    qs_triangle triangle = {
        {c->corners[first].point, c->corners[second].point, c->corners[third].point}, c->material};
    uint64_t key = 0;
    double longest_m = 0;
    repair->triangles[repair->triangle_count] = triangle;
    for (int i = 0; i < 3; i++) {
        key += qs_key_with(0, triangle.points[i]);
        longest_m = fmax(longest_m, qs_vec3_distance(repair->points[triangle.points[i]],
                                                     repair->points[triangle.points[(i + 1) % 3]]));
    }
    double area_m2 = qs_vec3_length(qs_repair_area_vector(repair, repair->triangle_count));
    if (2 * area_m2 > 0.5 * repair->geometry->tolerance_m * longest_m && is_new(c, key))
        repair->triangle_count++;
}

static double left_turn(const corner *a, const corner *b, const corner *c)
{
    return (b->u - a->u) * (c->v - a->v) - (b->v - a->v) * (c->u - a->u);
}

static double turn_at(const clipper *c, int at)
{
    const corner *tip = &c->corners[at];
    return left_turn(&c->corners[tip->previous], tip, &c->corners[tip->next]);
}

/* Turns below this are rounding. */
static double least_turn(const clipper *c)
{
    return 1e-14 * c->repair->geometry->size_m * c->repair->geometry->size_m;
}

static bool is_ear(clipper *c, int at)
{
    const corner *tip = &c->corners[at];
    const corner *before = &c->corners[tip->previous], *after = &c->corners[tip->next];
    double least = least_turn(c);
    c->tests++;
    if (before->point == after->point || tip->point == after->point)
        return true; /* what is left of a bridge to a hole */
    if (turn_at(c, at) <= least)
        return false;
    for (int i = 0; i < c->hollow_count; i++) {
        const corner *other = &c->corners[c->hollows[i]];
        c->tests++;
        if (other->clipped || other->point == tip->point || other->point == before->point ||
            other->point == after->point)
            continue;
        if (left_turn(before, tip, other) >= -least && left_turn(tip, after, other) >= -least &&
            left_turn(after, before, other) >= -least)
            return false;
    }
    return true;
}

/* A face that crosses itself may have no ear; then its flattest corner does least harm. */
static int find_ear(clipper *c, int start)
{
    int at = start, flattest = start;
    do {
        if (is_ear(c, at))
            return at;
        if (fabs(turn_at(c, at)) < fabs(turn_at(c, flattest)))
            flattest = at;
        at = c->corners[at].next;
    } while (at != start);
    return flattest;
}

static void flatten(clipper *c)
{
    const qs_vec3 *points = c->repair->points;
    qs_vec3 origin = points[c->corners[0].point], area = {0, 0, 0};
    for (int i = 2; i < c->corner_count; i++)
        area = qs_vec3_add(area, qs_area_vector(origin, points[c->corners[i - 1].point],
                                                points[c->corners[i].point]));
    int axis = fabs(area.x) > fabs(area.y) ? 0 : 1;
    axis = fabs(area.z) > fabs(qs_vec3_at(area, axis)) ? 2 : axis;
    for (int i = 0; i < c->corner_count; i++) {
        corner *at = &c->corners[i];
        qs_vec3 p = qs_vec3_sub(points[at->point], origin);
        at->u = qs_vec3_at(p, (axis + 1) % 3);
        at->v = qs_vec3_at(p, (axis + 2) % 3) * copysign(1, qs_vec3_at(area, axis));
        at->previous = (i + c->corner_count - 1) % c->corner_count;
        at->next = (i + 1) % c->corner_count;
    }
    c->hollow_count = 0;
    for (int i = 0; i < c->corner_count; i++)
        if (turn_at(c, i) <= least_turn(c))
            c->hollows[c->hollow_count++] = i;
}

/* False for a face that is empty or repeated. */
static bool load_face(clipper *c, const qs_face *face)
{
    c->corner_count = 0;
    c->material = face->material;
    const int *vertices = c->repair->mesh->indices + face->first;
    uint64_t key = 0;
    for (int i = 0; i < face->count; i++) {
        int point = c->repair->point_of_vertex[vertices[i]];
        if (point == c->repair->point_of_vertex[vertices[(i + 1) % face->count]])
            continue;
        c->corners[c->corner_count++] = (corner){.point = point};
        key += qs_key_with(0, point);
    }
    return c->corner_count == 3 || (c->corner_count > 3 && is_new(c, key));
}

static bool split_face(clipper *c, int face)
{
    if (!load_face(c, &c->repair->mesh->faces[face]))
        return true;
    flatten(c);
    int at = 1;
    for (int left = c->corner_count; left >= 3; left--) {
        if (c->tests > MAX_TESTS)
            return qs_fail(c->repair->error,
                           "the faces are too intricate to split; export them as triangles");
        if (!qs_repair_continue(c->repair, face, c->repair->mesh->face_count))
            return false;
        at = left > 3 ? find_ear(c, at) : at;
        corner *tip = &c->corners[at];
        add_triangle(c, tip->previous, at, tip->next);
        tip->clipped = true;
        c->corners[tip->previous].next = tip->next;
        c->corners[tip->next].previous = tip->previous;
        at = c->corners[tip->next].next; /* skipping one avoids fans of slivers */
    }
    return true;
}

bool qs_repair_triangulate(qs_repair *repair)
{
    const qs_mesh *mesh = repair->mesh;
    int most_triangles = mesh->index_count - 2 * mesh->face_count;
    int most_keys = most_triangles + mesh->face_count;
    repair->triangles = qs_alloc(most_triangles, sizeof(qs_triangle), repair->error);
    clipper *c = repair->triangles ? qs_alloc(1, sizeof *c, repair->error) : NULL;
    if (!c)
        return false;
    c->repair = repair;
    c->seen_keys = qs_alloc(most_keys, sizeof(uint64_t), repair->error);
    bool ok = c->seen_keys && qs_buckets_init(&c->seen, most_keys, repair->error);
    for (int face = 0; ok && face < mesh->face_count; face++)
        ok = split_face(c, face);
    qs_buckets_free(&c->seen);
    qs_free(c->seen_keys);
    qs_free(c);
    if (ok && repair->triangle_count == 0)
        return qs_fail(repair->error, "none of the model's faces has any area");
    return ok;
}
