/* A plain ray tracer for one band, with a sphere for its receiver. It takes a room's polygons and
 * materials from the core, and no code. */
#ifndef QS_TESTS_SURVEY_REFERENCE_H
#define QS_TESTS_SURVEY_REFERENCE_H

#include "scene/acoustics.h"

enum { LONGEST_MS = 12000 };

/* By the millisecond in which it arrives; the direct sound at 1 m has 1. */
typedef struct {
    double reflected[LONGEST_MS];
    double scattered[LONGEST_MS]; /* at least once */
    /* Of what comes 80 ms or more after a straight flight, along the axes. */
    double flow[3], shares[3];
} reference;

/* A `decay_ms` somewhat over the room's without air saves rays, and changes no mean. */
void reference_trace(reference *result, const qs_geometry *geometry, const qs_acoustics *acoustics,
                     int band, int rays, double radius_m, double decay_ms);

#endif
