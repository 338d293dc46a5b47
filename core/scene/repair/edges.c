/* Finds the wedges of space between the faces round each segment, and joins those in line. */
#include "base/numbers.h"
#include "scene/buckets.h"
#include "scene/rays/crossing.h"
#include "scene/repair/sectors.h"

typedef struct {
    int from, to, walls[2];
    double angle_rad;
    bool normal_flipped; /* the wedge starts behind walls[0] */
    qs_rim rim;
    double cut[2];
    bool has_previous, used;
    int next;
} wedge;

typedef struct {
    qs_repair *repair;
    wedge *wedges;
    int count;
    size_t capacity;
} edge_finder;

static bool starts_behind(const qs_repair *repair, qs_sector s)
{
    qs_vec3 inwards = qs_vec3_cross(qs_direction_of(repair, s.from, s.to), s.leaves[0].tangent);
    return qs_vec3_dot(inwards, repair->geometry->walls[s.leaves[0].wall].normal) < 0;
}

/* Stores a sector the one way round that its neighbours in line will have too. */
static bool add_wedge(void *finder, qs_sector s)
{
    edge_finder *f = finder;
    bool one_wall = s.leaves[0].wall == s.leaves[1].wall;
    if (s.angle_rad < QS_FLAT_RAD || (one_wall && s.angle_rad < 1.5 * QS_PI))
        return true;
    if (one_wall ? starts_behind(f->repair, s) : s.leaves[0].wall > s.leaves[1].wall)
        s = qs_sector_reversed(s);
    if (!qs_grow(&f->wedges, &f->capacity, f->count + 1, sizeof(wedge), f->repair->error))
        return false;
    f->wedges[f->count++] = (wedge){.from = s.from,
                                    .to = s.to,
                                    .walls = {s.leaves[0].wall, s.leaves[1].wall},
                                    .angle_rad = s.angle_rad,
                                    .normal_flipped = starts_behind(f->repair, s),
                                    .rim = s.rim,
                                    .cut = {s.cut[0], s.cut[1]},
                                    .next = -1};
    return true;
}

/* The faces round a segment, by rising angle; none unless it is the first of its ring. */
static int gather_leaves(const qs_repair *repair, int first, qs_leaf *leaves)
{
    const qs_segment *segments = repair->segments;
    for (int i = segments[first].next_in_ring; i != first; i = segments[i].next_in_ring)
        if (i < first)
            return 0;
    qs_vec3 axis = qs_direction_of(repair, segments[first].from, segments[first].to);
    int count = 0, i = first;
    do {
        qs_leaf next = {repair->triangles[segments[i].triangle].wall};
        next.tangent = qs_vec3_unit(qs_vec3_cross(repair->geometry->walls[next.wall].normal, axis));
        if (segments[i].from != segments[first].from)
            next.tangent = qs_vec3_scale(next.tangent, -1);
        next.angle_rad = count ? qs_angle_about(axis, leaves[0].tangent, next.tangent) : 0;
        int place = count++;
        for (; place > 0 && leaves[place - 1].angle_rad > next.angle_rad; place--)
            leaves[place] = leaves[place - 1];
        leaves[place] = next;
        i = segments[i].next_in_ring;
    } while (i != first);
    return count;
}

static bool find_wedges(edge_finder *f)
{
    const qs_repair *repair = f->repair;
    qs_leaf leaves[QS_MAX_RING];
    for (int s = 0; s < repair->segment_count; s++) {
        int count = gather_leaves(repair, s, leaves);
        for (int i = 0; i < count; i++) {
            double end_rad = i + 1 < count ? leaves[i + 1].angle_rad : 2 * QS_PI;
            qs_sector whole = {repair->segments[s].from,
                               repair->segments[s].to,
                               {leaves[i], leaves[(i + 1) % count]},
                               end_rad - leaves[i].angle_rad,
                               {.wall = -1}};
            if (!qs_sector_divide(repair, whole, add_wedge, f))
                return false;
        }
        if (!qs_repair_continue(repair, s, repair->segment_count))
            return false;
    }
    return true;
}

static uint64_t wedge_key(const wedge *w, int point)
{
    return qs_key_with(qs_key_with(qs_key_with(0, w->walls[0]), w->walls[1]), point);
}

static bool in_line(const qs_repair *repair, const wedge *a, const wedge *b)
{
    return qs_vec3_distance(qs_direction_of(repair, a->from, a->to),
                            qs_direction_of(repair, b->from, b->to)) < QS_IN_LINE_RAD;
}

static bool continues(const qs_repair *repair, const wedge *a, const wedge *b)
{
    return a->to == b->from && a->cut[1] == 0 && b->cut[0] == 0 && a->rim.wall == b->rim.wall &&
           a->walls[0] == b->walls[0] && a->walls[1] == b->walls[1] &&
           a->normal_flipped == b->normal_flipped &&
           fabs(a->angle_rad - b->angle_rad) < QS_IN_LINE_RAD && in_line(repair, a, b);
}

static bool link_wedges(edge_finder *f)
{
    qs_buckets starts;
    if (!qs_buckets_init(&starts, f->count, f->repair->error))
        return false;
    for (int i = 0; i < f->count; i++)
        qs_buckets_add(&starts, wedge_key(&f->wedges[i], f->wedges[i].from), i);
    for (int i = 0; i < f->count; i++) {
        wedge *w = &f->wedges[i];
        w->next = qs_buckets_first(&starts, wedge_key(w, w->to));
        while (w->next >= 0 && !continues(f->repair, w, &f->wedges[w->next]))
            w->next = starts.next[w->next];
        if (w->next >= 0)
            f->wedges[w->next].has_previous = true;
    }
    qs_buckets_free(&starts);
    return true;
}

static qs_vec3 end_of(const qs_repair *repair, const wedge *w, int end)
{
    qs_vec3 points[2] = {repair->points[w->from], repair->points[w->to]};
    return qs_vec3_mix(points[end], points[!end], w->cut[end]);
}

/* A corner of many flattened walls cannot lie in them all. It is moved into these two, if that is
 * near, so that a path over the edge is exactly as long as the reflection that it continues. */
static qs_vec3 onto_both_planes(const qs_geometry *geometry, const int walls[2], qs_vec3 point)
{
    const qs_wall *a = &geometry->walls[walls[0]], *b = &geometry->walls[walls[1]];
    point = qs_vec3_step(point, a->normal, -qs_height_above(a, point));
    qs_vec3 way = qs_vec3_step(b->normal, a->normal, -qs_vec3_dot(a->normal, b->normal));
    double sine = qs_vec3_length(way), height_m = qs_height_above(b, point);
    bool is_near = sine > QS_IN_LINE_RAD && fabs(height_m) < sine * geometry->tolerance_m;
    return is_near ? qs_vec3_step(point, way, -height_m / (sine * sine)) : point;
}

/* Adds the edge from a wedge through those that continue it. */
static bool take_edge(edge_finder *f, wedge *first)
{
    qs_repair *repair = f->repair;
    const qs_geometry *geometry = repair->geometry;
    wedge *last = first;
    first->used = true;
    while (last->next >= 0 && !f->wedges[last->next].used &&
           in_line(repair, first, &f->wedges[last->next])) {
        last = &f->wedges[last->next];
        last->used = true;
    }
    qs_edge edge = {.start = end_of(repair, first, 0),
                    .end = end_of(repair, last, 1),
                    .angle_rad = first->angle_rad,
                    .walls = {first->walls[0], first->walls[1]}};
    if (first->rim.wall >= 0 && !qs_repair_close_gap(repair, &first->rim, &edge))
        return false;
    edge.start = onto_both_planes(geometry, edge.walls, edge.start);
    edge.end = onto_both_planes(geometry, edge.walls, edge.end);
    qs_vec3 axis = qs_vec3_unit(qs_vec3_sub(edge.end, edge.start));
    edge.normal =
        qs_vec3_scale(geometry->walls[edge.walls[0]].normal, first->normal_flipped ? -1 : 1);
    edge.tangent = qs_vec3_unit(qs_vec3_cross(edge.normal, axis));
    return qs_repair_add_edge(repair, edge);
}

static bool store_edges(edge_finder *f)
{
    /* The second round picks up what is left of slowly bending rims. */
    for (int i = 0; i < 2 * f->count; i++) {
        wedge *w = &f->wedges[i % f->count];
        if (w->used || (w->has_previous && i < f->count))
            continue;
        if (!take_edge(f, w) || !qs_repair_continue(f->repair, 1, 1))
            return false;
    }
    return true;
}

bool qs_repair_find_edges(qs_repair *repair)
{
    edge_finder finder = {.repair = repair};
    bool ok = find_wedges(&finder) && link_wedges(&finder) && store_edges(&finder);
    qs_free(finder.wedges);
    return ok;
}
