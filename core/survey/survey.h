/* A room's decay and late energy, by ray tracing with scattering.
 *
 * Energies are on the scale of squared path gains: the direct sound at 1 m has 1 in every band.
 * The result is the same on every run. */
#ifndef QS_SURVEY_SURVEY_H
#define QS_SURVEY_SURVEY_H

#include "base/numbers.h"
#include "base/task.h"
#include "scene/acoustics.h"
#include "scene/rays/rays.h"

/* A room that hardly absorbs at all is given this decay. */
#define QS_SURVEY_MAX_T60_MS 100000.0

typedef struct {
    int band_count;
    double band_hz[QS_MAX_BANDS];
    double volume_m3, area_m2, mean_free_path_m;
    /* T30 of the reflections at the receiver, whatever the order; 0 if none arrive. */
    double t60_ms[QS_MAX_BANDS];
    /* What the specular paths leave to a tail that starts at the onset and decays by t60. */
    double onset_ms;
    double late_energy[QS_MAX_BANDS];
} qs_survey;

/* The specular paths that will be played beside the tail. */
typedef struct {
    int order;    /* the highest */
    bool scatter; /* they have been through qs_scatter_paths; small walls then scatter rays too */
} qs_survey_paths;

/* Keeps the traced rays, so that a new receiver, air or speed of sound needs no new trace. */
typedef struct qs_surveyor qs_surveyor;

qs_surveyor *qs_surveyor_new(qs_error *error);
void qs_surveyor_free(qs_surveyor *surveyor);

bool qs_survey_room(qs_surveyor *surveyor, const qs_rays *rays, const qs_acoustics *acoustics,
                    qs_survey_paths paths, qs_survey *survey, qs_task *task, qs_error *error);

#endif
