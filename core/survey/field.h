/* The sound field of one source, as the straight legs of many rays. */
#ifndef QS_SURVEY_FIELD_H
#define QS_SURVEY_FIELD_H

#include "base/task.h"
#include "scene/acoustics.h"
#include "scene/rays.h"

#include <stddef.h>

typedef enum {
    QS_LEG_IN_PATHS, /* specular and of low order: the paths already carry it */
    QS_LEG_LATE,
    /* Path gains have no scattering loss. This is the share that they thereby carry too much. */
    QS_LEG_PATH_EXCESS
} qs_leg_kind;

/* From one reflection to the next. */
typedef struct {
    float origin[3], direction[3];
    float length_m, travelled_m; /* its own, and the ray's before it */
    qs_leg_kind kind;
} qs_leg;

typedef struct {
    qs_leg *legs;
    float *energies; /* per leg and band, without air; the source sends out 4 pi */
    size_t count, capacity, energies_capacity;
    double step_m;  /* the mean free path; in an open scene, a length of the same kind */
    double reach_m; /* every ray has been followed this far */
    /* How fast all the rays together were losing energy at the end, as a natural logarithm. */
    double last_loss_per_m[QS_SCENE_MAX_BANDS];
    bool died_out; /* nothing is left beyond the reach */
} qs_field;

/* Replaces the field's contents, reusing its memory. A zeroed field is empty. */
bool qs_field_trace(qs_field *field, const qs_rays *rays, const qs_acoustics *acoustics, int order,
                    qs_task *task, qs_error *error);
void qs_field_clear(qs_field *field);

/* Point `index` of `count` spread evenly over the unit sphere. */
qs_vec3 qs_sphere_point(int index, int count);

#endif
