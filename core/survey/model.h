/* How sound energy travels between all parts of a room, traced once for any number of sources and
 * listeners. A model never changes, so any thread that holds a reference may read it.
 *
 *     const qs_survey_model *model = qs_survey_model_new(rays, acoustics, true, task, error);
 *     qs_survey_slopes(model, acoustics, &slopes);
 *     qs_survey_listen(model, rays, acoustics, &route, &echogram, &survey);      at every move
 */
#ifndef QS_SURVEY_MODEL_H
#define QS_SURVEY_MODEL_H

#include "base/task.h"
#include "dsp/echogram.h"
#include "dsp/path_set.h"
#include "scene/acoustics.h"
#include "scene/rays/rays.h"
#include "survey/survey.h"

typedef struct qs_survey_model qs_survey_model;

/* Takes about a second, and reads only the bands and surfaces of `acoustics`. With `scatter` the
 * paths beside the tail have been through qs_survey_scatter, and small walls scatter rays too. */
const qs_survey_model *qs_survey_model_new(const qs_rays *rays, const qs_acoustics *acoustics,
                                           bool scatter, qs_task *task, qs_error *error);

/* Counting is atomic. Both accept NULL. */
const qs_survey_model *qs_survey_model_retain(const qs_survey_model *model);
void qs_survey_model_release(const qs_survey_model *model);

/* Whether a new model would be the same; false for NULL. Air, speed and poses do not matter. */
bool qs_survey_model_fits(const qs_survey_model *model, const qs_geometry *geometry,
                          const qs_acoustics *acoustics, bool scatter);

/* The room's decays in the air of `acoustics`. Takes microseconds. */
void qs_survey_slopes(const qs_survey_model *model, const qs_acoustics *acoustics,
                      qs_slopes *slopes);

/* The room's mean T30 per band, if it had the surfaces and air of `trial`. Takes a millisecond or
 * so, and is the more exact the closer the trial is to the model. */
void qs_survey_trial_t30(const qs_survey_model *model, const qs_acoustics *trial, double *t30_ms);

/* Two ends, and the paths that are played between them. */
typedef struct {
    qs_pose source, receiver;
    int order; /* up to which specular paths were sought */
    /* What was culled from these goes to the tail, and chains beyond `order` are taken from it.
     * NULL stands for exactly those up to `order`. */
    const qs_path_set *played;
} qs_survey_route;

/* What the paths leave over. The poses in `acoustics` are not read. The echogram is that of an
 * omnidirectional receiver, along the room's axes; `survey`, which may be NULL, counts the
 * receiver's directivity. Allocates nothing. */
void qs_survey_listen(const qs_survey_model *model, const qs_rays *rays,
                      const qs_acoustics *acoustics, const qs_survey_route *route,
                      qs_echogram *echogram, qs_survey *survey);

/* qs_scatter_paths between any two points, without allocation. */
void qs_survey_scatter(const qs_survey_model *model, const qs_acoustics *acoustics, qs_vec3 source,
                       qs_vec3 receiver, qs_path_set *paths);

#endif
