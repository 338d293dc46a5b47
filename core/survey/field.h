/* The sound field of one source, as the straight legs of many rays. */
#ifndef QS_SURVEY_FIELD_H
#define QS_SURVEY_FIELD_H

#include "base/task.h"
#include "scene/acoustics.h"
#include "scene/rays/rays.h"
#include "survey/scatter.h"
#include "survey/survey.h"

#include <stddef.h>
#include <stdint.h>

typedef enum {
    QS_LEG_IN_PATHS, /* specular and of low order: the paths already carry it */
    QS_LEG_LATE,
    /* If path gains have no scattering loss, the share that they thereby carry too much. */
    QS_LEG_PATH_EXCESS,
    /* If they have it, all that they carry before the size of their walls is counted. */
    QS_LEG_MIRRORED
} qs_leg_kind;

/* From one reflection to the next. */
typedef struct {
    float origin[3], direction[3];
    float length_m, travelled_m; /* its own, and the ray's before it */
    int32_t wall;                /* at its origin */
    uint8_t kind;
    uint8_t order; /* of a mirrored leg, which comes straight after the lower ones of its ray */
} qs_ray_segment;

typedef struct {
    qs_ray_segment *legs;
    float *energies; /* per leg and band, without air; the source sends out 4 pi */
    size_t count, capacity, energies_capacity;
    double *sides_m; /* from qs_panel_sides_m, if the paths scatter */
    double step_m;   /* the mean free path; in an open scene, a length of the same kind */
    double reach_m;  /* every ray has been followed this far */
    /* How fast all the rays together were losing energy at the end, as a natural logarithm. */
    double last_loss_per_m[QS_MAX_BANDS];
    bool died_out; /* nothing is left beyond the reach */
} qs_field;

/* Replaces the field's contents, reusing its memory. A zeroed field is empty. */
bool qs_field_trace(qs_field *field, const qs_rays *rays, const qs_acoustics *acoustics,
                    qs_survey_paths paths, qs_task *task, qs_error *error);
void qs_field_free(qs_field *field);

/* A ray does not know where it will end, so it takes the rest of its way as one mean free path. */
qs_bounce qs_field_bounce(const qs_field *field, const qs_geometry *geometry, int wall,
                          qs_vec3 direction, double before_m);

/* Point `index` of `count` spread evenly over the unit sphere. */
qs_vec3 qs_sphere_point(int index, int count);

#endif
