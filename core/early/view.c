/* The pieces in the cone are cut by the shadow of the largest among them. What lies beside the
 * shadow is sorted out in the same way, side by side; what lies within it and behind is dropped. */
#include "early/view.h"

#include "base/memory.h"

#include <string.h>

enum {
    MAX_CORNERS = 48, /* of a fragment; one that has them all is not cut further */
    MAX_DEPTH = 100,
    CUTS_PER_FRAGMENT = 400, /* the effort after which the rest counts as visible */
    SHORT_LIST = 24
};
_Static_assert(QS_PIECE_MAX_CORNERS + QS_WINDOW_MAX_CORNERS + 1 < MAX_CORNERS, "room to clip");

typedef struct {
    int piece;
    int first, count; /* in the view's corners */
    float size;       /* roughly its solid angle; 0 once it has cast its shadow */
} fragment;

/* Fragments and corners are stacks. The list being sorted out is always the top of the first. */
struct qs_view {
    const qs_geometry *geometry;
    bool plan_only;
    double hairline_m;
    qs_view_sink sink;
    void *context;
    fragment *fragments;
    qs_vec3 *corners;
    size_t fragment_count, fragment_capacity, corner_count, corner_capacity;

    const qs_cone *cone;
    double least_share;
    int64_t cuts_left;
    qs_task *task;
    qs_error *error;
};

qs_view *qs_view_new(const qs_geometry *geometry, bool plan_only, qs_view_sink sink, void *context,
                     qs_error *error)
{
    qs_view *view = qs_alloc(1, sizeof *view, error);
    if (view)
        *view = (qs_view){.geometry = geometry,
                          .plan_only = plan_only,
                          .hairline_m = qs_hairline_m(geometry),
                          .sink = sink,
                          .context = context};
    return view;
}

void qs_view_free(qs_view *view)
{
    if (!view)
        return;
    qs_free(view->fragments);
    qs_free(view->corners);
    qs_free(view);
}

static const qs_wall *wall_of(const qs_view *view, int piece)
{
    return &view->geometry->walls[view->geometry->pieces[piece].wall];
}

/* For one more fragment, and the corners of two. */
static bool make_room(qs_view *view)
{
    size_t corners = view->corner_count + (size_t)2 * MAX_CORNERS;
    if (view->fragment_count < view->fragment_capacity && corners <= view->corner_capacity)
        return true;
    return qs_grow(&view->fragments, &view->fragment_capacity, view->fragment_count + 1,
                   sizeof *view->fragments, view->error) &&
           qs_grow(&view->corners, &view->corner_capacity, corners, sizeof *view->corners,
                   view->error);
}

static float apparent_size(const qs_vec3 *corners, int count, qs_vec3 apex)
{
    qs_vec3 area = {0, 0, 0};
    qs_vec3 sum = qs_vec3_add(corners[0], corners[1]);
    for (int i = 2; i < count; i++) {
        area = qs_vec3_add(area, qs_vec3_cross(qs_vec3_sub(corners[i - 1], corners[0]),
                                               qs_vec3_sub(corners[i], corners[0])));
        sum = qs_vec3_add(sum, corners[i]);
    }
    qs_vec3 sight = qs_vec3_step(apex, sum, -1.0 / count);
    double square = qs_vec3_dot(sight, sight);
    return (float)(fabs(qs_vec3_dot(area, sight)) / (square * sqrt(square)));
}

/* Makes a fragment of the corners just written at the top of their stack. */
static fragment claim_corners(qs_view *view, int piece, int count, bool casts_shadow)
{
    fragment made = {piece, (int)view->corner_count, count, 0};
    if (casts_shadow)
        made.size = apparent_size(view->corners + made.first, count, view->cone->apex);
    view->corner_count += (size_t)count;
    return made;
}

/* Writes the part of a piece within the cone's sides that are named in `mask`; 0 if none is. */
static int clip_piece(const qs_view *view, int piece, uint32_t mask, qs_vec3 *clipped)
{
    const qs_polygon *polygon = &view->geometry->pieces[piece];
    const qs_vec3 *corners = view->geometry->corners + polygon->first_corner;
    int count = polygon->corner_count;
    qs_vec3 spare[MAX_CORNERS];
    double heights[MAX_CORNERS];
    for (; mask; mask &= mask - 1) {
        const qs_half_space *side = &view->cone->sides[__builtin_ctz(mask)];
        int sides = qs_polygon_sides(corners, count, side, view->hairline_m, heights);
        if (!(sides & QS_ABOVE))
            return 0;
        if (sides == QS_ACROSS) {
            qs_vec3 *part = corners == clipped ? spare : clipped;
            count = qs_polygon_part(corners, count, heights, 1, part);
            corners = part;
        }
    }
    if (corners != clipped)
        memcpy(clipped, corners, (size_t)count * sizeof *corners);
    return count;
}

static bool gather_piece(qs_view *view, int piece, uint32_t mask)
{
    const qs_wall *wall = wall_of(view, piece);
    if (wall->plane == view->cone->plane || (view->plan_only && qs_wall_is_level(wall)) ||
        fabs(qs_wall_height(wall, view->cone->apex)) <= view->hairline_m)
        return true;
    if (!make_room(view))
        return false;
    int count = clip_piece(view, piece, mask, view->corners + view->corner_count);
    if (count >= 3)
        view->fragments[view->fragment_count++] = claim_corners(view, piece, count, true);
    return true;
}

/* False if the box is outside the cone. Takes the sides that it is wholly within off the mask. */
static bool meets_box(const qs_cone *cone, const qs_bounds *bounds, uint32_t *mask)
{
    qs_vec3 middle = qs_vec3_mix(bounds->low, bounds->high, 0.5);
    qs_vec3 half = qs_vec3_sub(bounds->high, middle);
    for (uint32_t left = *mask; left; left &= left - 1) {
        int i = __builtin_ctz(left);
        qs_vec3 normal = cone->sides[i].normal;
        double height = qs_height(&cone->sides[i], middle);
        double radius = fabs(normal.x) * half.x + fabs(normal.y) * half.y + fabs(normal.z) * half.z;
        if (height < -radius)
            return false;
        *mask &= ~((uint32_t)(height > radius) << i);
    }
    return true;
}

/* NOLINTNEXTLINE(misc-no-recursion): no deeper than the geometry's tree */
static bool gather(qs_view *view, int index, uint32_t mask)
{
    const qs_tree *tree = &view->geometry->tree;
    const qs_tree_node *node = &tree->nodes[index];
    if (!meets_box(view->cone, &node->bounds, &mask))
        return true;
    if (node->count == 0)
        return gather(view, node->first, mask) && gather(view, node->first + 1, mask);
    for (int i = 0; i < node->count; i++)
        if (!gather_piece(view, tree->items[node->first + i], mask))
            return false;
    return true;
}

static int sides_of(const qs_view *view, fragment f, const qs_half_space *side, double *heights)
{
    return qs_polygon_sides(view->corners + f.first, f.count, side, view->hairline_m, heights);
}

static fragment part_of(qs_view *view, fragment f, const double *heights, double sign)
{
    if (f.count == MAX_CORNERS)
        return f;
    int count = qs_polygon_part(view->corners + f.first, f.count, heights, sign,
                                view->corners + view->corner_count);
    return claim_corners(view, f.piece, count, f.size > 0);
}

/* Keeps the parts of the list that are not below a plane. With `save`, the others go on top of it
 * as a new list, which starts at `*end`. */
static bool cut_list(qs_view *view, size_t first, const qs_half_space *side, bool save, size_t *end)
{
    size_t old_end = view->fragment_count;
    *end = first;
    view->cuts_left -= (int64_t)(old_end - first);
    for (size_t i = first; i < old_end; i++) {
        if (!make_room(view))
            return false;
        fragment f = view->fragments[i];
        double heights[MAX_CORNERS];
        int sides = sides_of(view, f, side, heights);
        if (save && (sides & QS_BELOW))
            view->fragments[view->fragment_count++] =
                sides == QS_ACROSS ? part_of(view, f, heights, -1) : f;
        if (sides != QS_BELOW)
            view->fragments[(*end)++] = sides == QS_ACROSS ? part_of(view, f, heights, 1) : f;
    }
    size_t saved = view->fragment_count - old_end;
    memmove(view->fragments + *end, view->fragments + old_end, saved * sizeof *view->fragments);
    view->fragment_count = *end + saved;
    return true;
}

static bool hides_anything(const qs_view *view, size_t first, fragment caster)
{
    qs_half_space behind = qs_beyond_wall(wall_of(view, caster.piece), view->cone->apex);
    double heights[MAX_CORNERS];
    for (size_t i = first; i < view->fragment_count; i++)
        if (sides_of(view, view->fragments[i], &behind, heights) & QS_ABOVE)
            return true;
    return false;
}

/* The fragment whose shadow is to be cast next; NULL if none is worth it. */
static fragment *next_caster(qs_view *view, size_t first)
{
    for (;;) {
        fragment *largest = &view->fragments[first];
        float total = 0;
        for (size_t i = first; i < view->fragment_count; i++) {
            total += view->fragments[i].size;
            if (view->fragments[i].size > largest->size)
                largest = &view->fragments[i];
        }
        if (!(largest->size > view->least_share * total))
            return NULL;
        largest->size = 0;
        if (view->fragment_count - first > SHORT_LIST || hides_anything(view, first, *largest))
            return largest;
    }
}

static bool sort_out(qs_view *view, size_t first, int depth);

/* Leaves in the list only what is within the caster's outline and before it. The shadow is that of
 * the whole piece beyond the window, whose sides are long and exact; those that do not touch the
 * fragment pass outside the region that the list fills. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_DEPTH */
static bool cast_shadow(qs_view *view, size_t first, fragment caster, int depth)
{
    qs_vec3 outline[MAX_CORNERS];
    double heights[MAX_CORNERS];
    int count = clip_piece(view, caster.piece, view->cone->side_count > 0, outline);
    qs_cone shadow;
    qs_cone_through(&shadow, view->cone->apex, wall_of(view, caster.piece), outline, count,
                    view->hairline_m);
    if (shadow.side_count < 4)
        return true;
    size_t end = 0;
    for (int i = 1; i < shadow.side_count; i++) {
        qs_half_space inset = {shadow.sides[i].normal,
                               shadow.sides[i].offset + 100 * view->hairline_m};
        if (sides_of(view, caster, &inset, heights) == QS_ABOVE)
            continue;
        if (!cut_list(view, first, &shadow.sides[i], true, &end) || !sort_out(view, end, depth))
            return false;
    }
    qs_half_space before = {qs_vec3_scale(shadow.sides[0].normal, -1), -shadow.sides[0].offset};
    return cut_list(view, first, &before, false, &end);
}

/* Reports what is visible of the list from `first` on, and takes the list off the stack. */
/* NOLINTNEXTLINE(misc-no-recursion): no deeper than MAX_DEPTH */
static bool sort_out(qs_view *view, size_t first, int depth)
{
    size_t corner_count = view->corner_count;
    while (view->fragment_count - first > 1 && ++depth < MAX_DEPTH && view->cuts_left > 0) {
        fragment *chosen = next_caster(view, first);
        if (!chosen)
            break;
        fragment caster = *chosen;
        *chosen = view->fragments[--view->fragment_count];
        if (!qs_task_continue(view->task, 0, view->error) ||
            !cast_shadow(view, first, caster, depth) || !make_room(view))
            return false;
        view->fragments[view->fragment_count++] = caster;
    }
    for (size_t i = first; i < view->fragment_count; i++) {
        fragment f = view->fragments[i];
        if (!view->sink(view->context, view->geometry->pieces[f.piece].wall,
                        view->corners + f.first, f.count, view->error))
            return false;
    }
    view->fragment_count = first;
    view->corner_count = corner_count;
    return true;
}

bool qs_view_look(qs_view *view, const qs_cone *cone, double least_share, qs_task *task,
                  qs_error *error)
{
    view->cone = cone;
    view->least_share = least_share;
    view->task = task;
    view->error = error;
    view->fragment_count = view->corner_count = 0;
    if (!gather(view, 0, (UINT32_C(1) << cone->side_count) - 1))
        return false;
    view->cuts_left = (int64_t)view->fragment_count * CUTS_PER_FRAGMENT;
    return sort_out(view, 0, 0);
}
