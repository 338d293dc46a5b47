/* How uncorrelated signals become the channels of a layout, so that they seem to arrive with a
 * given energy from each direction. */
#ifndef QS_LATE_FIELD_HEARING_H
#define QS_LATE_FIELD_HEARING_H

#include "dsp/layout.h"
#include "late/field/plan.h"
#include "scene/acoustics.h"

typedef struct {
    qs_layout layout;
    int channels; /* that have an outlet */
    qs_frame listener;
    double directivity;
    double directions[QS_FEED_DIRECTIONS][3];
    float vectors[QS_MAX_CHANNELS][QS_FIELD_LINES]; /* orthonormal in sixteens */
    /* For microphones, each channel's gain from each direction. For speakers, its energy. */
    float gains[QS_MAX_CHANNELS][QS_FEED_DIRECTIONS];
} qs_field_hearing;

void qs_field_hearing_start(qs_field_hearing *hearing);

/* Sets the gains from the other fields. */
void qs_field_hearing_update(qs_field_hearing *hearing);

/* Writes QS_FIELD_LINES weights per channel, `stride` apart, for shares that add up to 1. */
void qs_field_hearing_weigh(const qs_field_hearing *hearing, const float *shares, float *weights,
                            int stride);

#endif
