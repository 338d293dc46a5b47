/* A wall's triangles merge into convex pieces: each shared side goes, longest first, if what it
 * leaves is convex (the method of Hertel and Mehlhorn). */
#include "base/memory.h"
#include "scene/repair/repair.h"

enum { MAX_PASSES = 16 };

/* Side 3 * t + k of triangle t starts at its corner k. A piece is a ring of sides. */
typedef struct {
    int point, previous, next;
    int twin; /* the same side of the neighbour in this wall, or -1 */
    bool removed;
    bool is_corner; /* the piece's border turns at `point` */
} side;

typedef struct {
    qs_repair *repair;
    side *sides;
    int *piece_of;      /* sets of triangles */
    int *corner_counts; /* by the set's representative */
    qs_ranked *order;
    int order_count;
} merger;

static double straight_m(const qs_geometry *geometry)
{
    return 1e-11 * geometry->size_m;
}

/* The side of its triangle that a segment covers from end to end, or -1. */
static int whole_side(const qs_repair *repair, const qs_segment *segment)
{
    const int *points = repair->triangles[segment->triangle].points;
    for (int k = 0; k < 3; k++)
        if (points[k] == segment->from && points[(k + 1) % 3] == segment->to)
            return 3 * segment->triangle + k;
    return -1;
}

static void find_twin(merger *m, int index)
{
    const qs_repair *repair = m->repair;
    const qs_segment *segment = &repair->segments[index];
    int own = whole_side(repair, segment);
    for (int i = segment->next_in_ring; own >= 0 && m->sides[own].twin < 0 && i != index;
         i = repair->segments[i].next_in_ring) {
        const qs_segment *other = &repair->segments[i];
        int twin = whole_side(repair, other);
        if (twin < 0 || m->sides[twin].twin >= 0 || other->from != segment->to ||
            repair->triangles[other->triangle].wall != repair->triangles[segment->triangle].wall)
            continue;
        m->sides[own].twin = twin;
        m->sides[twin].twin = own;
        double length_m =
            qs_vec3_distance(repair->points[segment->from], repair->points[segment->to]);
        m->order[m->order_count++] = (qs_ranked){length_m, own};
    }
}

/* Whether the border stays convex if side `out` follows side `in`. A hollow too slight to matter
 * counts as convex, and is bridged when the piece is written. */
static bool joins_convexly(const merger *m, int in, int out, bool *is_corner)
{
    const qs_repair *repair = m->repair;
    qs_vec3 a = repair->points[m->sides[in].point], b = repair->points[m->sides[out].point];
    qs_vec3 c = repair->points[m->sides[m->sides[out].next].point];
    double turn_m =
        qs_turn_m(a, b, c, repair->geometry->walls[repair->triangles[in / 3].wall].normal);
    *is_corner = fabs(turn_m) > straight_m(repair->geometry);
    if (turn_m > straight_m(repair->geometry))
        return true;
    return turn_m > -repair->geometry->tolerance_m / 8 &&
           qs_vec3_dot(qs_vec3_sub(b, a), qs_vec3_sub(c, b)) > 0;
}

static void chain(side *sides, int in, int out, bool is_corner)
{
    sides[in].next = out;
    sides[out].previous = in;
    sides[out].is_corner = is_corner;
}

/* Whether a side and the next are also neighbours in the piece on their other hand. */
static bool shared_with_next(const side *sides, int at)
{
    int twin = sides[at].twin;
    return twin >= 0 && sides[sides[at].next].twin == sides[twin].previous;
}

/* Merges the pieces on both hands of a side, along the whole run of sides that they share. */
static bool merge_across(merger *m, int first)
{
    side *sides = m->sides;
    int own = qs_set_root(m->piece_of, first / 3);
    int other = qs_set_root(m->piece_of, sides[first].twin / 3);
    if (own == other)
        return false;
    int last = first;
    while (sides[last].next != first && shared_with_next(sides, last))
        last = sides[last].next;
    while (sides[first].previous != last && shared_with_next(sides, sides[first].previous))
        first = sides[first].previous;
    int in[2] = {sides[first].previous, sides[sides[last].twin].previous};
    int out[2] = {sides[sides[first].twin].next, sides[last].next};
    bool is_corner[2];
    if (in[0] == last || in[1] == sides[first].twin ||
        !joins_convexly(m, in[0], out[0], &is_corner[0]) ||
        !joins_convexly(m, in[1], out[1], &is_corner[1]))
        return false;

    int corners = m->corner_counts[own] + m->corner_counts[other];
    for (int i = 0; i < 2; i++)
        corners += is_corner[i] - sides[out[i]].is_corner;
    for (int i = first; i != out[1]; i = sides[i].next)
        corners -= sides[i].is_corner + sides[sides[i].twin].is_corner;
    if (corners > QS_PIECE_MAX_CORNERS)
        return false;
    for (int i = first; i != out[1]; i = sides[i].next)
        sides[i].removed = sides[sides[i].twin].removed = true;
    for (int i = 0; i < 2; i++)
        chain(sides, in[i], out[i], is_corner[i]);
    qs_sets_join(m->piece_of, own, other);
    m->corner_counts[qs_set_root(m->piece_of, own)] = corners;
    return true;
}

static bool merge_triangles(merger *m)
{
    const qs_repair *repair = m->repair;
    for (int t = 0; t < repair->triangle_count; t++) {
        m->corner_counts[t] = 3;
        for (int k = 0; k < 3; k++)
            m->sides[3 * t + k] = (side){.point = repair->triangles[t].points[k],
                                         .previous = 3 * t + (k + 2) % 3,
                                         .next = 3 * t + (k + 1) % 3,
                                         .twin = -1,
                                         .is_corner = true};
    }
    for (int i = 0; i < repair->segment_count; i++)
        find_twin(m, i);
    qs_rank(m->order, m->order_count);
    bool merged = true;
    for (int pass = 0; merged && pass < MAX_PASSES; pass++) {
        merged = false;
        for (int i = 0; i < m->order_count; i++) {
            merged |= merge_across(m, m->order[i].item);
            if (!qs_repair_continue(repair, pass, MAX_PASSES))
                return false;
        }
    }
    return true;
}

/* Drops corners until every one left turns left; returns how many that is. */
static int keep_convex(const qs_geometry *geometry, qs_vec3 *corners, int count, qs_vec3 normal)
{
    for (int i = 0; i < count && count >= 3;) {
        if (qs_turn_m(corners[(i + count - 1) % count], corners[i], corners[(i + 1) % count],
                      normal) > straight_m(geometry)) {
            i++;
            continue;
        }
        for (count--; i < count; i++)
            corners[i] = corners[i + 1];
        i = 0;
    }
    return count;
}

static bool add_piece(merger *m, int first_side)
{
    qs_geometry *geometry = m->repair->geometry;
    qs_polygon piece = {m->repair->triangles[first_side / 3].wall, geometry->corner_count, 0};
    qs_wall *wall = &geometry->walls[piece.wall];
    for (int i = first_side; !m->sides[i].removed; i = m->sides[i].next) {
        m->sides[i].removed = true;
        if (m->sides[i].is_corner &&
            !qs_repair_add_corner(m->repair, piece.wall, m->sides[i].point))
            return false;
    }
    piece.corner_count = keep_convex(geometry, geometry->corners + piece.first_corner,
                                     geometry->corner_count - piece.first_corner, wall->normal);
    if (piece.corner_count < 3)
        return true;
    geometry->corner_count = piece.first_corner + piece.corner_count;
    geometry->pieces[geometry->piece_count] = piece;
    qs_bounds bounds = qs_piece_bounds(geometry, geometry->piece_count);
    if (wall->piece_count++ == 0) {
        wall->first_piece = geometry->piece_count;
        wall->bounds = bounds;
    }
    wall->bounds = qs_bounds_join(wall->bounds, bounds);
    geometry->piece_count++;
    return true;
}

static bool add_pieces(merger *m)
{
    const qs_repair *repair = m->repair;
    int piece_count = 0;
    for (int t = 0; t < repair->triangle_count; t++) {
        m->order[t] = (qs_ranked){-repair->triangles[t].wall, t};
        piece_count += qs_set_root(m->piece_of, t) == t;
    }
    qs_rank(m->order, repair->triangle_count);
    repair->geometry->pieces = qs_alloc(piece_count, sizeof(qs_polygon), repair->error);
    if (!repair->geometry->pieces)
        return false;
    for (int i = 0; i < 3 * repair->triangle_count; i++) {
        int at = 3 * m->order[i / 3].item + i % 3;
        if (!m->sides[at].removed && !add_piece(m, at))
            return false;
    }
    return repair->geometry->piece_count > 0 ||
           qs_fail(repair->error, "none of the model's faces has any area");
}

bool qs_repair_find_pieces(qs_repair *repair)
{
    size_t count = repair->triangle_count;
    merger m = {.repair = repair,
                .sides = qs_alloc(3 * count, sizeof(side), repair->error),
                .piece_of = qs_sets_new(repair->triangle_count, repair->error),
                .corner_counts = qs_alloc(count, sizeof(int), repair->error),
                .order = qs_alloc(2 * count, sizeof(qs_ranked), repair->error)};
    bool ok = m.sides && m.piece_of && m.corner_counts && m.order && merge_triangles(&m) &&
              add_pieces(&m);
    qs_free(m.sides);
    qs_free(m.piece_of);
    qs_free(m.corner_counts);
    qs_free(m.order);
    return ok;
}
