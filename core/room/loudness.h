/* `match`: the gain that makes a room about as loud as its input. */
#ifndef QS_ROOM_LOUDNESS_H
#define QS_ROOM_LOUDNESS_H

#include "dsp/echogram.h"
#include "dsp/path_set.h"
#include "scene/acoustics.h"

/* The direct sound at a mean free path, and the reverberation after Barron and Lee, "Energy
 * relations in concert auditoriums" (1988), in the middle bands. */
double qs_usual_energy(const qs_geometry *geometry, const qs_acoustics *acoustics,
                       const double *t30_ms);

/* Brings the usual energy to 1. A source that is louder than usual keeps half of its excess in dB,
 * and a quieter one all of its loss, so that distance and walls are still heard. */
double qs_matching_gain(double usual_energy, const qs_path_set *paths, const qs_echogram *echogram);

#endif
