/* Finds which triangles meet, also where one's corner lies on another's side (a T-junction). */
#include "scene/buckets.h"
#include "scene/repair/repair.h"

enum { MAX_SEGMENTS = 4 * QS_MESH_MAX_TRIANGLES };

/* How many points a side may pass close by, and how many more there may be in all. */
#define USUAL_VISITS 40.0
#define EXTRA_VISITS 5e6

static bool add_segment(qs_repair *repair, int from, int to, int triangle)
{
    if (repair->segment_count == MAX_SEGMENTS)
        return qs_fail(repair->error, "the faces meet in too many places; up to %d are allowed",
                       MAX_SEGMENTS);
    if (!qs_grow(&repair->segments, &repair->segment_capacity, repair->segment_count + 1,
                 sizeof(qs_segment), repair->error))
        return false;
    if (repair->triangles[triangle].segment_count++ == 0)
        repair->triangles[triangle].first_segment = repair->segment_count;
    repair->segments[repair->segment_count] =
        (qs_segment){from, to, triangle, repair->segment_count};
    repair->segment_count++;
    return true;
}

static bool same_ends(const qs_segment *a, const qs_segment *b)
{
    return (a->from == b->from && a->to == b->to) || (a->from == b->to && a->to == b->from);
}

static int ring_size(const qs_repair *repair, int segment)
{
    int size = 1;
    for (int i = repair->segments[segment].next_in_ring; i != segment;
         i = repair->segments[i].next_in_ring)
        size++;
    return size;
}

static bool link_rings(qs_repair *repair)
{
    qs_buckets table;
    if (!qs_buckets_init(&table, repair->segment_count, repair->error))
        return false;
    bool ok = true;
    for (int i = 0; ok && i < repair->segment_count; i++) {
        qs_segment *segment = &repair->segments[i];
        uint64_t key = qs_key_with(0, segment->from) + qs_key_with(0, segment->to);
        int first = qs_buckets_first(&table, key);
        while (first >= 0 && !same_ends(segment, &repair->segments[first]))
            first = table.next[first];
        if (first < 0) {
            qs_buckets_add(&table, key, i);
        } else if (ring_size(repair, first) == QS_MAX_RING) {
            ok = qs_fail(repair->error, "too many faces meet at one edge; up to %d are allowed",
                         QS_MAX_RING);
        } else {
            segment->next_in_ring = repair->segments[first].next_in_ring;
            repair->segments[first].next_in_ring = i;
        }
    }
    qs_buckets_free(&table);
    return ok;
}

/* Looks along sides without a partner for the ends of other such sides. */
typedef struct {
    const qs_repair *repair;
    qs_tree tree;
    int *loose_points;
    int loose_count;
    qs_vec3 start, direction;
    double length_m;
    qs_ranked *found; /* sized by the distance left to the side's end */
    int found_count;
    double visits, sides;
} junction_finder;

static bool index_loose_points(junction_finder *f)
{
    const qs_repair *repair = f->repair;
    bool *taken = qs_alloc(repair->point_count, sizeof *taken, repair->error);
    qs_bounds *boxes = qs_alloc(repair->point_count, sizeof *boxes, repair->error);
    f->loose_points = qs_alloc(repair->point_count, sizeof(int), repair->error);
    f->found = qs_alloc(repair->point_count, sizeof(qs_ranked), repair->error);
    bool ok = taken && boxes && f->loose_points && f->found;
    for (int i = 0; ok && i < 2 * repair->segment_count; i++) {
        const qs_segment *side = &repair->segments[i / 2];
        int point = i % 2 ? side->to : side->from;
        if (side->next_in_ring != i / 2 || taken[point])
            continue;
        taken[point] = true;
        qs_bounds spot = {repair->points[point], repair->points[point]};
        boxes[f->loose_count] = qs_bounds_padded(spot, repair->geometry->tolerance_m);
        f->loose_points[f->loose_count++] = point;
    }
    if (ok && f->loose_count > 0)
        ok = qs_tree_build(&f->tree, boxes, f->loose_count, repair->task, repair->error);
    qs_free(taken);
    qs_free(boxes);
    return ok;
}

static double note_if_on_side(void *context, int item, double reach)
{
    junction_finder *f = context;
    f->visits++;
    double tolerance_m = f->repair->geometry->tolerance_m;
    qs_vec3 point = f->repair->points[f->loose_points[item]];
    double along_m = qs_vec3_dot(qs_vec3_sub(point, f->start), f->direction);
    if (along_m > tolerance_m / 2 && along_m < f->length_m - tolerance_m / 2 &&
        qs_vec3_distance(point, qs_vec3_step(f->start, f->direction, along_m)) <= tolerance_m)
        f->found[f->found_count++] = (qs_ranked){f->length_m - along_m, f->loose_points[item]};
    return reach;
}

static bool add_split_side(qs_repair *repair, junction_finder *f, qs_segment side)
{
    qs_vec3 span = qs_vec3_sub(repair->points[side.to], repair->points[side.from]);
    f->start = repair->points[side.from];
    f->direction = qs_vec3_unit(span);
    f->length_m = qs_vec3_length(span);
    f->found_count = 0;
    qs_tree_walk(&f->tree, f->start, f->direction, f->length_m, note_if_on_side, f);
    if (f->visits > EXTRA_VISITS + USUAL_VISITS * ++f->sides)
        return qs_fail(
            repair->error,
            "the faces are too tangled: their sides run among too many other faces' corners");
    qs_rank(f->found, f->found_count);
    const int *own = repair->triangles[side.triangle].points;
    for (int i = 0; i < f->found_count; i++) {
        int point = f->found[i].item;
        if (point == own[0] || point == own[1] || point == own[2])
            continue;
        if (!add_segment(repair, side.from, point, side.triangle))
            return false;
        side.from = point;
    }
    return add_segment(repair, side.from, side.to, side.triangle);
}

static bool resolve_junctions(qs_repair *repair, junction_finder *f)
{
    qs_segment *sides = repair->segments;
    int side_count = repair->segment_count;
    repair->segments = NULL;
    repair->segment_capacity = repair->segment_count = 0;
    for (int i = 0; i < repair->triangle_count; i++)
        repair->triangles[i].segment_count = 0;
    bool ok = true;
    for (int i = 0; ok && i < side_count; i++) {
        ok = sides[i].next_in_ring == i
                 ? add_split_side(repair, f, sides[i])
                 : add_segment(repair, sides[i].from, sides[i].to, sides[i].triangle);
        ok = ok && qs_repair_continue(repair, i, side_count);
    }
    qs_free(sides);
    return ok && link_rings(repair);
}

static bool check_watertight(qs_repair *repair)
{
    int *shells = qs_sets_new(repair->triangle_count, repair->error);
    if (!shells)
        return false;
    bool watertight = true;
    for (int i = 0; watertight && i < repair->segment_count; i++) {
        const qs_segment *segment = &repair->segments[i];
        watertight = ring_size(repair, i) == 2;
        qs_sets_join(shells, segment->triangle, repair->segments[segment->next_in_ring].triangle);
    }
    for (int i = 0; watertight && i < repair->triangle_count; i++)
        watertight = qs_set_root(shells, i) == 0;
    repair->geometry->watertight = watertight;
    qs_free(shells);
    return true;
}

bool qs_repair_connect(qs_repair *repair)
{
    for (int i = 0; i < 3 * repair->triangle_count; i++) {
        const int *points = repair->triangles[i / 3].points;
        if (!add_segment(repair, points[i % 3], points[(i + 1) % 3], i / 3))
            return false;
    }
    junction_finder finder = {.repair = repair};
    bool ok = link_rings(repair) && index_loose_points(&finder) &&
              (finder.loose_count == 0 || resolve_junctions(repair, &finder));
    qs_tree_free(&finder.tree);
    qs_free(finder.loose_points);
    qs_free(finder.found);
    return ok && check_watertight(repair);
}
