/* Measurement, on the probabilities of basis states. Both functions keep the total, so they also
 * serve for part of a register. `count` is a power of two. */
#ifndef QS_QFDN_MEASURE_H
#define QS_QFDN_MEASURE_H

#include "base/random.h"

/* Draws the qubit's value by the Born rule, and keeps the basis states that agree with it. */
void qs_qfdn_collapse(double *probabilities, int count, int qubit, qs_random *random);

/* Measures every qubit `shots` times, and takes the frequencies as the new probabilities. */
void qs_qfdn_sample(double *probabilities, int count, int shots, qs_random *random);

#endif
