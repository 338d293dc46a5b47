/* What sound meets in a room, band by band, and where it starts and ends. A plain value that a job
 * copies; about 130 kB, so keep it off the stack. Made by qs_scene_settings_resolve. */
#ifndef QS_SCENE_ACOUSTICS_H
#define QS_SCENE_ACOUSTICS_H

#include "dsp/curve.h"
#include "scene/geometry.h"

typedef struct qs_pose {
    qs_vec3 position;
    double yaw_deg;     /* 0 faces +x, 90 faces +y */
    double pitch_deg;   /* 90 faces up */
    double directivity; /* 0 omnidirectional, 0.5 cardioid, 1 figure of eight */
} qs_pose;

typedef struct qs_frame {
    qs_vec3 front, left, up;
} qs_frame;

/* One material at the scene's bands. The energy absorbed is 1 - reflectivity^2. */
typedef struct qs_surface {
    double reflectivity[QS_MAX_BANDS]; /* of pressure, -1 to 1 */
    double scattering[QS_MAX_BANDS];   /* 0 to 1 */
} qs_surface;

typedef struct qs_acoustics {
    int band_count;
    double band_hz[QS_MAX_BANDS]; /* rising */
    double air_db_per_m[QS_MAX_BANDS];
    double speed_m_per_s;
    qs_pose source, receiver;
    qs_surface surfaces[QS_MAX_MATERIALS]; /* by qs_wall.material */
} qs_acoustics;

qs_frame qs_pose_frame(const qs_pose *pose);

/* A direction of the room as (front, left, up). */
static inline qs_vec3 qs_frame_local(const qs_frame *frame, qs_vec3 direction)
{
    return (qs_vec3){qs_vec3_dot(frame->front, direction), qs_vec3_dot(frame->left, direction),
                     qs_vec3_dot(frame->up, direction)};
}

/* The signed pressure gain at an angle from the front. */
static inline double qs_directivity_gain(double directivity, double cosine)
{
    return 1 - directivity + directivity * cosine;
}

#endif
