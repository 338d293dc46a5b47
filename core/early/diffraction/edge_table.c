#include "early/diffraction/edge_table.h"

#include "base/memory.h"
#include "early/diffraction/utd.h"
#include "early/queue.h"

/* Edges continue one another within some 25 degrees, if their wedges open the same way. */
#define ONWARD_COSINE 0.9
#define SAME_SIDE_COSINE 0.7

/* A wall that reaches this far round the end of an edge mirrors it. */
#define MIRROR_M 0.3

enum { MAX_JOINS = 64, MAX_NEIGHBOURS = 64 };

/* End 2 * e is the start of edge e, and 2 * e + 1 its end. */
static qs_vec3 end_point(const qs_geometry *geometry, int end)
{
    return end % 2 ? geometry->edges[end / 2].end : geometry->edges[end / 2].start;
}

static qs_vec3 outwards(const qs_geometry *geometry, int end)
{
    const qs_edge *edge = &geometry->edges[end / 2];
    return qs_vec3_scale(qs_vec3_cross(edge->tangent, edge->normal), end % 2 ? 1 : -1);
}

static double edge_length_m(const qs_edge *edge)
{
    return qs_vec3_distance(edge->start, edge->end);
}

static bool continues(const qs_geometry *geometry, int end, int other, double gap_m)
{
    const qs_edge *a = &geometry->edges[end / 2];
    const qs_edge *b = &geometry->edges[other / 2];
    return a != b &&
           qs_vec3_distance(end_point(geometry, end), end_point(geometry, other)) <= gap_m &&
           qs_vec3_dot(outwards(geometry, end), outwards(geometry, other)) < -ONWARD_COSINE &&
           qs_edge_casts_shadows(a) == qs_edge_casts_shadows(b) &&
           qs_vec3_dot(qs_edge_bisector(a), qs_edge_bisector(b)) > SAME_SIDE_COSINE;
}

/* Gives each end the one that continues it, or -1, in a sweep along a skew direction. */
static void join_ends(const qs_geometry *geometry, qs_queue *ends, int *joins)
{
    static const qs_vec3 skew = {0.6875, 0.5611, 0.4609};
    double gap_m = 2 * qs_edge_clearance_m(geometry);
    for (int end = 0; end < 2 * geometry->edge_count; end++) {
        joins[end] = -1;
        if (qs_edge_diffracts(geometry, &geometry->edges[end / 2]))
            qs_queue_push(ends, (qs_queued){qs_vec3_dot(skew, end_point(geometry, end)), end});
    }
    qs_queued recent[MAX_NEIGHBOURS];
    for (int count = 0; ends->count; count++) {
        qs_queued next = qs_queue_pop(ends);
        for (int i = count - 1; i >= QS_MAX(count - MAX_NEIGHBOURS, 0); i--) {
            qs_queued other = recent[i % MAX_NEIGHBOURS];
            if (next.key - other.key > gap_m)
                break;
            if (continues(geometry, next.item, other.item, gap_m)) {
                joins[next.item] = other.item;
                joins[other.item] = next.item;
            }
        }
        recent[count % MAX_NEIGHBOURS] = next;
    }
}

static bool meets_wall(const qs_rays *rays, int end)
{
    const qs_geometry *geometry = qs_rays_geometry(rays);
    const qs_edge *edge = &geometry->edges[end / 2];
    double reach_m = QS_MIN(MIRROR_M, edge_length_m(edge) / 2);
    qs_vec3 beside = qs_vec3_step(end_point(geometry, end), qs_edge_bisector(edge), reach_m);
    qs_vec3 step = qs_vec3_scale(outwards(geometry, end), 0.9 * reach_m);
    return qs_rays_blocked(rays, qs_vec3_sub(beside, step), qs_vec3_add(beside, step));
}

static double beyond_end_m(const qs_rays *rays, const int *joins, int end)
{
    const qs_geometry *geometry = qs_rays_geometry(rays);
    qs_vec3 heading = outwards(geometry, end);
    double length_m = 0;
    for (int i = 0; i < MAX_JOINS && joins[end] >= 0; i++) {
        end = joins[end] ^ 1;
        if (qs_vec3_dot(heading, outwards(geometry, end)) < ONWARD_COSINE)
            return length_m;
        length_m += edge_length_m(&geometry->edges[end / 2]);
    }
    return meets_wall(rays, end) ? HUGE_VAL : length_m;
}

static qs_convex_edge convex_edge_of(const qs_geometry *geometry, int index)
{
    const qs_edge *edge = &geometry->edges[index];
    qs_vec3 axis = qs_vec3_cross(edge->tangent, edge->normal);
    qs_vec3 x = qs_edge_bisector(edge);
    return (qs_convex_edge){edge->start,
                            axis,
                            x,
                            qs_vec3_cross(axis, x),
                            edge_length_m(edge),
                            cos(edge->angle_rad / 2),
                            qs_edge_clearance_m(geometry) + edge->slack_m,
                            index};
}

bool qs_edge_table_fill(qs_edge_table *table, const qs_rays *rays, qs_error *error)
{
    if (table->spans)
        return true;
    const qs_geometry *geometry = qs_rays_geometry(rays);
    size_t count = (size_t)geometry->edge_count;
    table->spans = qs_alloc(count, sizeof *table->spans, error);
    table->convex = qs_alloc_untouched(count, sizeof *table->convex, error);
    int *joins = qs_alloc(2 * count, sizeof *joins, error);
    qs_queue ends = {qs_alloc(2 * count, sizeof *ends.entries, error)};
    bool ok = table->spans && table->convex && joins && ends.entries;
    if (ok)
        join_ends(geometry, &ends, joins);
    else
        qs_edge_table_free(table);
    for (int i = 0; ok && i < geometry->edge_count; i++) {
        const qs_edge *edge = &geometry->edges[i];
        if (!qs_edge_diffracts(geometry, edge))
            continue;
        table->spans[i] =
            (qs_edge_span){-beyond_end_m(rays, joins, 2 * i),
                           edge_length_m(edge) + beyond_end_m(rays, joins, 2 * i + 1)};
        if (!qs_edge_casts_shadows(edge))
            continue;
        table->convex[table->convex_count++] = convex_edge_of(geometry, i);
        if (edge->in_room)
            table->convex_in_room = table->convex_count;
    }
    qs_free(joins);
    qs_free(ends.entries);
    return ok;
}

void qs_edge_table_free(qs_edge_table *table)
{
    qs_free(table->spans);
    qs_free(table->convex);
    *table = (qs_edge_table){0};
}
