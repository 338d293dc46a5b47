/* One source's paths, made ready on a worker to be played and followed as the ends move.
 *
 * A path is kept as two images (Allen and Berkley, 1979): that of the source as the listener sees
 * it, and that of the listener as the source sees it. Its length then follows from the ends'
 * positions alone: exactly while one of them moves, and to first order while both do. */
#ifndef QS_ROOM_TAPS_PLAN_H
#define QS_ROOM_TAPS_PLAN_H

#include "dsp/path_set.h"
#include "room/taps/colour.h"
#include "scene/vec3.h"

typedef struct {
    uint64_t chain; /* hashed */
    qs_vec3 source_image, listener_image;
    double length_m;
    bool is_straight; /* it meets nothing */
    bool is_direct;   /* it meets no wall, but may bend round edges */
} qs_tap_route;

typedef struct {
    qs_tap_route route;
    float weights[QS_COLOUR_WEIGHTS]; /* of its gains times its length */
    bool is_taken;                    /* the player's */
} qs_planned_tap;

/* How the lengths of a source's paths become delays. */
typedef struct {
    double frames_per_m;
    bool is_aligned; /* the shortest route is taken off */
    double detour_m; /* by which that exceeds the straight line */
} qs_tap_timing;

typedef struct {
    qs_vec3 source, listener;
    qs_tap_timing timing;
    unsigned jumps; /* of both ends' trajectories together, when they were there */
    double longest_frames, longest_direct_frames;
    size_t count;
    qs_planned_tap taps[]; /* by chain */
} qs_tap_plan;

/* Nearer than this, a source grows no louder. */
#define QS_NEAREST_M 0.01

/* `paths` have their directions in the room's frame. Those that would come later than 10 s are left
 * out. Of `frame`, the ends, timing and jumps count. Free the plan with qs_free. */
qs_tap_plan *qs_tap_plan_new(const qs_tap_plan *frame, const qs_path_set *paths,
                             double speed_m_per_s, const qs_colour_fitter *fitter, qs_error *error);

/* NULL if the plan has no such chain. */
qs_planned_tap *qs_tap_plan_find(qs_tap_plan *plan, uint64_t chain);

#endif
