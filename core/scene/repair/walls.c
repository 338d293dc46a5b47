/* Neighbouring triangles of one plane and one material become a wall, with outlines. */
#include "scene/buckets.h"
#include "scene/repair/repair.h"

static void swap_ints(int *a, int *b)
{
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void wind_about_plane(qs_repair *repair, int index)
{
    qs_triangle *triangle = &repair->triangles[index];
    qs_vec3 normal = repair->geometry->planes[triangle->plane].normal;
    if (qs_vec3_dot(qs_repair_area_vector(repair, index), normal) >= 0)
        return;
    swap_ints(&triangle->points[1], &triangle->points[2]);
    qs_segment *segments = repair->segments + triangle->first_segment;
    for (int i = 0; i < triangle->segment_count; i++)
        swap_ints(&segments[i].from, &segments[i].to);
}

static void join_neighbours(const qs_repair *repair, int *sets)
{
    const qs_segment *segments = repair->segments;
    for (int s = 0; s < repair->segment_count; s++) {
        const qs_triangle *own = &repair->triangles[segments[s].triangle];
        for (int i = segments[s].next_in_ring; i != s; i = segments[i].next_in_ring) {
            const qs_triangle *other = &repair->triangles[segments[i].triangle];
            if (other->plane == own->plane && other->material == own->material)
                qs_sets_join(sets, segments[s].triangle, segments[i].triangle);
        }
    }
}

static void describe_walls(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    for (int i = 0; i < repair->triangle_count; i++) {
        const qs_triangle *triangle = &repair->triangles[i];
        qs_wall *wall = &geometry->walls[triangle->wall];
        wall->plane = triangle->plane;
        wall->normal = geometry->planes[wall->plane].normal;
        wall->offset = geometry->planes[wall->plane].offset;
        wall->material = triangle->material;
        wall->area_m2 += qs_vec3_length(qs_repair_area_vector(repair, i));
    }
}

static bool list_walls_by_plane(qs_geometry *geometry, qs_error *error)
{
    int count = geometry->wall_count;
    qs_ranked *order = qs_alloc(count, sizeof *order, error);
    if (!order)
        return false;
    for (int i = 0; i < geometry->plane_count; i++)
        geometry->planes[i].first_wall = -1;
    for (int i = 0; i < count; i++)
        order[i] = (qs_ranked){-geometry->walls[i].area_m2, i};
    qs_rank(order, count);
    for (int i = count - 1; i >= 0; i--) {
        qs_wall *wall = &geometry->walls[order[i].item];
        wall->next_on_plane = geometry->planes[wall->plane].first_wall;
        geometry->planes[wall->plane].first_wall = order[i].item;
    }
    qs_free(order);
    return true;
}

bool qs_repair_find_walls(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    int *sets = qs_sets_new(repair->triangle_count, repair->error);
    if (!sets)
        return false;
    join_neighbours(repair, sets);
    for (int i = 0; i < repair->triangle_count; i++) {
        int first = qs_set_root(sets, i);
        repair->triangles[i].wall =
            first == i ? geometry->wall_count++ : repair->triangles[first].wall;
        wind_about_plane(repair, i);
    }
    qs_free(sets);
    geometry->walls = qs_alloc(geometry->wall_count, sizeof(qs_wall), repair->error);
    if (!geometry->walls)
        return false;
    describe_walls(repair);
    return list_walls_by_plane(geometry, repair->error);
}

typedef struct {
    qs_repair *repair;
    qs_buckets starts; /* border segments, by wall and first point */
    bool *used;
    int *loop;
    size_t outline_capacity;
} outliner;

static int wall_of(const qs_repair *repair, int segment)
{
    return repair->triangles[repair->segments[segment].triangle].wall;
}

/* A segment that its wall continues beyond, or that an overlapping triangle has already. */
static bool is_inner(const qs_repair *repair, int segment)
{
    const qs_segment *segments = repair->segments;
    for (int i = segments[segment].next_in_ring; i != segment; i = segments[i].next_in_ring)
        if (wall_of(repair, i) == wall_of(repair, segment) &&
            (segments[i].from != segments[segment].from || i < segment))
            return true;
    return false;
}

static uint64_t start_key(int wall, int point)
{
    return qs_key_with(qs_key_with(0, wall), point);
}

static int next_border(const outliner *o, int wall, int point)
{
    int i = qs_buckets_first(&o->starts, start_key(wall, point));
    while (i >= 0 &&
           (o->used[i] || o->repair->segments[i].from != point || wall_of(o->repair, i) != wall))
        i = o->starts.next[i];
    return i;
}

static bool add_outline(outliner *o, int first_segment)
{
    qs_repair *repair = o->repair;
    qs_geometry *geometry = repair->geometry;
    int wall = wall_of(repair, first_segment), length = 0;
    for (int s = first_segment; s >= 0; s = next_border(o, wall, repair->segments[s].to)) {
        o->used[s] = true;
        o->loop[length++] = repair->segments[s].from;
    }
    qs_polygon outline = {wall, geometry->corner_count, 0};
    for (int i = 0, kept = length - 1; i < length; i++) {
        double turn_m =
            qs_turn_m(repair->points[o->loop[kept]], repair->points[o->loop[i]],
                      repair->points[o->loop[(i + 1) % length]], geometry->walls[wall].normal);
        if (!(fabs(turn_m) > geometry->tolerance_m / 8))
            continue;
        if (!qs_repair_add_corner(repair, wall, o->loop[i]))
            return false;
        outline.corner_count++;
        kept = i;
    }
    if (outline.corner_count < 3)
        return true;
    if (!qs_grow(&geometry->outlines, &o->outline_capacity, geometry->outline_count + 1,
                 sizeof outline, repair->error))
        return false;
    if (geometry->walls[wall].outline_count++ == 0)
        geometry->walls[wall].first_outline = geometry->outline_count;
    geometry->outlines[geometry->outline_count++] = outline;
    return true;
}

bool qs_repair_find_outlines(qs_repair *repair)
{
    int count = repair->segment_count, border_count = 0;
    outliner o = {.repair = repair};
    qs_ranked *borders = qs_alloc(count, sizeof *borders, repair->error);
    o.used = qs_alloc(count, sizeof *o.used, repair->error);
    o.loop = qs_alloc(count, sizeof *o.loop, repair->error);
    bool ok = borders && o.used && o.loop && qs_buckets_init(&o.starts, count, repair->error);
    for (int i = 0; ok && i < count; i++) {
        if (is_inner(repair, i))
            continue;
        qs_buckets_add(&o.starts, start_key(wall_of(repair, i), repair->segments[i].from), i);
        borders[border_count++] = (qs_ranked){-wall_of(repair, i), i};
    }
    if (ok)
        qs_rank(borders, border_count);
    for (int i = 0; ok && i < border_count; i++)
        if (!o.used[borders[i].item])
            ok = add_outline(&o, borders[i].item) && qs_repair_continue(repair, i, border_count);
    qs_buckets_free(&o.starts);
    qs_free(o.loop);
    qs_free(o.used);
    qs_free(borders);
    return ok;
}
