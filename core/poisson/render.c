#include "poisson/render.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "poisson/cloud.h"
#include "poisson/limiter.h"

bool qs_cloud_render_frames(const qs_cloud_recipe *recipe, size_t *frames, qs_error *error)
{
    double duration_ms = qs_poisson_render_ms(&recipe->settings);
    double wanted = fmax(round(duration_ms / 1000 * recipe->rate_hz), 1);
    double most = floor((double)QS_POISSON_MAX_RENDER_SAMPLES / recipe->layout.channel_count);
    if (wanted > most)
        return qs_fail(error, "duration %g ms is too long to render; up to %.0f ms are allowed",
                       duration_ms, floor(most / recipe->rate_hz * 1000));
    *frames = (size_t)wanted;
    return true;
}

static qs_cloud *cloud_for(const qs_cloud_recipe *recipe, qs_error *error)
{
    qs_poisson_settings settings = recipe->settings;
    settings.duration_ms = qs_poisson_render_ms(&settings);
    settings.normalize = settings.report = false;
    /* The last grains cannot ring out past the end, so there is always the shortest fade. */
    settings.fade_ms = fmax(settings.fade_ms, 1);
    qs_cloud *cloud = qs_cloud_new(&settings, recipe->layout.channel_count, false, recipe->rate_hz,
                                   qs_simd_best(), error);
    if (!cloud)
        return NULL;
    qs_cloud_set_layout(cloud, &recipe->layout);
    qs_cloud_view_source(cloud, 0, recipe->source);
    qs_cloud_choose_source(cloud, recipe->source.length ? 0 : QS_NO_SOURCE);
    qs_cloud_start(cloud);
    if (!recipe->source.length || qs_cloud_make_room(cloud, error))
        return cloud;
    qs_cloud_free(cloud);
    return NULL;
}

static bool play(qs_cloud *cloud, float *samples, int channels, size_t frames, qs_task *task,
                 qs_error *error)
{
    for (size_t done = 0; done < frames; done += QS_MAX_FRAMES) {
        if (!qs_task_continue(task, (double)done / (double)frames, error))
            return false;
        float *outputs[QS_MAX_CHANNELS];
        for (int channel = 0; channel < channels; channel++)
            outputs[channel] = samples + channel * frames + done;
        qs_cloud_process(cloud, NULL, outputs, (int)QS_MIN(frames - done, QS_MAX_FRAMES));
    }
    return true;
}

static void scale_to_ceiling(float *samples, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = QS_MAX(peak, fabsf(samples[i]));
    double gain = peak > 0 ? QS_POISSON_CEILING / peak : 1;
    for (size_t i = 0; i < count; i++)
        samples[i] = (float)(samples[i] * gain);
}

float *qs_cloud_render(const qs_cloud_recipe *recipe, int64_t *dropped, qs_task *task,
                       qs_error *error)
{
    size_t frames = 0;
    int channels = recipe->layout.channel_count;
    if (!qs_cloud_render_frames(recipe, &frames, error))
        return NULL;
    qs_cloud *cloud = cloud_for(recipe, error);
    float *samples = cloud ? qs_alloc(frames * channels, sizeof *samples, error) : NULL;
    if (samples && play(cloud, samples, channels, frames, task, error)) {
        *dropped = qs_cloud_get_status(cloud).dropped;
        if (recipe->settings.normalize && !recipe->settings.raw)
            scale_to_ceiling(samples, frames * channels);
    } else {
        qs_free(samples);
        samples = NULL;
    }
    qs_cloud_free(cloud);
    return samples;
}
