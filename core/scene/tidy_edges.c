/* Finds the wedges of space between the faces round each segment, and joins those in line. */
#include "base/numbers.h"
#include "scene/buckets.h"
#include "scene/tidy.h"

#define FLAT_RAD 1e-4      /* angles closer than this are the same */
#define IN_LINE_RAD 1e-3   /* the most that one edge may bend */
#define GAP_TOLERANCES 25  /* a wall this near to a rim touches it */
#define PROBE_SHARE 0.4771 /* along a segment; off centre, where models often have a seam */
#define PROBE_MARGIN_RAD 0.05
enum { PROBE_STEPS = 5 };

/* A wall where it leaves a segment. */
typedef struct {
    int wall;
    qs_vec3 tangent;
    double angle_rad;
} leaf;

/* Turning leaves[0] counter-clockwise about the line from `from` to `to` reaches leaves[1]. */
typedef struct {
    int from, to;
    leaf leaves[2];
    double angle_rad;
} sector;

typedef struct {
    int from, to, walls[2];
    double angle_rad;
    bool normal_flipped; /* the wedge starts behind walls[0] */
    bool has_previous, used;
    int next;
} wedge;

typedef struct {
    qs_tidy *tidy;
    wedge *wedges;
    int count;
    size_t capacity;
} edge_finder;

static qs_vec3 direction_of(const qs_tidy *tidy, int from, int to)
{
    return qs_vec3_unit(qs_vec3_sub(tidy->points[to], tidy->points[from]));
}

/* From 0 up to 2 pi. */
static double angle_about(qs_vec3 axis, qs_vec3 from, qs_vec3 to)
{
    double angle = atan2(qs_vec3_dot(axis, qs_vec3_cross(from, to)), qs_vec3_dot(from, to));
    return angle < 0 ? angle + 2 * QS_PI : angle;
}

static qs_vec3 turned(qs_vec3 axis, qs_vec3 tangent, double angle_rad)
{
    return qs_vec3_step(qs_vec3_scale(tangent, cos(angle_rad)), qs_vec3_cross(axis, tangent),
                        sin(angle_rad));
}

static sector reversed(sector s)
{
    return (sector){s.to, s.from, {s.leaves[1], s.leaves[0]}, s.angle_rad};
}

static bool starts_behind(const qs_tidy *tidy, sector s)
{
    qs_vec3 inwards = qs_vec3_cross(direction_of(tidy, s.from, s.to), s.leaves[0].tangent);
    return qs_vec3_dot(inwards, tidy->geometry->walls[s.leaves[0].wall].normal) < 0;
}

/* Stores a sector the one way round that its neighbours in line will have too. */
static bool add_wedge(edge_finder *f, sector s)
{
    bool one_wall = s.leaves[0].wall == s.leaves[1].wall;
    if (s.angle_rad < FLAT_RAD || (one_wall && s.angle_rad < 1.5 * QS_PI))
        return true;
    if (one_wall ? starts_behind(f->tidy, s) : s.leaves[0].wall > s.leaves[1].wall)
        s = reversed(s);
    if (!qs_grow(&f->wedges, &f->capacity, f->count + 1, sizeof(wedge), f->tidy->error))
        return false;
    f->wedges[f->count++] = (wedge){.from = s.from,
                                    .to = s.to,
                                    .walls = {s.leaves[0].wall, s.leaves[1].wall},
                                    .angle_rad = s.angle_rad,
                                    .normal_flipped = starts_behind(f->tidy, s),
                                    .next = -1};
    return true;
}

/* Circles the segment closely, and ends the sector at a wall that runs by without sharing it, as a
 * floor does under a screen. False if there is none. */
static bool cut_short(const qs_tidy *tidy, sector *s)
{
    const qs_geometry *geometry = tidy->geometry;
    qs_vec3 axis = direction_of(tidy, s->from, s->to), tangent = s->leaves[0].tangent;
    qs_vec3 centre = qs_vec3_mix(tidy->points[s->from], tidy->points[s->to], PROBE_SHARE);
    double radius_m = GAP_TOLERANCES * geometry->tolerance_m;
    double step_rad = (s->angle_rad - 2 * PROBE_MARGIN_RAD) / PROBE_STEPS;
    qs_vec3 to = qs_vec3_step(centre, turned(axis, tangent, PROBE_MARGIN_RAD), radius_m);
    for (int i = 1; i <= PROBE_STEPS; i++) {
        qs_vec3 from = to;
        to = qs_vec3_step(centre, turned(axis, tangent, PROBE_MARGIN_RAD + i * step_rad), radius_m);
        qs_vec3 way = qs_vec3_unit(qs_vec3_sub(to, from));
        qs_hit hit;
        if (!qs_geometry_nearest(geometry, from, way, qs_vec3_distance(from, to), &hit) ||
            hit.wall == s->leaves[0].wall || hit.wall == s->leaves[1].wall ||
            fabs(qs_vec3_dot(geometry->walls[hit.wall].normal, axis)) > 0.1)
            continue;
        qs_vec3 along = qs_vec3_unit(qs_vec3_cross(geometry->walls[hit.wall].normal, axis));
        qs_vec3 outwards = qs_vec3_sub(qs_vec3_step(from, way, hit.distance_m), centre);
        along = qs_vec3_scale(along, copysign(1, qs_vec3_dot(along, outwards)));
        s->leaves[1] = (leaf){hit.wall, along};
        s->angle_rad = fmin(s->angle_rad, angle_about(axis, tangent, along));
        return true;
    }
    return false;
}

static bool add_sector(edge_finder *f, sector s)
{
    sector ends[2] = {s, reversed(s)};
    if (s.angle_rad < QS_PI + FLAT_RAD || f->tidy->geometry->watertight ||
        !cut_short(f->tidy, &ends[0]))
        return add_wedge(f, s);
    int count = cut_short(f->tidy, &ends[1]) ? 2 : 1;
    for (int i = 0; i < count; i++) {
        /* Two rims that meet across a gap would each give the corner between them. */
        bool is_repeat =
            ends[i].angle_rad > QS_PI + FLAT_RAD && ends[i].leaves[0].wall > ends[i].leaves[1].wall;
        if (!is_repeat && !add_wedge(f, ends[i]))
            return false;
    }
    return true;
}

/* The faces round a segment, by rising angle; none unless it is the first of its ring. */
static int gather_leaves(const qs_tidy *tidy, int first, leaf *leaves)
{
    const qs_segment *segments = tidy->segments;
    for (int i = segments[first].next_in_ring; i != first; i = segments[i].next_in_ring)
        if (i < first)
            return 0;
    qs_vec3 axis = direction_of(tidy, segments[first].from, segments[first].to);
    int count = 0, i = first;
    do {
        leaf next = {tidy->triangles[segments[i].triangle].wall};
        next.tangent = qs_vec3_unit(qs_vec3_cross(tidy->geometry->walls[next.wall].normal, axis));
        if (segments[i].from != segments[first].from)
            next.tangent = qs_vec3_scale(next.tangent, -1);
        next.angle_rad = count ? angle_about(axis, leaves[0].tangent, next.tangent) : 0;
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
    const qs_tidy *tidy = f->tidy;
    leaf leaves[QS_MAX_RING];
    for (int s = 0; s < tidy->segment_count; s++) {
        int count = gather_leaves(tidy, s, leaves);
        for (int i = 0; i < count; i++) {
            double end_rad = i + 1 < count ? leaves[i + 1].angle_rad : 2 * QS_PI;
            if (!add_sector(f, (sector){tidy->segments[s].from,
                                        tidy->segments[s].to,
                                        {leaves[i], leaves[(i + 1) % count]},
                                        end_rad - leaves[i].angle_rad}))
                return false;
        }
        if (!qs_tidy_continue(tidy, s, tidy->segment_count))
            return false;
    }
    return true;
}

static uint64_t wedge_key(const wedge *w, int point)
{
    return qs_key_with(qs_key_with(qs_key_with(0, w->walls[0]), w->walls[1]), point);
}

static bool in_line(const qs_tidy *tidy, const wedge *a, const wedge *b)
{
    return qs_vec3_distance(direction_of(tidy, a->from, a->to),
                            direction_of(tidy, b->from, b->to)) < IN_LINE_RAD;
}

static bool continues(const qs_tidy *tidy, const wedge *a, const wedge *b)
{
    return a->to == b->from && a->walls[0] == b->walls[0] && a->walls[1] == b->walls[1] &&
           a->normal_flipped == b->normal_flipped &&
           fabs(a->angle_rad - b->angle_rad) < IN_LINE_RAD && in_line(tidy, a, b);
}

static bool link_wedges(edge_finder *f)
{
    qs_buckets starts;
    if (!qs_buckets_init(&starts, f->count, f->tidy->error))
        return false;
    for (int i = 0; i < f->count; i++)
        qs_buckets_add(&starts, wedge_key(&f->wedges[i], f->wedges[i].from), i);
    for (int i = 0; i < f->count; i++) {
        wedge *w = &f->wedges[i];
        w->next = qs_buckets_first(&starts, wedge_key(w, w->to));
        while (w->next >= 0 && !continues(f->tidy, w, &f->wedges[w->next]))
            w->next = starts.next[w->next];
        if (w->next >= 0)
            f->wedges[w->next].has_previous = true;
    }
    qs_buckets_clear(&starts);
    return true;
}

/* The edge from a wedge through those that continue it. */
static qs_edge take_edge(edge_finder *f, wedge *first)
{
    const qs_tidy *tidy = f->tidy;
    const qs_geometry *geometry = tidy->geometry;
    wedge *last = first;
    first->used = true;
    while (last->next >= 0 && !f->wedges[last->next].used &&
           in_line(tidy, first, &f->wedges[last->next])) {
        last = &f->wedges[last->next];
        last->used = true;
    }
    qs_edge edge = {.start = tidy->points[first->from],
                    .end = tidy->points[last->to],
                    .angle_rad = first->angle_rad,
                    .walls = {first->walls[0], first->walls[1]}};
    qs_vec3 axis = direction_of(tidy, first->from, last->to);
    edge.normal =
        qs_vec3_scale(geometry->walls[edge.walls[0]].normal, first->normal_flipped ? -1 : 1);
    edge.tangent = qs_vec3_unit(qs_vec3_cross(edge.normal, axis));
    qs_vec3 within =
        qs_vec3_step(qs_vec3_mix(edge.start, edge.end, PROBE_SHARE),
                     turned(axis, edge.tangent, edge.angle_rad / 2), 4 * geometry->tolerance_m);
    edge.in_room = !geometry->closed || qs_geometry_contains(geometry, within);
    return edge;
}

static bool store_edges(edge_finder *f, qs_edge *edges, qs_ranked *order)
{
    qs_geometry *geometry = f->tidy->geometry;
    int count = 0;
    /* The second round picks up what is left of slowly bending rims. */
    for (int i = 0; i < 2 * f->count; i++) {
        wedge *w = &f->wedges[i % f->count];
        if (w->used || (w->has_previous && i < f->count))
            continue;
        edges[count] = take_edge(f, w);
        double place = (double)w->walls[0] * geometry->wall_count + w->walls[1];
        order[count] = (qs_ranked){(edges[count].in_room ? 1e13 : 0) - place, count};
        count++;
        if (!qs_tidy_continue(f->tidy, 1, 1))
            return false;
    }
    qs_rank(order, count);
    geometry->edges = qs_alloc(count, sizeof(qs_edge), f->tidy->error);
    if (!geometry->edges)
        return false;
    for (int i = 0; i < count; i++)
        geometry->edges[i] = edges[order[i].item];
    geometry->edge_count = count;
    return true;
}

bool qs_tidy_find_edges(qs_tidy *tidy)
{
    edge_finder finder = {.tidy = tidy};
    bool ok = find_wedges(&finder) && link_wedges(&finder);
    qs_edge *edges = ok ? qs_alloc(finder.count, sizeof *edges, tidy->error) : NULL;
    qs_ranked *order = ok ? qs_alloc(finder.count, sizeof *order, tidy->error) : NULL;
    ok = edges && order && store_edges(&finder, edges, order);
    qs_free(order);
    qs_free(edges);
    qs_free(finder.wedges);
    return ok;
}
