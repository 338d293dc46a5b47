#include "poisson/cloud.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "poisson/grid.h"
#include "poisson/lookahead.h"
#include "poisson/onsets.h"
#include "poisson/run.h"
#include "poisson/sources.h"
#include "poisson/space.h"

#include <string.h>

static const float silence = 1e-7F;

enum { MOST_EVENTS = 2 * QS_POISSON_MAX_VOICES }; /* in one chunk */

struct qs_cloud {
    qs_poisson_settings settings;
    int channels;
    bool has_input;
    qs_simd_level level;
    double rate_hz;
    qs_run run;
    qs_onsets onsets;
    qs_beat_grid grid;
    qs_chances chances;
    double heard_amplitude;
    qs_pool *pool;
    qs_space space;
    qs_lookahead *lookahead;

    int source;
    qs_sources sources;

    /* Asleep, the cloud is silent and its look-ahead empty. */
    bool awake, start_is_due;
    int idle_chunks;

    int64_t dropped, unreported;
    int report_count;
    qs_grain reports[QS_CLOUD_MAX_REPORTS];
};

qs_cloud *qs_cloud_new(const qs_poisson_settings *settings, int channels, bool has_input,
                       double rate_hz, qs_simd_level level, qs_error *error)
{
    qs_cloud *cloud = qs_alloc(1, sizeof *cloud, error);
    if (!cloud)
        return NULL;
    cloud->channels = channels;
    cloud->has_input = has_input;
    cloud->level = level;
    cloud->rate_hz = rate_hz;
    cloud->source = has_input ? QS_INPUT_SOURCE : QS_NO_SOURCE;
    cloud->pool = qs_pool_new(channels, level, error);
    cloud->lookahead = qs_lookahead_new(channels, level, error);
    qs_space_init(&cloud->space, channels);
    if (!cloud->pool || !cloud->lookahead || !qs_cloud_configure(cloud, settings, error) ||
        !qs_cloud_set_rate(cloud, rate_hz, error)) {
        qs_cloud_free(cloud);
        return NULL;
    }
    qs_cloud_reseed(cloud);
    return cloud;
}

void qs_cloud_free(qs_cloud *cloud)
{
    if (cloud) {
        qs_pool_free(cloud->pool);
        qs_lookahead_free(cloud->lookahead);
        qs_sources_free(&cloud->sources);
    }
    qs_free(cloud);
}

static bool normalizes(const qs_cloud *cloud)
{
    return cloud->settings.normalize && !cloud->settings.raw;
}

/* The normalising gain goes into each grain as it begins, not onto the sum. The level then holds
 * through a change of density, while old and new grains overlap, and no gain ever moves. */
static void update_density(qs_cloud *cloud)
{
    const qs_poisson_settings *settings = &cloud->settings;
    qs_onsets_set_rates(&cloud->onsets, settings);
    double per_s = qs_onsets_total_rate(&cloud->onsets);
    double normal = cloud->source == QS_INPUT_SOURCE && !settings->match
                        ? qs_grain_unity_amplitude(settings, per_s)
                        : qs_grain_normal_amplitude(settings, per_s);
    cloud->heard_amplitude =
        normalizes(cloud) ? normal * qs_space_makeup(&cloud->space) : qs_grain_amplitude(settings);
}

static bool reserve_history(qs_cloud *cloud, double history_ms, double rate_hz, qs_error *error)
{
    return !cloud->has_input || qs_sources_reserve(&cloud->sources, history_ms / 1000 * rate_hz,
                                                   cloud->pool, cloud->level, error);
}

static double run_s(const qs_cloud *cloud)
{
    return cloud->awake ? qs_run_time_ms(&cloud->run) / 1000 : 0;
}

bool qs_cloud_configure(qs_cloud *cloud, const qs_poisson_settings *settings, qs_error *error)
{
    if (!qs_poisson_check(settings, error) ||
        !qs_pool_reserve(cloud->pool, settings->voices, error) ||
        !reserve_history(cloud, settings->history_ms, cloud->rate_hz, error))
        return false;
    cloud->settings = *settings;
    qs_beat_grid_set(&cloud->grid, &settings->grid, run_s(cloud));
    qs_space_set_spatial(&cloud->space, settings->spatial);
    update_density(cloud);
    return true;
}

void qs_cloud_reseed(qs_cloud *cloud)
{
    qs_onsets_restart(&cloud->onsets, qs_onset_stream(&cloud->settings));
    cloud->chances = qs_chances_start(&cloud->settings);
    update_density(cloud);
}

bool qs_cloud_set_rate(qs_cloud *cloud, double rate_hz, qs_error *error)
{
    if (!reserve_history(cloud, cloud->settings.history_ms, rate_hz, error))
        return false;
    qs_pool_release_source(cloud->pool, QS_INPUT_SOURCE);
    cloud->rate_hz = rate_hz;
    qs_run_set_rate(&cloud->run, rate_hz);
    qs_pool_set_rate(cloud->pool, rate_hz);
    qs_space_set_rate(&cloud->space, rate_hz);
    qs_lookahead_reset(cloud->lookahead, rate_hz);
    return true;
}

void qs_cloud_set_layout(qs_cloud *cloud, const qs_layout *layout)
{
    qs_space_set_layout(&cloud->space, layout);
    update_density(cloud);
}

void qs_cloud_choose_source(qs_cloud *cloud, int source)
{
    cloud->source = source == QS_NO_SOURCE && cloud->has_input ? QS_INPUT_SOURCE : source;
    update_density(cloud);
}

void qs_cloud_view_source(qs_cloud *cloud, int source, qs_grain_source view)
{
    cloud->sources.set.feeds[source].view = view;
}

bool qs_cloud_has_room(const qs_cloud *cloud)
{
    return qs_sources_have_room(&cloud->sources);
}

bool qs_cloud_make_room(qs_cloud *cloud, qs_error *error)
{
    return qs_sources_reserve(&cloud->sources, 0, cloud->pool, cloud->level, error);
}

void qs_cloud_release_source(qs_cloud *cloud, int source)
{
    qs_pool_release_source(cloud->pool, source);
    qs_sources_forget(&cloud->sources, source);
}

float *qs_cloud_copy_history(const qs_cloud *cloud, size_t *frames, qs_error *error)
{
    *frames = (size_t)(cloud->settings.history_ms / 1000 * cloud->rate_hz);
    float *samples = qs_alloc_untouched(*frames, sizeof *samples, error);
    if (samples)
        qs_history_copy(&cloud->sources.history, samples, (int64_t)*frames);
    return samples;
}

void qs_cloud_start(qs_cloud *cloud)
{
    cloud->dropped = cloud->unreported = 0;
    if (cloud->awake)
        qs_run_start(&cloud->run, &cloud->settings, qs_lookahead_frames(cloud->lookahead));
    else
        cloud->start_is_due = true;
    qs_beat_grid_restart(&cloud->grid, run_s(cloud));
    cloud->idle_chunks = 0;
}

void qs_cloud_stop(qs_cloud *cloud)
{
    cloud->start_is_due = false;
    qs_run_stop(&cloud->run);
}

void qs_cloud_clear(qs_cloud *cloud)
{
    qs_pool_clear(cloud->pool);
    qs_space_restart(&cloud->space);
    qs_lookahead_fade_out(cloud->lookahead);
    qs_sources_clear_input(&cloud->sources);
    if (cloud->run.stage == QS_RUN_STOPPING)
        cloud->run.stage = QS_RUN_IDLE;
}

static void report(qs_cloud *cloud, const qs_grain *grain)
{
    if (cloud->report_count < QS_CLOUD_MAX_REPORTS)
        cloud->reports[cloud->report_count++] = *grain;
    else
        cloud->unreported++;
}

static void begin_grain(qs_cloud *cloud, double delay_s)
{
    const qs_poisson_settings *settings = &cloud->settings;
    qs_grain_draw draw = qs_grain_draw_next(&cloud->chances, settings, &cloud->onsets);
    draw.grain.onset_ms = qs_run_time_ms(&cloud->run) + 1000 * delay_s;
    qs_pool_entry entry = {draw.grain, delay_s, .reader.source = cloud->source};
    entry.grain.amplitude = cloud->heard_amplitude;
    if (cloud->source != QS_NO_SOURCE)
        qs_sources_place(&cloud->sources, &entry, &draw, settings->history_ms, cloud->rate_hz,
                         qs_lookahead_vacant_frames(cloud->lookahead));
    draw.grain.length_ms = entry.grain.length_ms;
    if (!qs_grain_fits_rate(&draw.grain, cloud->rate_hz))
        return;
    if (settings->report)
        report(cloud, &draw.grain);

    float gains[QS_MAX_CHANNELS];
    if (settings->spatial >= QS_POISSON_SCATTER) {
        qs_space_scatter(&cloud->space, draw.direction, gains);
        entry.gains = gains;
    }
    qs_pool_add(cloud->pool, &entry);
}

static void begin_grains(qs_cloud *cloud)
{
    const qs_source_set *set = &cloud->sources.set;
    if (cloud->source != QS_NO_SOURCE &&
        (!set->mipmap || set->feeds[cloud->source].view.length == 0))
        return;
    double open_s =
        qs_beat_grid_process_s(&cloud->grid, qs_run_open_s(&cloud->run, &cloud->settings));
    cloud->dropped += qs_onsets_skip(&cloud->onsets, open_s);

    /* A beat can gather more events than there is time to draw, or voices to play. */
    double per_s = qs_onsets_total_rate(&cloud->onsets);
    if (per_s * open_s > MOST_EVENTS) {
        cloud->dropped += (int64_t)(per_s * open_s) - MOST_EVENTS;
        open_s = MOST_EVENTS / per_s;
    }
    for (double time_s = 0; qs_onsets_next(&cloud->onsets, &time_s, open_s);) {
        if (qs_pool_count(cloud->pool) < cloud->settings.voices)
            begin_grain(cloud, qs_beat_grid_onset_s(&cloud->grid, time_s));
        else
            cloud->dropped++;
    }
}

static void mix_chunk(qs_cloud *cloud, qs_chunk *buses)
{
    const qs_poisson_settings *settings = &cloud->settings;
    qs_sources_advance(&cloud->sources, cloud->source, settings->match && !settings->raw,
                       cloud->rate_hz);
    begin_grains(cloud);
    qs_beat_grid_advance(&cloud->grid, QS_POISSON_CHUNK / cloud->rate_hz);
    qs_pool_mix(cloud->pool, &cloud->sources.set, buses);
    qs_space_run(&cloud->space, buses[cloud->channels], buses);

    qs_chunk levels;
    bool sounding =
        qs_pool_count(cloud->pool) > 0 || qs_lookahead_peak(cloud->lookahead, buses) > silence;
    if (qs_run_advance(&cloud->run, &cloud->settings, sounding, levels))
        for (int channel = 0; channel < cloud->channels; channel++)
            for (int i = 0; i < QS_POISSON_CHUNK; i++)
                buses[channel][i] *= levels[i];

    if (cloud->run.stage == QS_RUN_IDLE) {
        qs_pool_clear(cloud->pool);
        qs_space_restart(&cloud->space);
    }
}

/* A start waits for the audio, so that all the settings sent with it apply from its first frame. */
static void wake(qs_cloud *cloud)
{
    cloud->awake = true;
    cloud->start_is_due = false;
    qs_space_restart(&cloud->space);
    qs_lookahead_reset(cloud->lookahead, cloud->rate_hz);
    qs_run_start(&cloud->run, &cloud->settings, 0);
    for (int source = 0; source <= QS_INPUT_SOURCE; source++)
        qs_sources_forget(&cloud->sources, source);
}

static void fill_lookahead(qs_cloud *cloud)
{
    for (qs_chunk *buses; (buses = qs_lookahead_vacancy(cloud->lookahead));) {
        if (cloud->run.stage == QS_RUN_IDLE)
            cloud->idle_chunks++;
        else
            mix_chunk(cloud, buses);
        qs_lookahead_commit(cloud->lookahead, normalizes(cloud));
    }
    cloud->awake = cloud->idle_chunks * QS_POISSON_CHUNK < qs_lookahead_frames(cloud->lookahead);
}

static void record(qs_cloud *cloud, const float *input, int first, int frames)
{
    if (cloud->has_input)
        qs_sources_record(&cloud->sources, input + first, frames, cloud->rate_hz);
}

/* The input is recorded in step with the output, so a chunk finds the same history at any block
 * size. */
void qs_cloud_process(qs_cloud *cloud, const float *input, float *const *outputs, int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    if (cloud->start_is_due)
        wake(cloud);
    int done = 0;
    while (done < frames && cloud->awake) {
        fill_lookahead(cloud);
        int played = qs_lookahead_play(cloud->lookahead, outputs, done, frames - done);
        record(cloud, input, done, played);
        done += played;
    }
    record(cloud, input, done, frames - done);
    for (int channel = 0; done < frames && channel < cloud->channels; channel++)
        memset(outputs[channel] + done, 0, sizeof(float) * (frames - done));
    qs_restore_float_mode(saved);
}

const qs_grain *qs_cloud_take_reports(qs_cloud *cloud, int *count)
{
    *count = cloud->report_count;
    cloud->report_count = 0;
    return cloud->reports;
}

bool qs_cloud_has_reports(const qs_cloud *cloud)
{
    return cloud->report_count > 0;
}

qs_cloud_status qs_cloud_get_status(const qs_cloud *cloud)
{
    return (qs_cloud_status){cloud->awake || cloud->start_is_due, qs_pool_count(cloud->pool),
                             cloud->dropped, cloud->unreported};
}

double qs_cloud_layer_rate(const qs_cloud *cloud, int layer)
{
    return qs_onsets_layer_rate(&cloud->onsets, layer);
}
