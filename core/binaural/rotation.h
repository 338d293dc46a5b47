/* Turning the head. Axes are the listener's: x front, y left, z up. */
#ifndef QS_BINAURAL_ROTATION_H
#define QS_BINAURAL_ROTATION_H

/* Of unit length. Facing the front is {1}. */
typedef struct {
    double w, x, y, z;
} qs_quaternion;

/* Yaw to the left, then pitch upwards, then roll towards the right shoulder. _angles takes any
 * length. */
qs_quaternion qs_quaternion_from_angles(const double degrees[3]);
void qs_quaternion_angles(qs_quaternion head, double degrees[3]);

/* Goes a share of the shorter way from one to the other. */
qs_quaternion qs_quaternion_towards(qs_quaternion from, qs_quaternion to, double share);

/* Where a direction lies for the turned head. */
void qs_quaternion_hear(qs_quaternion head, const double direction[3], double heard[3]);

/* The same for an ambisonic signal. Channels mix only within their degree, so each has a row of
 * gains, for the 2 degree + 1 channels from degree^2 on. */
enum { QS_ROTATION_PROBES = 8 };

typedef struct {
    float rows[16][QS_ROTATION_PROBES];
} qs_bus_rotation;

typedef struct {
    double directions[QS_ROTATION_PROBES][3];
    float duals[QS_ROTATION_PROBES][16 + QS_ROTATION_PROBES];
} qs_rotation_probes;

void qs_rotation_probes_init(qs_rotation_probes *probes);
void qs_bus_rotation_find(const qs_rotation_probes *probes, qs_quaternion head, int order,
                          qs_bus_rotation *rotation);

#endif
