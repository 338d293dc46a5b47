/* A* (Hart, Nilsson and Raphael) over the edges that cast shadows. No graph is stored. An edge
 * joins the search only once routes as long as the way over it are in question, so a shallow shadow
 * takes a handful, and sight lines are tested only for the step that is taken next. */
#include "early/diffraction/detour.h"

#include "base/memory.h"
#include "early/queue.h"

/* The effort. */
enum { MAX_EDGES = 1536, MAX_STOPS = 384, MAX_TRIES = 6000, MAX_STEPS = 60000 };

/* An edge that has been reached, or the source. */
typedef struct {
    int convex, previous; /* -1 for the source */
    int count;            /* of edges so far */
    qs_vec3 point, before;
    double length_m;
} stop;

typedef struct {
    const qs_rays *rays;
    const qs_convex_edge *convex;
    qs_vec3 source, receiver;
    qs_queue waiting; /* edges, by the length over each alone */
    qs_queue steps;   /* to the edge joined[item] from stops[other], by the length on to the end */
    int joined[MAX_EDGES];
    bool reached[MAX_EDGES];
    stop stops[MAX_STOPS];
    int joined_count, stop_count;
    double longest_m;
    qs_detours *found;
} search;

/* A point seen along an edge. */
typedef struct {
    double x, y, radius;
} section;

static section section_of(const qs_convex_edge *edge, qs_vec3 point)
{
    qs_vec3 offset = qs_vec3_sub(point, edge->start);
    double x = qs_vec3_dot(offset, edge->x);
    double y = qs_vec3_dot(offset, edge->y);
    return (section){x, y, sqrt(x * x + y * y)};
}

static bool in_air(const qs_convex_edge *edge, section point)
{
    return point.x >= point.radius * edge->face_cosine - edge->margin_m;
}

/* Whether the point sees one face only, so that the edge has a shadow for it. */
static bool is_outline(const qs_convex_edge *edge, section point)
{
    return fabs(point.x) <= edge->margin_m - point.radius * edge->face_cosine;
}

/* Whether the straight way would pass through the wedge, or graze it. */
static bool is_shadowed(const qs_convex_edge *edge, section from, section to)
{
    if (!in_air(edge, from) || !in_air(edge, to))
        return false;
    bool along_screen =
        (from.x < 0 && fabs(from.y) < edge->margin_m) || (to.x < 0 && fabs(to.y) < edge->margin_m);
    double turn = (from.x * to.y - from.y * to.x) * (to.y > from.y ? 1 : -1);
    return (from.y * to.y < 0 || along_screen) && turn < edge->margin_m * fabs(to.y - from.y);
}

/* Whether all of `next` is on the lit side of the shadow that `edge` casts for a point. It spares
 * most pairs of edges their apexes. */
static bool is_wholly_lit(const qs_convex_edge *edge, section from, const qs_convex_edge *next)
{
    if (fabs(from.y) <= edge->margin_m)
        return false;
    double side = from.y < 0 ? 1 : -1;
    section ends[2] = {section_of(edge, next->start),
                       section_of(edge, qs_vec3_step(next->start, next->axis, next->length_m))};
    bool in_front = true;
    bool beside = true;
    for (const section *to = ends; to < ends + 2; to++) {
        in_front = in_front && side * to->y <= -edge->margin_m;
        beside = beside && side * (from.x * to->y - from.y * to->x) >=
                               edge->margin_m * side * (to->y - from.y);
    }
    return in_front || beside;
}

static qs_vec3 apex_towards(const qs_convex_edge *edge, qs_vec3 from, qs_vec3 to)
{
    return qs_vec3_step(edge->start, edge->axis,
                        qs_taut_apex_m(edge->start, edge->axis, edge->length_m, from, to));
}

static void offer_step(search *s, int from, int to)
{
    const stop *last = &s->stops[from];
    const qs_convex_edge *edge = &s->convex[s->joined[to]];
    if (s->reached[to] || s->steps.count == MAX_STEPS)
        return;
    /* The thread may yet slide along the last edge, so the next is judged from all of it. */
    const qs_convex_edge *last_edge = from ? &s->convex[last->convex] : NULL;
    if (last_edge && is_wholly_lit(last_edge, section_of(last_edge, last->before), edge))
        return;
    qs_vec3 point = last->point;
    qs_vec3 apex = apex_towards(edge, point, s->receiver);
    double before_m = last->length_m;
    if (last_edge) {
        if (!in_air(last_edge, section_of(last_edge, apex)))
            return;
        point = apex_towards(last_edge, last->before, apex);
        apex = apex_towards(edge, point, s->receiver);
        if (!is_shadowed(last_edge, section_of(last_edge, last->before),
                         section_of(last_edge, apex)))
            return;
        before_m +=
            qs_vec3_distance(last->before, point) - qs_vec3_distance(last->before, last->point);
    }
    if (!is_outline(edge, section_of(edge, point)))
        return;
    double length_m =
        before_m + qs_vec3_distance(point, apex) + qs_vec3_distance(apex, s->receiver);
    qs_queue_push(&s->steps, (qs_queued){length_m, to, from});
}

static void join_next_edge(search *s)
{
    int place = s->joined_count++;
    s->joined[place] = qs_queue_pop(&s->waiting).item;
    s->reached[place] = false;
    for (int from = 0; from < s->stop_count; from++)
        offer_step(s, from, place);
}

/* Just off the edge and short of its ends, clear of the walls that meet there. */
static qs_vec3 sight_point(const qs_convex_edge *edge, qs_vec3 point)
{
    double inset_m = QS_MIN(edge->margin_m, edge->length_m / 2);
    double along_m = qs_clamp(qs_vec3_dot(qs_vec3_sub(point, edge->start), edge->axis), inset_m,
                              edge->length_m - inset_m);
    return qs_vec3_step(qs_vec3_step(edge->start, edge->axis, along_m), edge->x, edge->margin_m);
}

static bool holds_at(const qs_convex_edge *edge, const qs_vec3 *point)
{
    return is_shadowed(edge, section_of(edge, point[-1]), section_of(edge, point[1]));
}

static void keep_route(search *s, const qs_detour *route)
{
    qs_detours *found = s->found;
    int place = found->count++;
    for (; place > 0 && found->routes[place - 1].length_m > route->length_m; place--)
        found->routes[place] = found->routes[place - 1];
    found->routes[place] = *route;
    double shortest_m = found->routes[0].length_m;
    s->longest_m =
        shortest_m + qs_detour_range_m(shortest_m, qs_vec3_distance(s->source, s->receiver));
}

static void take_step(search *s, int from, int to)
{
    const qs_convex_edge *edges[QS_TAUT_MAX_EDGES];
    qs_detour route;
    int count = route.count = s->stops[from].count + 1;
    edges[count - 1] = &s->convex[s->joined[to]];
    for (int i = count - 2, at = from; i >= 0; i--, at = s->stops[at].previous)
        edges[i] = &s->convex[s->stops[at].convex];
    for (int i = 0; i < count; i++)
        route.edges[i] = edges[i]->edge;
    qs_vec3 *points = route.points;
    points[0] = s->source;
    points[count + 1] = s->receiver;
    route.length_m = qs_pull_taut(qs_rays_geometry(s->rays), route.edges, count, points);
    for (int i = 1; i < count; i++)
        if (!holds_at(edges[i - 1], &points[i]) ||
            qs_vec3_distance(points[i], points[i + 1]) < edges[i]->margin_m)
            return;
    qs_vec3 last_sight = sight_point(edges[count - 1], points[count]);
    qs_vec3 sight = last_sight;
    for (int i = count - 1; i >= 0; i--) {
        qs_vec3 earlier = i ? sight_point(edges[i - 1], points[i]) : s->source;
        if (qs_rays_blocked(s->rays, earlier, sight))
            return;
        sight = earlier;
    }
    s->reached[to] = true;
    if (holds_at(edges[count - 1], &points[count]) &&
        !qs_rays_blocked(s->rays, last_sight, s->receiver)) {
        keep_route(s, &route);
    } else if (s->stop_count < MAX_STOPS && count < QS_TAUT_MAX_EDGES) {
        double so_far_m = route.length_m - qs_vec3_distance(points[count], s->receiver);
        s->stops[s->stop_count++] =
            (stop){s->joined[to], from, count, points[count], points[count - 1], so_far_m};
        for (int next = 0; next < s->joined_count; next++)
            offer_step(s, s->stop_count - 1, next);
    }
}

static double first_key(const qs_queue *queue)
{
    return queue->count ? queue->entries[0].key : HUGE_VAL;
}

static void run(search *s)
{
    for (int tries = 0; tries < MAX_TRIES && s->found->count < QS_MAX_DETOURS;) {
        double waiting_m = s->joined_count < MAX_EDGES ? first_key(&s->waiting) : HUGE_VAL;
        if (!(QS_MIN(waiting_m, first_key(&s->steps)) < s->longest_m))
            return;
        if (waiting_m <= first_key(&s->steps)) {
            join_next_edge(s);
            continue;
        }
        qs_queued step = qs_queue_pop(&s->steps);
        if (!s->reached[step.item]) {
            take_step(s, step.other, step.item);
            tries++;
        }
    }
}

bool qs_detours_find(const qs_rays *rays, const qs_edge_table *table, bool in_room, qs_vec3 source,
                     qs_vec3 receiver, qs_detours *found, qs_error *error)
{
    int count = in_room ? table->convex_in_room : table->convex_count;
    found->count = 0;
    search *s = qs_alloc_untouched(1, sizeof *s, error);
    qs_queued *entries = qs_alloc_untouched((size_t)count + MAX_STEPS, sizeof *entries, error);
    bool ok = s && entries;
    if (ok) {
        *s = (search){rays,
                      table->convex,
                      source,
                      receiver,
                      {entries},
                      {entries + count},
                      .stops = {{-1, -1, 0, source}},
                      .stop_count = 1,
                      .longest_m = HUGE_VAL,
                      .found = found};
        for (int i = 0; i < count; i++) {
            qs_vec3 apex = apex_towards(&table->convex[i], source, receiver);
            double length_m = qs_vec3_distance(source, apex) + qs_vec3_distance(apex, receiver);
            qs_queue_push(&s->waiting, (qs_queued){length_m, i});
        }
        run(s);
    }
    qs_free(s);
    qs_free(entries);
    return ok;
}
