/* Finds which triangles meet, also where one's corner lies on another's side (a T-junction). */
#include "scene/buckets.h"
#include "scene/tidy.h"

enum { MAX_SEGMENTS = 4 * QS_MESH_MAX_TRIANGLES };

/* How many points a side may pass close by, and how many more there may be in all. */
#define USUAL_VISITS 40.0
#define EXTRA_VISITS 5e6

static bool add_segment(qs_tidy *tidy, int from, int to, int triangle)
{
    if (tidy->segment_count == MAX_SEGMENTS)
        return qs_fail(tidy->error, "the faces meet in too many places; up to %d are allowed",
                       MAX_SEGMENTS);
    if (!qs_grow(&tidy->segments, &tidy->segment_capacity, tidy->segment_count + 1,
                 sizeof(qs_segment), tidy->error))
        return false;
    if (tidy->triangles[triangle].segment_count++ == 0)
        tidy->triangles[triangle].first_segment = tidy->segment_count;
    tidy->segments[tidy->segment_count] = (qs_segment){from, to, triangle, tidy->segment_count};
    tidy->segment_count++;
    return true;
}

static bool same_ends(const qs_segment *a, const qs_segment *b)
{
    return (a->from == b->from && a->to == b->to) || (a->from == b->to && a->to == b->from);
}

static int ring_size(const qs_tidy *tidy, int segment)
{
    int size = 1;
    for (int i = tidy->segments[segment].next_in_ring; i != segment;
         i = tidy->segments[i].next_in_ring)
        size++;
    return size;
}

static bool link_rings(qs_tidy *tidy)
{
    qs_buckets table;
    if (!qs_buckets_init(&table, tidy->segment_count, tidy->error))
        return false;
    bool ok = true;
    for (int i = 0; ok && i < tidy->segment_count; i++) {
        qs_segment *segment = &tidy->segments[i];
        uint64_t key = qs_key_with(0, segment->from) + qs_key_with(0, segment->to);
        int first = qs_buckets_first(&table, key);
        while (first >= 0 && !same_ends(segment, &tidy->segments[first]))
            first = table.next[first];
        if (first < 0) {
            qs_buckets_add(&table, key, i);
        } else if (ring_size(tidy, first) == QS_MAX_RING) {
            ok = qs_fail(tidy->error, "too many faces meet at one edge; up to %d are allowed",
                         QS_MAX_RING);
        } else {
            segment->next_in_ring = tidy->segments[first].next_in_ring;
            tidy->segments[first].next_in_ring = i;
        }
    }
    qs_buckets_clear(&table);
    return ok;
}

/* Looks along sides without a partner for the ends of other such sides. */
typedef struct {
    const qs_tidy *tidy;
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
    const qs_tidy *tidy = f->tidy;
    bool *taken = qs_alloc(tidy->point_count, sizeof *taken, tidy->error);
    qs_bounds *boxes = qs_alloc(tidy->point_count, sizeof *boxes, tidy->error);
    f->loose_points = qs_alloc(tidy->point_count, sizeof(int), tidy->error);
    f->found = qs_alloc(tidy->point_count, sizeof(qs_ranked), tidy->error);
    bool ok = taken && boxes && f->loose_points && f->found;
    for (int i = 0; ok && i < 2 * tidy->segment_count; i++) {
        const qs_segment *side = &tidy->segments[i / 2];
        int point = i % 2 ? side->to : side->from;
        if (side->next_in_ring != i / 2 || taken[point])
            continue;
        taken[point] = true;
        qs_bounds spot = {tidy->points[point], tidy->points[point]};
        boxes[f->loose_count] = qs_bounds_padded(spot, tidy->geometry->tolerance_m);
        f->loose_points[f->loose_count++] = point;
    }
    if (ok && f->loose_count > 0)
        ok = qs_tree_build(&f->tree, boxes, f->loose_count, tidy->task, tidy->error);
    qs_free(taken);
    qs_free(boxes);
    return ok;
}

static double note_if_on_side(void *context, int item, double reach)
{
    junction_finder *f = context;
    f->visits++;
    double tolerance_m = f->tidy->geometry->tolerance_m;
    qs_vec3 point = f->tidy->points[f->loose_points[item]];
    double along_m = qs_vec3_dot(qs_vec3_sub(point, f->start), f->direction);
    if (along_m > tolerance_m / 2 && along_m < f->length_m - tolerance_m / 2 &&
        qs_vec3_distance(point, qs_vec3_step(f->start, f->direction, along_m)) <= tolerance_m)
        f->found[f->found_count++] = (qs_ranked){f->length_m - along_m, f->loose_points[item]};
    return reach;
}

static bool add_split_side(qs_tidy *tidy, junction_finder *f, qs_segment side)
{
    qs_vec3 span = qs_vec3_sub(tidy->points[side.to], tidy->points[side.from]);
    f->start = tidy->points[side.from];
    f->direction = qs_vec3_unit(span);
    f->length_m = qs_vec3_length(span);
    f->found_count = 0;
    qs_tree_walk(&f->tree, f->start, f->direction, f->length_m, note_if_on_side, f);
    if (f->visits > EXTRA_VISITS + USUAL_VISITS * ++f->sides)
        return qs_fail(
            tidy->error,
            "the faces are too tangled: their sides run among too many other faces' corners");
    qs_rank(f->found, f->found_count);
    const int *own = tidy->triangles[side.triangle].points;
    for (int i = 0; i < f->found_count; i++) {
        int point = f->found[i].item;
        if (point == own[0] || point == own[1] || point == own[2])
            continue;
        if (!add_segment(tidy, side.from, point, side.triangle))
            return false;
        side.from = point;
    }
    return add_segment(tidy, side.from, side.to, side.triangle);
}

static bool resolve_junctions(qs_tidy *tidy, junction_finder *f)
{
    qs_segment *sides = tidy->segments;
    int side_count = tidy->segment_count;
    tidy->segments = NULL;
    tidy->segment_capacity = tidy->segment_count = 0;
    for (int i = 0; i < tidy->triangle_count; i++)
        tidy->triangles[i].segment_count = 0;
    bool ok = true;
    for (int i = 0; ok && i < side_count; i++) {
        ok = sides[i].next_in_ring == i
                 ? add_split_side(tidy, f, sides[i])
                 : add_segment(tidy, sides[i].from, sides[i].to, sides[i].triangle);
        ok = ok && qs_tidy_continue(tidy, i, side_count);
    }
    qs_free(sides);
    return ok && link_rings(tidy);
}

static bool check_watertight(qs_tidy *tidy)
{
    int *shells = qs_sets_new(tidy->triangle_count, tidy->error);
    if (!shells)
        return false;
    bool watertight = true;
    for (int i = 0; watertight && i < tidy->segment_count; i++) {
        const qs_segment *segment = &tidy->segments[i];
        watertight = ring_size(tidy, i) == 2;
        qs_sets_join(shells, segment->triangle, tidy->segments[segment->next_in_ring].triangle);
    }
    for (int i = 0; watertight && i < tidy->triangle_count; i++)
        watertight = qs_set_root(shells, i) == 0;
    tidy->geometry->watertight = watertight;
    qs_free(shells);
    return true;
}

bool qs_tidy_connect(qs_tidy *tidy)
{
    for (int i = 0; i < 3 * tidy->triangle_count; i++) {
        const int *points = tidy->triangles[i / 3].points;
        if (!add_segment(tidy, points[i % 3], points[(i + 1) % 3], i / 3))
            return false;
    }
    junction_finder finder = {.tidy = tidy};
    bool ok = link_rings(tidy) && index_loose_points(&finder) &&
              (finder.loose_count == 0 || resolve_junctions(tidy, &finder));
    qs_tree_clear(&finder.tree);
    qs_free(finder.loose_points);
    qs_free(finder.found);
    return ok && check_watertight(tidy);
}
