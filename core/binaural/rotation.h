/* Turning the head. Axes are the listener's: x front, y left, z up. */
#ifndef QS_BINAURAL_ROTATION_H
#define QS_BINAURAL_ROTATION_H

/* Of unit length. Facing the front is {1}. */
typedef struct {
    double w, x, y, z;
} qs_quaternion;

#endif
