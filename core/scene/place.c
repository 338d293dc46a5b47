/* Points of the Halton sequence are dropped to ear height and rated by the room round them. The
 * best pair that see each other from a fair distance become the stage and the seat. */
#include "scene/place.h"

#include "base/numbers.h"

enum { MOST_SPOTS = 64, MOST_TRIES = 4096, BEARINGS = 8, ROW_LENGTH = 8, NARROWINGS = 24 };

#define EAR_HEIGHT_M 1.5
#define FARTHEST_SEAT_M 14.0
#define SOURCE_SPACING_M 0.8

typedef struct {
    qs_vec3 position;
    double merit;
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

/* A spot is the better for a wide view, a high ceiling, no wall close by, and a low floor, which
 * keeps it off tables and roofs. */
static spot stand_under(const qs_geometry *geometry, qs_vec3 point)
{
    qs_bounds air = geometry->air_bounds;
    double size_m = qs_vec3_distance(air.low, air.high);
    double below_m = free_m(geometry, point, (qs_vec3){0, 0, -1}, point.z - air.low.z);
    double height_m = below_m + free_m(geometry, point, (qs_vec3){0, 0, 1},
                                       geometry->closed ? air.high.z - point.z : size_m);
    double floor_m = point.z - below_m - air.low.z;
    point.z += fmin(EAR_HEIGHT_M, 0.58 * height_m) - below_m;
    point = rounded(geometry, point);
    double nearest_m = size_m / 8, view_m = 0;
    for (int i = 0; i < BEARINGS; i++) {
        double bearing = 2 * QS_PI * i / BEARINGS;
        double way_m = free_m(geometry, point, (qs_vec3){cos(bearing), sin(bearing), 0}, size_m);
        nearest_m = fmin(nearest_m, way_m);
        view_m += sqrt(way_m);
    }
    bool is_valid = !geometry->closed || qs_geometry_contains(geometry, point);
    return (spot){point, is_valid * nearest_m * view_m * height_m / (1 + floor_m / EAR_HEIGHT_M)};
}

static int find_spots(const qs_geometry *geometry, spot *spots)
{
    qs_bounds air = geometry->air_bounds;
    if (!geometry->closed) { /* from above, and not at the ground's rim */
        qs_vec3 middle = qs_vec3_mix(air.low, air.high, 0.5);
        air = (qs_bounds){qs_vec3_mix(air.low, middle, 0.3), qs_vec3_mix(air.high, middle, 0.3)};
        air.low.z = air.high.z = geometry->bounds.high.z + EAR_HEIGHT_M;
    }
    qs_vec3 extent = qs_bounds_extent(air);
    int count = 0;
    for (int i = 1; i <= MOST_TRIES && count < MOST_SPOTS; i++) {
        /* Not in base 2, whose halves and quarters are the nodes of a box's modes. */
        qs_vec3 point = qs_vec3_add(air.low, (qs_vec3){extent.x * radical_inverse(i, 5),
                                                       extent.y * radical_inverse(i, 7),
                                                       extent.z * radical_inverse(i, 3)});
        if (geometry->closed && !qs_geometry_contains(geometry, point))
            continue;
        spots[count] = stand_under(geometry, point);
        count += spots[count].merit > 0;
    }
    return count;
}

static double pair_merit(const spot *a, const spot *b, double wanted_m)
{
    qs_vec3 way = qs_vec3_sub(a->position, b->position);
    double miss = hypot(way.x, way.y) / wanted_m - 1, slope = way.z / wanted_m;
    return a->merit * b->merit * exp(-8 * miss * miss - 8 * slope * slope);
}

/* The best seat for any of the stages. A pair that a wall parts is the last resort. */
static void choose_pair(const qs_geometry *geometry, const spot *stages, int stage_count,
                        const spot *seats, int seat_count, qs_vec3 *stage, qs_vec3 *seat)
{
    qs_vec3 extent = qs_bounds_extent(geometry->air_bounds);
    double wanted_m = fmin(0.4 * fmax(extent.x, extent.y), FARTHEST_SEAT_M), best = -1;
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

static void place_sources(const qs_geometry *geometry, qs_vec3 stage, qs_poses *poses)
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

static void place(const qs_geometry *geometry, bool sources, bool receiver, qs_poses *poses)
{
    spot spots[MOST_SPOTS];
    int count = find_spots(geometry, spots);
    spot stage = {middle_of_sources(poses), 1}, seat = {poses->receiver.position, 1};
    qs_vec3 at_stage = stage.position, at_seat = seat.position;
    choose_pair(geometry, sources ? spots : &stage, sources ? count : 1, receiver ? spots : &seat,
                receiver ? count : 1, &at_stage, &at_seat);
    /* Seats rise away from a stage. */
    bool swaps =
        sources && receiver && at_stage.z + 1e-3 * at_stage.x > at_seat.z + 1e-3 * at_seat.x;
    if (receiver) {
        poses->receiver.position = swaps ? at_stage : at_seat;
        face(&poses->receiver, swaps ? at_seat : at_stage);
    }
    if (sources)
        place_sources(geometry, swaps ? at_seat : at_stage, poses);
}

void qs_place(const qs_geometry *geometry, qs_poses *poses)
{
    place(geometry, true, true, poses);
}

bool qs_place_if_outside(const qs_geometry *geometry, qs_poses *poses)
{
    geometry = qs_geometry_around(geometry, poses->receiver.position);
    bool sources = false, receiver = !qs_is_in_air(geometry, poses->receiver.position);
    for (int i = 0; i < poses->source_count && !sources; i++)
        sources = !qs_is_in_air(geometry, poses->sources[i].position);
    if (sources || receiver)
        place(geometry, sources, receiver, poses);
    return sources || receiver;
}
