/* Points of the Halton sequence are dropped to ear height and rated by the room round them. The
 * best pair that see each other from a fair distance become the stage and the seat. */
#include "scene/place.h"

#include "base/numbers.h"

enum { MOST_SPOTS = 64, MOST_TRIES = 4096, BEARINGS = 8, ROW_LENGTH = 8, NARROWINGS = 24 };

#define EAR_HEIGHT_M 1.5
#define FARTHEST_SEAT_M 14.0
#define SOURCE_SPACING_M 0.8

static const qs_vec3 down = {0, 0, -1};

typedef struct {
    qs_vec3 position;
    double merit;
    double span_m; /* the longest way through it from wall to wall, or 0 */
} spot;

void qs_poses_init(qs_poses *poses, int source_count)
{
    *poses = (qs_poses){source_count, {{5.2, 3.3, 1.7}}};
    double spacing_m = fmin(SOURCE_SPACING_M, 2.8 / QS_MIN(source_count, ROW_LENGTH));
    for (int i = 0; i < source_count; i++) {
        int row = i / ROW_LENGTH, column = i % ROW_LENGTH;
        poses->sources[i].position = (qs_vec3){1.3 + 0.3 * row, 2.1 + spacing_m * column, 1.4};
    }
}

bool qs_is_in_air(const qs_geometry *geometry, qs_vec3 point)
{
    if (!geometry->closed || qs_geometry_contains(geometry, point))
        return true;
    for (int i = 0; i < 8; i++) {
        qs_vec3 way = {i & 1 ? 1 : -1, i & 2 ? 1 : -1, i & 4 ? 1 : -1};
        if (qs_geometry_contains(geometry, qs_vec3_step(point, way, geometry->tolerance_m)))
            return true;
    }
    return false;
}

bool qs_headroom(const qs_geometry *geometry, qs_vec3 point, double heights[2])
{
    enum { MOST_STOREYS = 64 };
    const qs_vec3 up = {0, 0, 1};
    qs_vec3 foot = {point.x, point.y, geometry->bounds.low.z - geometry->size_m};
    double least_m = HUGE_VAL;
    qs_hit hit;
    bool is_roofed = qs_geometry_nearest(geometry, foot, up, HUGE_VAL, &hit);
    for (int i = 0; is_roofed && i < MOST_STOREYS; i++) {
        foot.z += hit.distance_m;
        is_roofed = qs_geometry_nearest(geometry, foot, up, HUGE_VAL, &hit);
        double height_m = is_roofed ? hit.distance_m : geometry->size_m;
        double away_m = fmax(foot.z - point.z, point.z - foot.z - height_m);
        if (away_m < least_m && qs_is_in_air(geometry, qs_vec3_step(foot, up, height_m / 2))) {
            least_m = away_m;
            heights[0] = foot.z;
            heights[1] = foot.z + height_m;
        }
    }
    return least_m < HUGE_VAL;
}

static double radical_inverse(int index, int base)
{
    double value = 0, weight = 1;
    for (; index > 0; index /= base) {
        weight /= base;
        value += weight * (index % base);
    }
    return value;
}

static double free_m(const qs_geometry *geometry, qs_vec3 from, qs_vec3 way, double reach_m)
{
    qs_hit hit;
    return qs_geometry_nearest(geometry, from, way, reach_m, &hit) ? hit.distance_m : reach_m;
}

/* To three digits of the room's size, so that the spot can be typed and saved as it is. */
static qs_vec3 rounded(const qs_geometry *geometry, qs_vec3 p)
{
    double steps = pow(10, 3 - floor(log10(geometry->size_m)));
    return (qs_vec3){round(p.x * steps) / steps, round(p.y * steps) / steps,
                     round(p.z * steps) / steps};
}

static bool has_floor(const qs_geometry *geometry, qs_vec3 point)
{
    return isfinite(free_m(geometry, point, down, HUGE_VAL));
}

static qs_vec3 bearing(int index)
{
    return (qs_vec3){cos(2 * QS_PI * index / BEARINGS), sin(2 * QS_PI * index / BEARINGS), 0};
}

/* In the open, the place to be is among the model's walls, with ground all round. */
static double shelter(const qs_geometry *geometry, spot *s, const double *ways_m, double ear_m)
{
    double walls = 1, ground = 0.1;
    for (int i = 0; i < BEARINGS; i++) {
        double span_m = ways_m[i] + ways_m[(i + BEARINGS / 2) % BEARINGS];
        s->span_m = span_m < geometry->size_m ? fmax(s->span_m, span_m) : s->span_m;
        walls += ways_m[i] < fmin(geometry->size_m, FARTHEST_SEAT_M);
        ground += has_floor(geometry, qs_vec3_step(s->position, bearing(i), ear_m / 2));
    }
    return walls * walls * ground * ground;
}

/* A spot is the better for a wide view, a high ceiling, no wall close by, and a low floor, which
 * keeps it off tables and roofs. */
static spot stand_under(const qs_geometry *geometry, qs_vec3 point)
{
    qs_bounds air = geometry->air_bounds;
    double size_m = qs_vec3_distance(air.low, air.high);
    double below_m = free_m(geometry, point, down, point.z - air.low.z);
    double height_m = below_m + free_m(geometry, point, qs_vec3_scale(down, -1),
                                       geometry->closed ? air.high.z - point.z : size_m);
    if (!geometry->closed)
        height_m = fmin(height_m, fmin(0.5 * size_m, 2 * EAR_HEIGHT_M));
    double ear_m = fmin(EAR_HEIGHT_M, 0.58 * height_m);
    double lowness = 1 / (1 + (point.z - below_m - air.low.z) / fmin(EAR_HEIGHT_M, size_m / 4));
    point.z += ear_m - below_m;
    spot s = {rounded(geometry, point)};
    double ways_m[BEARINGS], nearest_m = size_m / 8, view_m = 0;
    for (int i = 0; i < BEARINGS; i++) {
        ways_m[i] = free_m(geometry, s.position, bearing(i), size_m);
        nearest_m = fmin(nearest_m, ways_m[i]);
        view_m += sqrt(ways_m[i]);
    }
    if (!geometry->closed)
        s.merit = fmin(nearest_m, ear_m) * shelter(geometry, &s, ways_m, ear_m) * height_m *
                  height_m * lowness * lowness;
    else if (qs_geometry_contains(geometry, s.position))
        s.merit = nearest_m * view_m * height_m * lowness;
    return s;
}

/* Not in base 2, whose halves and quarters are the nodes of a box's modes. */
static qs_vec3 point_within(qs_bounds bounds, int index)
{
    qs_vec3 extent = qs_bounds_extent(bounds);
    return qs_vec3_add(bounds.low, (qs_vec3){extent.x * radical_inverse(index, 5),
                                             extent.y * radical_inverse(index, 7),
                                             extent.z * radical_inverse(index, 3)});
}

/* Every other point is near some piece, since a room on wide ground has most of those. */
static qs_vec3 point_in_the_open(const qs_geometry *geometry, int index)
{
    qs_bounds near = geometry->bounds;
    if (index % 2) {
        int piece = (int)(radical_inverse(index, 11) * geometry->piece_count);
        near = qs_bounds_padded(qs_piece_bounds(geometry, piece),
                                fmin(2 * EAR_HEIGHT_M, geometry->size_m / 4));
    }
    near.high.z += fmin(EAR_HEIGHT_M, geometry->size_m / 4);
    return point_within(near, index);
}

/* Keeps the best, which in a closed room are among the first that are found. */
static int find_spots(const qs_geometry *geometry, spot *spots)
{
    int count = 0, wanted = geometry->closed ? MOST_SPOTS : 4 * MOST_SPOTS;
    for (int i = 1; i <= MOST_TRIES && wanted > 0; i++) {
        qs_vec3 point = geometry->closed ? point_within(geometry->air_bounds, i)
                                         : point_in_the_open(geometry, i);
        if (geometry->closed ? !qs_geometry_contains(geometry, point) : !has_floor(geometry, point))
            continue;
        spot s = stand_under(geometry, point);
        if (!(s.merit > 0))
            continue;
        wanted--;
        int at = count;
        for (; at > 0 && spots[at - 1].merit < s.merit; at--)
            spots[at] = spots[at - 1];
        spots[at] = s;
        count += count < MOST_SPOTS;
    }
    return count;
}

static double seat_distance_m(const qs_geometry *geometry, const spot *best)
{
    qs_vec3 extent = qs_bounds_extent(geometry->air_bounds);
    return fmin(0.4 * (best->span_m > 0 ? best->span_m : fmax(extent.x, extent.y)),
                FARTHEST_SEAT_M);
}

static double pair_merit(const spot *a, const spot *b, double wanted_m)
{
    qs_vec3 way = qs_vec3_sub(a->position, b->position);
    double miss = hypot(way.x, way.y) / wanted_m - 1, slope = way.z / wanted_m;
    return a->merit * b->merit * exp(-8 * miss * miss - 8 * slope * slope);
}

/* The best seat for any of the stages. A pair that a wall parts is the last resort. */
static void choose_pair(const qs_geometry *geometry, double wanted_m, const spot *stages,
                        int stage_count, const spot *seats, int seat_count, qs_vec3 *stage,
                        qs_vec3 *seat)
{
    double best = -1;
    for (const spot *a = stages; a < stages + stage_count; a++)
        for (const spot *b = seats; b < seats + seat_count; b++) {
            double merit = pair_merit(a, b, wanted_m);
            if (merit > best && (a == b || qs_geometry_blocked(geometry, a->position, b->position)))
                merit *= a == b ? 0 : 1e-6;
            if (merit > best) {
                best = merit;
                *stage = a->position;
                *seat = b->position;
            }
        }
}

static void face(qs_pose *pose, qs_vec3 target)
{
    qs_vec3 way = qs_vec3_sub(target, pose->position);
    pose->yaw_deg = round(atan2(way.y, way.x) / qs_radians(1)) + 0.0;
    pose->pitch_deg = 0;
}

/* Rows across the line of sight, from the listener's left. False if they do not fit. */
static bool line_up(const qs_geometry *geometry, qs_vec3 stage, double spacing_m, qs_poses *poses)
{
    qs_pose viewer = {poses->receiver.position};
    face(&viewer, stage);
    qs_frame view = qs_pose_frame(&viewer);
    double middle = (QS_MIN(poses->source_count, ROW_LENGTH) - 1) / 2.0;
    bool fits = true;
    for (int i = 0; i < poses->source_count; i++) {
        int row = i / ROW_LENGTH, column = i % ROW_LENGTH;
        qs_vec3 offset = qs_vec3_step(qs_vec3_scale(view.front, row), view.left, middle - column);
        qs_pose *source = &poses->sources[i];
        source->position = rounded(geometry, qs_vec3_step(stage, offset, spacing_m));
        face(source, viewer.position);
        fits = fits && qs_is_in_air(geometry, source->position) &&
               !qs_geometry_blocked(geometry, stage, qs_vec3_step(stage, offset, 1.3 * spacing_m));
    }
    return fits;
}

void qs_place_sources(const qs_geometry *geometry, qs_vec3 stage, qs_poses *poses)
{
    double spacing_m = qs_vec3_distance(stage, poses->receiver.position) /
                       (1 + QS_MIN(poses->source_count, ROW_LENGTH));
    for (int i = 0; i < NARROWINGS && !line_up(geometry, stage, spacing_m, poses); i++)
        spacing_m *= 0.7;
}

static qs_vec3 middle_of_sources(const qs_poses *poses)
{
    qs_vec3 sum = {0, 0, 0};
    for (int i = 0; i < poses->source_count; i++)
        sum = qs_vec3_add(sum, poses->sources[i].position);
    return qs_vec3_scale(sum, 1.0 / poses->source_count);
}

/* False if there is nowhere to stand. */
static bool place(const qs_geometry *geometry, bool sources, bool receiver, qs_poses *poses)
{
    spot spots[MOST_SPOTS + 1];
    int count = find_spots(geometry, spots);
    if (count == 0)
        return false;
    spot stage = {middle_of_sources(poses), 1}, seat = {poses->receiver.position, 1};
    qs_vec3 at_stage = stage.position, at_seat = seat.position;
    choose_pair(geometry, seat_distance_m(geometry, spots), sources ? spots : &stage,
                sources ? count : 1, receiver ? spots : &seat, receiver ? count : 1, &at_stage,
                &at_seat);
    /* Seats rise away from a stage. */
    bool swaps =
        sources && receiver && at_stage.z + 1e-3 * at_stage.x > at_seat.z + 1e-3 * at_seat.x;
    if (receiver) {
        poses->receiver.position = swaps ? at_stage : at_seat;
        face(&poses->receiver, swaps ? at_seat : at_stage);
    }
    if (sources)
        qs_place_sources(geometry, swaps ? at_seat : at_stage, poses);
    return true;
}

void qs_place(const qs_geometry *geometry, qs_poses *poses)
{
    place(geometry, true, true, poses);
}

static bool is_within(const qs_geometry *geometry, const qs_pose *pose)
{
    return geometry->closed ? qs_is_in_air(geometry, pose->position)
                            : has_floor(geometry, pose->position);
}

static bool is_at_ear_height(const qs_geometry *geometry, const qs_pose *pose)
{
    return fabs(free_m(geometry, pose->position, down, HUGE_VAL) / EAR_HEIGHT_M - 1) < 0.25;
}

bool qs_place_if_outside(const qs_geometry *geometry, qs_poses *poses)
{
    const qs_geometry *air = qs_geometry_around(geometry, poses->receiver.position);
    bool sources = false, receiver = !is_within(air, &poses->receiver);
    for (int i = 0; i < poses->source_count && !sources; i++)
        sources = !is_within(air, &poses->sources[i]);
    if (!sources && !receiver)
        return false;
    if (sources != receiver && air == geometry &&
        is_at_ear_height(air, sources ? &poses->receiver : poses->sources) &&
        place(air, sources, receiver, poses) &&
        !qs_geometry_blocked(air, poses->sources->position, poses->receiver.position))
        return true;
    return place(geometry, true, true, poses);
}
