#include "poisson/cloud.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "poisson/lookahead.h"
#include "poisson/onsets.h"
#include "poisson/pool.h"
#include "poisson/run.h"
#include "poisson/space.h"

#include <string.h>

static const float silence = 1e-7F;

struct qs_cloud {
    qs_poisson_settings settings;
    int channels;
    double rate_hz;
    qs_run run;
    qs_onsets onsets;
    qs_random chances;
    double heard_amplitude;
    qs_pool *pool;
    qs_space space;
    qs_lookahead *lookahead;

    int source;
    qs_grain_source sources[QS_POISSON_SOURCES];

    /* Asleep, the cloud is silent and its look-ahead empty. */
    bool awake, start_is_due;
    int idle_chunks;

    int64_t dropped, unreported;
    int report_count;
    qs_grain reports[QS_CLOUD_MAX_REPORTS];
};

qs_cloud *qs_cloud_new(const qs_poisson_settings *settings, int channels, double rate_hz,
                       qs_simd_level level, qs_error *error)
{
    qs_cloud *cloud = qs_alloc(1, sizeof *cloud, error);
    if (!cloud)
        return NULL;
    cloud->channels = channels;
    cloud->source = QS_NO_SOURCE;
    cloud->pool = qs_pool_new(channels, level, error);
    cloud->lookahead = qs_lookahead_new(channels, level, error);
    qs_space_init(&cloud->space, channels);
    if (!cloud->pool || !cloud->lookahead || !qs_cloud_configure(cloud, settings, error)) {
        qs_cloud_free(cloud);
        return NULL;
    }
    qs_cloud_set_rate(cloud, rate_hz);
    qs_cloud_reseed(cloud);
    return cloud;
}

void qs_cloud_free(qs_cloud *cloud)
{
    if (cloud) {
        qs_pool_free(cloud->pool);
        qs_lookahead_free(cloud->lookahead);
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
    double normal = qs_grain_normal_amplitude(settings, qs_onsets_total_rate(&cloud->onsets));
    cloud->heard_amplitude =
        normalizes(cloud) ? normal * qs_space_makeup(&cloud->space) : qs_grain_amplitude(settings);
}

bool qs_cloud_configure(qs_cloud *cloud, const qs_poisson_settings *settings, qs_error *error)
{
    if (!qs_pool_reserve(cloud->pool, settings->voices, error))
        return false;
    cloud->settings = *settings;
    qs_space_set_spatial(&cloud->space, settings->spatial);
    update_density(cloud);
    return true;
}

void qs_cloud_reseed(qs_cloud *cloud)
{
    uint64_t stream = 2 * (uint64_t)cloud->settings.draw;
    qs_onsets_restart(&cloud->onsets, qs_random_start(cloud->settings.seed, stream));
    cloud->chances = qs_random_start(cloud->settings.seed, stream + 1);
    update_density(cloud);
}

void qs_cloud_set_rate(qs_cloud *cloud, double rate_hz)
{
    cloud->rate_hz = rate_hz;
    qs_run_set_rate(&cloud->run, rate_hz);
    qs_pool_set_rate(cloud->pool, rate_hz);
    qs_space_set_rate(&cloud->space, rate_hz);
    qs_lookahead_reset(cloud->lookahead, rate_hz);
}

void qs_cloud_set_layout(qs_cloud *cloud, const qs_layout *layout)
{
    qs_space_set_layout(&cloud->space, layout);
    update_density(cloud);
}

void qs_cloud_choose_source(qs_cloud *cloud, int source)
{
    cloud->source = source;
}

void qs_cloud_view_source(qs_cloud *cloud, int source, qs_grain_source view)
{
    cloud->sources[source] = view;
}

void qs_cloud_release_source(qs_cloud *cloud, int source)
{
    qs_pool_release_source(cloud->pool, source);
}

void qs_cloud_start(qs_cloud *cloud)
{
    cloud->dropped = cloud->unreported = 0;
    if (cloud->awake)
        qs_run_start(&cloud->run, &cloud->settings, qs_lookahead_frames(cloud->lookahead));
    else
        cloud->start_is_due = true;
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
    /* Every grain draws all of them, so that no setting shifts the chances of another. */
    enum { LAYER, FREQUENCY, LENGTH = FREQUENCY + 2, DIRECTION, PLACE = DIRECTION + 2, CHANCES };
    double chance[CHANCES];
    for (int i = 0; i < CHANCES; i++)
        chance[i] = qs_random_uniform(&cloud->chances);

    /* Frequency and length are rounded to float, so that Pd can report exactly what sounds. */
    const qs_poisson_settings *settings = &cloud->settings;
    int layer = qs_onsets_layer(&cloud->onsets, chance[LAYER]);
    double frequency_hz = qs_grain_frequency_hz(settings, layer, &chance[FREQUENCY]);
    qs_grain grain = {qs_run_time_ms(&cloud->run) + 1000 * delay_s, layer,
                      (float)qs_snap_to_scale(frequency_hz, &settings->scale),
                      (float)qs_grain_length_ms(settings, chance[LENGTH]),
                      qs_grain_amplitude(settings)};
    if (!qs_grain_fits_rate(&grain, cloud->rate_hz))
        return;
    if (settings->report)
        report(cloud, &grain);

    float gains[QS_MAX_CHANNELS];
    bool scatters = settings->spatial == QS_POISSON_SCATTER;
    if (scatters)
        qs_space_scatter(&cloud->space, &chance[DIRECTION], gains);
    grain.amplitude = cloud->heard_amplitude;
    qs_pool_entry entry = {.grain = grain,
                           .delay_s = delay_s,
                           .gains = scatters ? gains : NULL,
                           .source = cloud->source,
                           .place = qs_grain_position(settings, chance[PLACE]),
                           .speed = grain.frequency_hz / settings->root_hz};
    qs_pool_add(cloud->pool, &entry, cloud->sources);
}

static void begin_grains(qs_cloud *cloud)
{
    if (cloud->source != QS_NO_SOURCE && cloud->sources[cloud->source].length == 0)
        return;
    double open_s = qs_run_open_s(&cloud->run, &cloud->settings);
    double delay_s = 0;
    cloud->dropped += qs_onsets_skip(&cloud->onsets, open_s);
    while (qs_onsets_next(&cloud->onsets, &delay_s, open_s)) {
        if (qs_pool_count(cloud->pool) < cloud->settings.voices)
            begin_grain(cloud, delay_s);
        else
            cloud->dropped++;
    }
}

static void mix_chunk(qs_cloud *cloud, qs_chunk *buses)
{
    begin_grains(cloud);
    qs_pool_mix(cloud->pool, cloud->sources, buses);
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

void qs_cloud_process(qs_cloud *cloud, float *const *outputs, int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    if (cloud->start_is_due)
        wake(cloud);
    int done = 0;
    while (done < frames && cloud->awake) {
        fill_lookahead(cloud);
        done += qs_lookahead_play(cloud->lookahead, outputs, done, frames - done);
    }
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
