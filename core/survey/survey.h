/* A room's decay and late energy between two points, as one exponential per band.
 *
 * Energies are on the scale of squared path gains: the direct sound at 1 m has 1 in every band.
 * The result is the same on every run. */
#ifndef QS_SURVEY_SURVEY_H
#define QS_SURVEY_SURVEY_H

#include "base/numbers.h"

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

#endif
