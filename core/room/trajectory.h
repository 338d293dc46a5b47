/* Where a source or the listener is for the sound: a point that follows the patch's positions
 * smoothly, however often they come, and remembers where it has been. A plain value. */
#ifndef QS_ROOM_TRAJECTORY_H
#define QS_ROOM_TRAJECTORY_H

#include "scene/vec3.h"

#include <stdbool.h>

/* A change of a path's length beyond this is no movement, unless it is one of a stream. */
#define QS_JUMP_M 0.686

enum { QS_TRAJECTORY_STAGES = 3, QS_TRAJECTORY_MARKS = 256 };

typedef struct {
    qs_vec3 target, heard_target; /* the second as of the last advance */
    qs_vec3 stages[QS_TRAJECTORY_STAGES];
    double interval_s, since_move_s; /* the first is averaged, and 0 outside a stream */
    bool is_moving;
    unsigned jumps; /* so far */
    qs_vec3 marks[QS_TRAJECTORY_MARKS];
    int newest_mark;
    int still_marks; /* how many of the newest are alike */
} qs_trajectory;

void qs_trajectory_init(qs_trajectory *trajectory, qs_vec3 position);

/* Heads for a position, or is there `at_once`. One too far to travel to counts as a jump. */
void qs_trajectory_move(qs_trajectory *trajectory, qs_vec3 position, bool at_once);

/* Is at the last position given, and always has been. */
void qs_trajectory_arrive(qs_trajectory *trajectory);

void qs_trajectory_advance(qs_trajectory *trajectory, double seconds);

/* Remembers the present position. Call it at even intervals. */
void qs_trajectory_mark(qs_trajectory *trajectory);

/* The position so many intervals before the newest mark, or the oldest that is remembered. */
static inline qs_vec3 qs_trajectory_at(const qs_trajectory *trajectory, double intervals)
{
    enum { LAST = QS_TRAJECTORY_MARKS - 1 };
    if (intervals + 1 <= trajectory->still_marks)
        return trajectory->marks[trajectory->newest_mark];
    double age = intervals < LAST - 1 ? intervals : LAST - 1;
    int newer = trajectory->newest_mark - (int)age;
    return qs_vec3_mix(trajectory->marks[newer & LAST], trajectory->marks[(newer - 1) & LAST],
                       age - (int)age);
}

#endif
