/* Which enclosed bodies are air. A mesh does not say what is solid, so shape decides: masonry and
 * slabs are thin, furniture and pillars small, and a room has space to stand in. */
#include "base/memory.h"
#include "base/numbers.h"
#include "scene/repair/repair.h"

/* A body under this share of the bounds stands in an open scene. */
#define LEAST_MAIN_SHARE 0.02

/* A hollow of this share is a room, however massive the shell round it. */
#define LEAST_HOLLOW_SHARE 0.2

/* A body is a slab if it is thinner than both of these. */
#define SLAB_M 0.75
#define SLAB_SHARE 0.08 /* of its own diagonal */

/* A further room has these mean chords, or this share of the main room's. */
#define STANDING_WIDTH_M 0.8
#define STANDING_HEIGHT_M 1.5
#define SIDE_ROOM_SHARE (1.0 / 3)

enum { MOST_BODIES = QS_MAX_SPACES - 1, FEWEST_CELLS = 27 };

typedef struct {
    qs_body best[MOST_BODIES + 1]; /* by falling roominess */
    int count;
} shortlist;

static double least_of(qs_vec3 v)
{
    return fmin(v.x, fmin(v.y, v.z));
}

/* Width counts for more than volume, of which thick walls have much. */
static double roominess(const qs_body *body)
{
    double narrowness = 1 / body->chord_m.x + 1 / body->chord_m.y + 1 / body->chord_m.z;
    return body->cell_count / (narrowness * narrowness);
}

static void consider_body(void *context, const qs_body *body)
{
    shortlist *list = context;
    if (body->cell_count < FEWEST_CELLS)
        return;
    int place = list->count;
    for (; place > 0 && roominess(&list->best[place - 1]) < roominess(body); place--)
        list->best[place] = list->best[place - 1];
    list->best[place] = *body;
    list->count += list->count < MOST_BODIES;
}

static bool is_slab(qs_vec3 chord_m, qs_bounds bounds)
{
    return least_of(chord_m) < fmin(SLAB_M, SLAB_SHARE * qs_vec3_distance(bounds.low, bounds.high));
}

static bool has_standing_room(const qs_body *body)
{
    return fmin(body->chord_m.x, body->chord_m.y) >= STANDING_WIDTH_M &&
           body->chord_m.z >= STANDING_HEIGHT_M;
}

static bool is_side_room(const qs_body *body, const qs_body *main_room)
{
    qs_vec3 spare_m = qs_vec3_step(body->chord_m, main_room->chord_m, -SIDE_ROOM_SHARE);
    return has_standing_room(body) || least_of(spare_m) >= 0;
}

static void add_space(qs_repair *repair, const qs_body *body)
{
    qs_spaces *spaces = repair->geometry->spaces;
    spaces->views[spaces->count].closed = true;
    repair->bodies[spaces->count++] = *body;
}

/* A slab stays a space of its own, for a listener who is put into it: it may be a duct. */
static void choose_spaces(qs_repair *repair, const shortlist *list)
{
    const qs_body *first = list->best;
    bool is_large = first->cell_count >= LEAST_MAIN_SHARE * QS_CELL_COUNT;
    bool is_room = is_large && !is_slab(first->chord_m, first->bounds);
    repair->geometry->spaces->count = is_room ? 0 : 1;
    for (const qs_body *body = first; body < first + list->count; body++)
        if (body == first && is_large ? true
            : is_room                 ? is_side_room(body, first)
                                      : has_standing_room(body))
            add_space(repair, body);
}

static bool keep_cells(qs_repair *repair, const int *labels)
{
    qs_spaces *spaces = repair->geometry->spaces;
    if (!spaces->views[spaces->count - 1].closed)
        return true;
    spaces->cells = qs_alloc(QS_CELL_COUNT, 1, repair->error);
    for (int space = !spaces->views->closed; spaces->cells && space < spaces->count; space++)
        for (int cell = 0; cell < QS_CELL_COUNT; cell++)
            if (labels[cell] == repair->bodies[space].label)
                spaces->cells[cell] = (unsigned char)(1 + space);
    return spaces->cells != NULL;
}

/* Keeps what a watertight shell surrounds but does not hold. Returns whether that makes it the
 * masonry of a room, which a doorway joins to the outside. */
static bool keep_hollows(const qs_geometry *geometry, shortlist *list)
{
    int kept = 0, roomiest = list->best->label;
    for (int i = 0; i < list->count; i++)
        if (!qs_is_in_shell(geometry, qs_cell_point(geometry, list->best[i].deep_cell)))
            list->best[kept++] = list->best[i];
    list->count = kept;
    double least = list->best->label == roomiest ? LEAST_MAIN_SHARE : LEAST_HOLLOW_SHARE;
    return kept > 0 && list->best->cell_count >= least * QS_CELL_COUNT;
}

static void take_shell(qs_geometry *geometry, bool is_thin)
{
    geometry->spaces->count = 1 + is_thin;
    geometry->spaces->views[is_thin].closed = true;
}

/* The shell's volume over the area of its shadow along each axis. Returns the volume. */
static double measure_shell(const qs_geometry *geometry, qs_vec3 *chord_m)
{
    qs_vec3 centre = qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5);
    qs_vec3 shadow_m2 = {0, 0, 0};
    double volume_m3 = 0;
    for (const qs_wall *wall = geometry->walls; wall < geometry->walls + geometry->wall_count;
         wall++) {
        if (wall->piece_count == 0)
            continue;
        const qs_vec3 *p = geometry->corners + geometry->pieces[wall->first_piece].first_corner;
        qs_vec3 n = wall->normal, point = qs_vec3_mix(p[0], qs_vec3_mix(p[1], p[2], 0.47), 0.61);
        bool faces_in =
            qs_is_in_shell(geometry, qs_vec3_step(point, n, 1e-3 * geometry->tolerance_m));
        volume_m3 +=
            qs_vec3_dot(n, qs_vec3_sub(point, centre)) * wall->area_m2 / (faces_in ? -3 : 3);
        shadow_m2 =
            qs_vec3_step(shadow_m2, (qs_vec3){fabs(n.x), fabs(n.y), fabs(n.z)}, wall->area_m2 / 2);
    }
    *chord_m = (qs_vec3){volume_m3 / shadow_m2.x, volume_m3 / shadow_m2.y, volume_m3 / shadow_m2.z};
    return volume_m3;
}

static bool search_cells(qs_repair *repair, bool is_thin_shell)
{
    qs_geometry *geometry = repair->geometry;
    shortlist list = {.count = 0};
    int *labels = qs_alloc(QS_CELL_COUNT, sizeof *labels, repair->error);
    bool ok = labels &&
              qs_find_bodies(geometry, labels, consider_body, &list, repair->task, repair->error);
    if (ok && geometry->watertight && !keep_hollows(geometry, &list)) {
        take_shell(geometry, is_thin_shell);
    } else if (ok) {
        choose_spaces(repair, &list);
        ok = keep_cells(repair, labels);
    }
    qs_free(labels);
    return ok;
}

bool qs_repair_find_spaces(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    qs_vec3 extent = qs_bounds_extent(geometry->bounds), chord_m;
    if (geometry->plane_count < 4 || least_of(extent) <= geometry->tolerance_m) {
        geometry->watertight = false;
        return true;
    }
    if (!geometry->watertight)
        return search_cells(repair, false);
    if (repair->options.is_room) {
        take_shell(geometry, false);
        return true;
    }
    double volume_m3 = measure_shell(geometry, &chord_m);
    bool is_thin = is_slab(chord_m, geometry->bounds);
    if (volume_m3 < (1 - LEAST_HOLLOW_SHARE) * extent.x * extent.y * extent.z)
        return search_cells(repair, is_thin);
    take_shell(geometry, is_thin);
    return true;
}
