/* The offline job: one run of a cloud, from the start of its seed and draw, into memory. */
#ifndef QS_POISSON_RENDER_H
#define QS_POISSON_RENDER_H

#include "base/task.h"
#include "dsp/layout.h"
#include "poisson/settings.h"
#include "poisson/source.h"

/* Of all channels together. */
enum { QS_POISSON_MAX_RENDER_SAMPLES = 1 << 26 };

typedef struct {
    qs_poisson_settings settings;
    qs_layout layout; /* decides the number of channels */
    double rate_hz;
    qs_grain_source source; /* empty for sines */
} qs_cloud_recipe;

/* How many frames the render has, or an error if that is past the limit. */
bool qs_cloud_render_frames(const qs_cloud_recipe *recipe, size_t *frames, qs_error *error);

/* The channels one after another, in memory from qs_alloc; NULL on failure. Unless the settings are
 * raw or not normalised, the highest peak is exactly 0.9. `dropped` counts the grains lost at the
 * voice limit. */
float *qs_cloud_render(const qs_cloud_recipe *recipe, int64_t *dropped, qs_task *task,
                       qs_error *error);

#endif
