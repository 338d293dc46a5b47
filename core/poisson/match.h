/* The level of what grains read, and the gain that makes it that of a full-scale sine. */
#ifndef QS_POISSON_MATCH_H
#define QS_POISSON_MATCH_H

#include "poisson/source.h"

enum { QS_ARRAY_METER_PARTS = 256 };

/* The power of an array, from a few thousand samples spread over it. Starts zeroed. */
typedef struct {
    float parts[QS_ARRAY_METER_PARTS];
    int next;
    int64_t length; /* of the source that was measured; 0 asks for a fresh start */
} qs_array_meter;

/* Looks again at one part, so that a changing array is followed; at all of them if the length is
 * new, and then returns true. */
bool qs_array_meter_advance(qs_array_meter *meter, const qs_grain_source *source);
double qs_array_meter_gain(const qs_array_meter *meter);

/* The power of an input over its last seconds of sound. Pauses are gated out, as in ITU-R BS.1770,
 * so that the gain does not climb between phrases. Starts zeroed. */
typedef struct {
    double block_sum;
    int block_frames;
    double sum, weight;
} qs_input_meter;

void qs_input_meter_hear(qs_input_meter *meter, const float *samples, int frames, double rate_hz);
double qs_input_meter_gain(const qs_input_meter *meter);

#endif
