/* Positions come as a staircase, whose steps would be heard as sidebands. Three equal one-pole
 * filters take them 40 dB down if their time constant is near the interval between steps. */
#include "room/trajectory.h"

#include "base/numbers.h"

static const double shortest_constant_s = 0.02, constant_per_interval = 0.8;
static const double slowest_stream_s = 0.25; /* positions at shorter intervals are one movement */
static const double interval_averaging = 0.05;
static const double fastest_m_per_s = 51;
static const double arrived_m = 1e-7;

static void stop(qs_trajectory *trajectory)
{
    for (int i = 0; i < QS_TRAJECTORY_STAGES; i++)
        trajectory->stages[i] = trajectory->target;
    trajectory->is_moving = false;
}

void qs_trajectory_arrive(qs_trajectory *trajectory)
{
    stop(trajectory);
    trajectory->heard_target = trajectory->target;
    for (int i = 0; i < QS_TRAJECTORY_MARKS; i++)
        trajectory->marks[i] = trajectory->target;
    trajectory->still_marks = QS_TRAJECTORY_MARKS;
}

void qs_trajectory_init(qs_trajectory *trajectory, qs_vec3 position)
{
    *trajectory = (qs_trajectory){position, .since_move_s = HUGE_VAL};
    qs_trajectory_arrive(trajectory);
}

/* The time constant must change slowly, or uneven messages would shake the speed. */
static void time_move(qs_trajectory *trajectory)
{
    double since_s = trajectory->since_move_s, *interval_s = &trajectory->interval_s;
    if (since_s > slowest_stream_s)
        *interval_s = 0;
    else if (since_s > 0) /* positions at one instant count as one */
        *interval_s += (*interval_s > 0 ? interval_averaging : 1) * (since_s - *interval_s);
    trajectory->since_move_s = 0;
}

void qs_trajectory_move(qs_trajectory *trajectory, qs_vec3 position, bool at_once)
{
    if (qs_vec3_distance(position, trajectory->target) == 0)
        return;
    double step_m = qs_vec3_distance(position, trajectory->heard_target);
    time_move(trajectory);
    bool jumps = step_m > fmax(QS_JUMP_M, fastest_m_per_s * trajectory->interval_s);
    trajectory->target = position;
    trajectory->is_moving = true;
    trajectory->jumps += jumps;
    if (jumps || at_once)
        qs_trajectory_arrive(trajectory);
}

void qs_trajectory_advance(qs_trajectory *trajectory, double seconds)
{
    trajectory->since_move_s += seconds;
    if (!trajectory->is_moving)
        return;
    trajectory->heard_target = trajectory->target;
    double constant_s = fmax(shortest_constant_s, constant_per_interval * trajectory->interval_s);
    double share = seconds / (seconds + constant_s), behind_m = 0;
    qs_vec3 ahead = trajectory->target;
    for (int i = 0; i < QS_TRAJECTORY_STAGES; i++) {
        ahead = trajectory->stages[i] = qs_vec3_mix(trajectory->stages[i], ahead, share);
        qs_vec3 gap = qs_vec3_sub(ahead, trajectory->target);
        behind_m += fabs(gap.x) + fabs(gap.y) + fabs(gap.z);
    }
    if (behind_m < arrived_m)
        stop(trajectory);
}

void qs_trajectory_mark(qs_trajectory *trajectory)
{
    qs_vec3 position = trajectory->stages[QS_TRAJECTORY_STAGES - 1];
    bool is_still = qs_vec3_distance(position, trajectory->marks[trajectory->newest_mark]) == 0;
    trajectory->still_marks =
        is_still ? QS_MIN(trajectory->still_marks + 1, QS_TRAJECTORY_MARKS) : 1;
    trajectory->newest_mark = (trajectory->newest_mark + 1) % QS_TRAJECTORY_MARKS;
    trajectory->marks[trajectory->newest_mark] = position;
}
