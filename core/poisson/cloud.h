/* A cloud of grains at Poisson times: the whole of poisson~ but for Pd.
 *
 *     qs_cloud *cloud = qs_cloud_new(&settings, 2, false, 48000, qs_simd_best(), error);
 *     qs_cloud_start(cloud);
 *     qs_cloud_process(cloud, NULL, outputs, frames);
 *
 * It works about 10 ms ahead of its output, for the limiter's sake. That delays changes, but not a
 * start from silence, and reported onsets are those in the output. Only the functions that
 * take an error allocate. */
#ifndef QS_POISSON_CLOUD_H
#define QS_POISSON_CLOUD_H

#include "base/simd.h"
#include "dsp/layout.h"
#include "poisson/grain.h"
#include "poisson/source.h"

enum { QS_CLOUD_MAX_REPORTS = 8192 };

typedef struct qs_cloud qs_cloud;

typedef struct {
    bool playing; /* from a start until the last sound has left */
    int sounding;
    int64_t dropped;    /* grains, at the voice limit */
    int64_t unreported; /* grains that sounded while the queue of reports was full */
} qs_cloud_status;

/* With an input, grains read its history where they would be sines. */
qs_cloud *qs_cloud_new(const qs_poisson_settings *settings, int channels, bool has_input,
                       double rate_hz, qs_simd_level level, qs_error *error);
void qs_cloud_free(qs_cloud *cloud);

/* On failure nothing changes. */
bool qs_cloud_configure(qs_cloud *cloud, const qs_poisson_settings *settings, qs_error *error);

/* Restarts the random streams from the configured seed and draw. */
void qs_cloud_reseed(qs_cloud *cloud);

bool qs_cloud_set_rate(qs_cloud *cloud, double rate_hz, qs_error *error);

/* The layout has no more channels than the cloud. */
void qs_cloud_set_layout(qs_cloud *cloud, const qs_layout *layout);

/* New grains read this source, below QS_POISSON_SOURCES, or are sines again with QS_NO_SOURCE.
 * While it is empty none begin. */
void qs_cloud_choose_source(qs_cloud *cloud, int source);

/* Says where a source's samples are now. Whoever may move them does so before each _process. */
void qs_cloud_view_source(qs_cloud *cloud, int source, qs_grain_source view);

/* Sources are read through band-limited copies. No grain reads one before room has been made for
 * those, and views that outgrow the room are read more slowly. */
bool qs_cloud_has_room(const qs_cloud *cloud);
bool qs_cloud_make_room(qs_cloud *cloud, qs_error *error);

/* The last `history` of the input, in memory from qs_alloc. */
float *qs_cloud_copy_history(const qs_cloud *cloud, size_t *frames, qs_error *error);

/* Lets the grains that read a source die away, so that its index can stand for another. */
void qs_cloud_release_source(qs_cloud *cloud, int source);

/* Begins a run, or begins the present one anew, and resets the status counts. */
void qs_cloud_start(qs_cloud *cloud);
void qs_cloud_stop(qs_cloud *cloud);

/* Fades out the sounding grains within 10 ms, and empties the history. The run goes on. */
void qs_cloud_clear(qs_cloud *cloud);

/* Any number of frames, with the same result however they are divided. */
void qs_cloud_process(qs_cloud *cloud, const float *input, float *const *outputs, int frames);

/* The grains begun since the last call while `report` was on, in order of onset, with the mode's
 * amplitude. They stay valid until the next _process. */
const qs_grain *qs_cloud_take_reports(qs_cloud *cloud, int *count);
bool qs_cloud_has_reports(const qs_cloud *cloud);

qs_cloud_status qs_cloud_get_status(const qs_cloud *cloud);

/* Events per second of a layer, counted from 1. */
double qs_cloud_layer_rate(const qs_cloud *cloud, int layer);

#endif
