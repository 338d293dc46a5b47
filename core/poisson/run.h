/* One run of the cloud, from start to silence: its clock, its duration and its fades.
 *
 * With a fade, grains keep coming until the fade out ends. Without one, they stop coming at once
 * and those that sound play to their end. A zeroed run is idle. */
#ifndef QS_POISSON_RUN_H
#define QS_POISSON_RUN_H

#include "poisson/grain.h"

#include <stdint.h>

typedef enum { QS_RUN_IDLE, QS_RUN_PLAYING, QS_RUN_STOPPING } qs_run_stage;

typedef struct {
    qs_run_stage stage;
    double level;
    double rate_hz;
    double earlier_ms; /* run time before `frames` began to count at this rate */
    int64_t frames;
} qs_run;

/* Starts the clock at `frames`. A run that still sounds carries on from its level. */
void qs_run_start(qs_run *run, const qs_poisson_settings *settings, int64_t frames);
void qs_run_stop(qs_run *run);
void qs_run_set_rate(qs_run *run, double rate_hz);

double qs_run_time_ms(const qs_run *run);

/* For how many seconds of the coming chunk new grains may begin. */
double qs_run_open_s(const qs_run *run, const qs_poisson_settings *settings);

/* Moves on by a chunk. Writes its levels and returns true, unless they are all 1. The run turns
 * idle when it has faded out, or has no fade and nothing `sounding`. */
bool qs_run_advance(qs_run *run, const qs_poisson_settings *settings, bool sounding,
                    float levels[QS_POISSON_CHUNK]);

#endif
