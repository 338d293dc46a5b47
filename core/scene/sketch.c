/* Back-face culling, then the painter's algorithm with walls sorted by their farthest corner:
 * Newell, Newell and Sancha, "A solution to the hidden surface problem" (1972), without its
 * splitting of polygons. */
#include "scene/sketch.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>

#define EDGE_ON_COSINE 0.03

enum {
    TRIES_PER_WALL = 8,  /* in the search for walls that touch the air */
    SHAPES_PER_WALL = 3, /* on average; the largest walls may take more */
    MOST_GHOSTS = 24
};

typedef struct {
    int wall;
    double area_m2;
    bool is_favoured;
    bool has_air[2]; /* behind its normal, and in front */
    qs_sketch_style style;
    double depth_m;
} entry;

typedef struct {
    qs_sketch *sketch;
    const qs_geometry *geometry;
    qs_vec3 right, up, to_eye;
    qs_error *error;
} painter;

static int larger_first(const void *a, const void *b)
{
    const entry *p = a, *q = b;
    if (p->area_m2 != q->area_m2)
        return p->area_m2 > q->area_m2 ? -1 : 1;
    return p->wall - q->wall;
}

static int favoured_first(const void *a, const void *b)
{
    const entry *p = a, *q = b;
    return p->is_favoured != q->is_favoured ? q->is_favoured - p->is_favoured : larger_first(a, b);
}

static int farther_first(const void *a, const void *b)
{
    const entry *p = a, *q = b;
    if (p->style != q->style)
        return p->style < q->style ? -1 : 1;
    if (p->depth_m != q->depth_m)
        return p->depth_m > q->depth_m ? -1 : 1;
    return larger_first(a, b);
}

static qs_vec3 centre_of(const qs_geometry *geometry, const qs_polygon *piece)
{
    qs_vec3 sum = {0};
    for (int i = 0; i < piece->corner_count; i++)
        sum = qs_vec3_add(sum, geometry->corners[piece->first_corner + i]);
    return qs_vec3_scale(sum, 1.0 / piece->corner_count);
}

/* In an open scene, the far side of a wall near the bounds counts as outside. */
static bool has_air_on(const qs_geometry *geometry, const qs_wall *wall, double side)
{
    qs_vec3 out = qs_vec3_scale(wall->normal, side);
    if (!geometry->closed) {
        qs_vec3 size = qs_bounds_extent(geometry->bounds);
        qs_vec3 middle = qs_vec3_step(geometry->bounds.low, size, 0.5);
        double across_m = fabs(out.x) * size.x + fabs(out.y) * size.y + fabs(out.z) * size.z;
        return side * wall->offset - qs_vec3_dot(out, middle) <=
               0.25 * across_m + geometry->tolerance_m;
    }
    for (int i = 0; i < wall->piece_count; i += 1 + wall->piece_count / 8) {
        qs_vec3 centre = centre_of(geometry, &geometry->pieces[wall->first_piece + i]);
        if (qs_geometry_contains(geometry, qs_vec3_step(centre, out, 1e-3 * geometry->size_m)))
            return true;
    }
    return false;
}

/* Leaves the largest walls that touch the air at the front, and returns how many. */
static int choose_walls(const qs_geometry *geometry, entry *entries, int most, int favourite)
{
    for (int i = 0; i < geometry->wall_count; i++)
        entries[i] = (entry){i, geometry->walls[i].area_m2};
    qsort(entries, (size_t)geometry->wall_count, sizeof *entries, larger_first);
    for (int i = 0, left = most / 2; i < geometry->wall_count && left > 0; i++) {
        entries[i].is_favoured = geometry->walls[entries[i].wall].material == favourite;
        left -= entries[i].is_favoured;
    }
    qsort(entries, (size_t)geometry->wall_count, sizeof *entries, favoured_first);
    int count = 0, tries = QS_MIN(geometry->wall_count, TRIES_PER_WALL * most);
    for (int i = 0; i < tries && count < most; i++) {
        entry e = entries[i];
        for (int side = 0; side < 2; side++)
            e.has_air[side] = has_air_on(geometry, &geometry->walls[e.wall], side ? 1 : -1);
        if (e.has_air[0] || e.has_air[1])
            entries[count++] = e;
    }
    return count;
}

/* The box round a wall's corners, along the view's right, up and towards the eye. */
static qs_bounds seen_bounds(const painter *p, const qs_wall *wall)
{
    qs_bounds bounds = qs_bounds_empty();
    for (int i = 0; i < wall->piece_count; i++) {
        const qs_polygon *piece = &p->geometry->pieces[wall->first_piece + i];
        for (int j = 0; j < piece->corner_count; j++) {
            qs_vec3 at = p->geometry->corners[piece->first_corner + j];
            bounds =
                qs_bounds_with(bounds, (qs_vec3){qs_vec3_dot(at, p->right), qs_vec3_dot(at, p->up),
                                                 qs_vec3_dot(at, p->to_eye)});
        }
    }
    return bounds;
}

static void fit(qs_sketch *sketch, const qs_sketch_view *view, qs_bounds seen, double least_m)
{
    qs_vec3 size = qs_bounds_extent(seen), middle = qs_vec3_step(seen.low, size, 0.5);
    sketch->pixels_per_m =
        fmin(view->width / fmax(size.x, least_m), view->height / fmax(size.y, least_m));
    sketch->origin[0] = view->left + view->width / 2 - sketch->pixels_per_m * middle.x;
    sketch->origin[1] = view->top + view->height / 2 + sketch->pixels_per_m * middle.y;
}

/* Adds `count` corners of a polygon from `first` on, going round it. */
static bool add_shape(const painter *p, qs_sketch_style style, const qs_polygon *polygon, int first,
                      int count)
{
    qs_sketch *sketch = p->sketch;
    if (!qs_grow(&sketch->shapes, &sketch->capacity, sketch->shape_count + 1,
                 sizeof *sketch->shapes, p->error))
        return false;
    const qs_wall *wall = &p->geometry->walls[polygon->wall];
    double light = fmax(fabs(wall->normal.z), 0.6 * fabs(qs_vec3_dot(wall->normal, p->to_eye)));
    qs_sketch_shape *shape = &sketch->shapes[sketch->shape_count++];
    *shape = (qs_sketch_shape){style, wall->material, light, count};
    for (int i = 0; i < count; i++) {
        qs_vec3 at =
            p->geometry->corners[polygon->first_corner + (first + i) % polygon->corner_count];
        shape->points[i][0] = sketch->origin[0] + sketch->pixels_per_m * qs_vec3_dot(at, p->right);
        shape->points[i][1] = sketch->origin[1] - sketch->pixels_per_m * qs_vec3_dot(at, p->up);
    }
    return true;
}

static bool add_border(const painter *p, qs_sketch_style style, const qs_wall *wall)
{
    for (int i = 0; i < wall->outline_count; i++) {
        const qs_polygon *loop = &p->geometry->outlines[wall->first_outline + i];
        for (int first = 0; first < loop->corner_count; first += QS_SKETCH_MAX_POINTS - 1)
            if (!add_shape(p, style, loop, first,
                           QS_MIN(QS_SKETCH_MAX_POINTS, loop->corner_count - first + 1)))
                return false;
    }
    return true;
}

static bool is_simple(const qs_geometry *geometry, const qs_wall *wall)
{
    return wall->outline_count == 1 &&
           geometry->outlines[wall->first_outline].corner_count <= QS_SKETCH_MAX_POINTS;
}

static bool add_wall(const painter *p, const entry *e)
{
    const qs_wall *wall = &p->geometry->walls[e->wall];
    if (e->style == QS_SKETCH_CUT || e->style == QS_SKETCH_GHOST)
        return add_border(p, e->style, wall);
    if (is_simple(p->geometry, wall)) {
        const qs_polygon *loop = &p->geometry->outlines[wall->first_outline];
        return add_shape(p, QS_SKETCH_FACE, loop, 0, loop->corner_count);
    }
    for (int i = 0; i < wall->piece_count; i++) {
        const qs_polygon *piece = &p->geometry->pieces[wall->first_piece + i];
        if (!add_shape(p, QS_SKETCH_FILL, piece, 0, piece->corner_count))
            return false;
    }
    return add_border(p, QS_SKETCH_RIM, wall);
}

static qs_sketch_style style_of(const painter *p, const entry *e)
{
    double facing = qs_vec3_dot(p->geometry->walls[e->wall].normal, p->to_eye);
    if (fabs(facing) < EDGE_ON_COSINE)
        return QS_SKETCH_CUT;
    return e->has_air[facing > 0] ? QS_SKETCH_FACE : QS_SKETCH_GHOST;
}

/* Gives the chosen walls their style and depth, and drops those that would crowd the picture.
 * Returns how many are left. */
static int arrange(const painter *p, const qs_sketch_view *view, entry *entries, int count)
{
    qs_bounds seen = count ? qs_bounds_empty() : (qs_bounds){0};
    int kept = 0, ghosts = 0, spare_shapes = SHAPES_PER_WALL * view->most_walls;
    for (int i = 0; i < count; i++) {
        entry e = entries[i];
        const qs_wall *wall = &p->geometry->walls[e.wall];
        qs_bounds bounds = seen_bounds(p, wall);
        seen = qs_bounds_join(seen, bounds);
        e.depth_m = round(-bounds.low.z / p->geometry->tolerance_m) * p->geometry->tolerance_m;
        e.style = style_of(p, &e);
        if (e.style == QS_SKETCH_GHOST && !e.is_favoured && ++ghosts > MOST_GHOSTS)
            continue;
        if (e.style == QS_SKETCH_FACE && !is_simple(p->geometry, wall)) {
            if (wall->piece_count > spare_shapes)
                e.style = QS_SKETCH_GHOST;
            else
                spare_shapes -= wall->piece_count;
        }
        entries[kept++] = e;
    }
    fit(p->sketch, view, seen, 1e-3 * p->geometry->size_m);
    qsort(entries, (size_t)kept, sizeof *entries, farther_first);
    return kept;
}

bool qs_sketch_draw(qs_sketch *sketch, const qs_geometry *geometry, const qs_sketch_view *view,
                    qs_error *error)
{
    entry *entries = qs_alloc((size_t)geometry->wall_count + 1, sizeof *entries, error);
    if (!entries)
        return false;
    double yaw = qs_radians(view->yaw_deg), pitch = qs_radians(view->pitch_deg);
    painter p = {sketch, geometry, .right = {cos(yaw), sin(yaw), 0},
                 .to_eye = {sin(yaw) * cos(pitch), -cos(yaw) * cos(pitch), sin(pitch)},
                 .error = error};
    p.up = qs_vec3_cross(p.to_eye, p.right);
    int count = choose_walls(geometry, entries, view->most_walls, view->favourite);
    count = arrange(&p, view, entries, count);
    bool ok = true;
    for (int i = 0; ok && i < count; i++)
        ok = add_wall(&p, &entries[i]);
    qs_free(entries);
    return ok;
}
