/* Reading an energy histogram as a measurement would be read (ISO 3382). Positions are in bins. */
#ifndef QS_SURVEY_DECAY_H
#define QS_SURVEY_DECAY_H

#include "dsp/decay.h"

/* The energy beyond the histogram's end, if its last quarter goes on with that time constant. */
double qs_decay_beyond(const double *energy, int count, double constant);

/* The time constant of energy, from a line through the integral between -5 and -35 dB, or as much
 * of that as there is. 0 if there is no energy. */
double qs_decay_constant(const double *remaining, int count);

/* Where an exponential of time constant `constant` must start, to carry all of the integral's
 * energy and leave the right amount after `split`. If nearly all or none of the energy comes after
 * `split`, the nearest place where that is not so stands in for it. */
double qs_decay_onset(const double *remaining, int count, double constant, double split);

#endif
