#include "render/path_renderer.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "dsp/ramp.h"
#include "render/path_voices.h"
#include "render/silence.h"

#include <string.h>

const qs_param qs_glide_params[] = {
    {"glide", QS_REAL(qs_glide_settings, glide_ms), .unit = "ms", .min = 5, .max = 2000,
     .initial = 50, .help = "time in which a path reaches its new delay, gains and direction"},
    {"fade", QS_REAL(qs_glide_settings, fade_ms), .unit = "ms", .min = 5, .max = 2000,
     .initial = 50, .help = "time in which a path comes, goes or jumps"},
    {"jump", QS_REAL(qs_glide_settings, jump_ms), .unit = "ms", .min = 0, .max = 500, .initial = 2,
     .help = "a sudden change of delay beyond this is crossfaded; 0 turns Doppler off"},
    {"raw", QS_SWITCH(qs_glide_settings, raw), .help = "1 leaves the offset of dense sets in"},
    {0}};

enum { MAX_BAND_LISTS = 6 };

static const double first_line_ms = 1000;
static const double slowest_stream_ms = 250; /* sets at shorter intervals are one movement */
static const double fastest_motion = 0.15;   /* as a share of the speed of sound */
static const double shortest_fade_ms = 5;
static const double offset_corner_hz = 5;

struct qs_path_renderer {
    int channels;
    double rate_hz;
    qs_simd_level level;
    qs_glide_settings settings;
    qs_fractional_line line;
    qs_path_voices *voices[MAX_BAND_LISTS]; /* newest first; the others are released */
    int voices_count;
    int64_t silent_frames;
    double reach_samples; /* no voice reads further back, nor has since a set applied at once */
    double intervals_ms[2], ms_since_set;
    double pile_up;
    qs_ramp offset_share; /* how much of the offset is taken out */
    double offsets[QS_MAX_CHANNELS];
    qs_bus sums[];
};

static int to_frames(const qs_path_renderer *renderer, double ms)
{
    return (int)lround(ms * renderer->rate_hz / 1000);
}

qs_path_renderer *qs_path_renderer_new(int channels, double rate_hz, qs_simd_level level,
                                       qs_error *error)
{
    qs_path_renderer *renderer =
        qs_alloc(1, sizeof *renderer + (size_t)channels * sizeof(qs_bus), error);
    if (!renderer)
        return NULL;
    renderer->channels = channels;
    renderer->rate_hz = rate_hz;
    renderer->level = level;
    renderer->silent_frames = QS_ALWAYS_SILENT;
    renderer->intervals_ms[0] = renderer->intervals_ms[1] = renderer->ms_since_set = INFINITY;
    qs_params_reset(qs_glide_params, &renderer->settings);
    qs_fractional_line_init(&renderer->line, level);
    if (qs_fractional_line_reserve(&renderer->line, to_frames(renderer, first_line_ms), NULL,
                                   error))
        return renderer;
    qs_free(renderer);
    return NULL;
}

void qs_path_renderer_free(qs_path_renderer *renderer)
{
    if (!renderer)
        return;
    for (int i = 0; i < renderer->voices_count; i++)
        qs_path_voices_free(renderer->voices[i]);
    qs_fractional_line_free(&renderer->line);
    qs_free(renderer);
}

static bool line_is_silent(const qs_path_renderer *renderer)
{
    return (double)renderer->silent_frames > renderer->reach_samples + QS_LINE_TAPS;
}

/* How many times louder the set is at 0 Hz, where all paths add in phase, than at large. */
static double pile_up(const qs_path_set *set)
{
    double sum = 0;
    double energy = 0;
    for (size_t i = 0; i < set->count; i++) {
        double gain = qs_path_gains(set, &set->paths[i])[0];
        sum += gain;
        energy += gain * gain;
    }
    return energy > 0 ? fabs(sum) / sqrt(energy) : 0;
}

/* Up to four equal paths stay exact down to 0 Hz; denser sets lose their offset. */
static void aim_offset_filter(qs_path_renderer *renderer)
{
    double share = renderer->settings.raw ? 0 : qs_clamp(4 * (renderer->pile_up - 2), 0, 1);
    int frames = line_is_silent(renderer) ? 0 : to_frames(renderer, renderer->settings.fade_ms);
    qs_ramp_to(&renderer->offset_share, share, frames);
}

void qs_path_renderer_configure(qs_path_renderer *renderer, const qs_glide_settings *settings)
{
    renderer->settings = *settings;
    aim_offset_filter(renderer);
}

/* A glide outlasts the interval between sets, so a steady movement keeps a steady pitch. Fades
 * shorten when sets crowd, so few are under way at once. */
static qs_path_timing choose_timing(const qs_path_renderer *renderer, const double intervals_ms[2])
{
    const qs_glide_settings *settings = &renderer->settings;
    double interval_ms = fmax(intervals_ms[0], intervals_ms[1]);
    double stream_ms = interval_ms <= slowest_stream_ms ? interval_ms : 0;
    double jump_ms =
        settings->jump_ms > 0 ? fmax(settings->jump_ms, fastest_motion * stream_ms) : 0;
    double fade_ms = qs_clamp(3 * interval_ms, shortest_fade_ms, settings->fade_ms);
    return (qs_path_timing){to_frames(renderer, fmax(settings->glide_ms, 2 * stream_ms)),
                            to_frames(renderer, fade_ms), jump_ms * renderer->rate_hz / 1000,
                            stream_ms > 0};
}

static bool find_longest(const qs_path_set *set, double *longest_ms, qs_error *error)
{
    if (set->count > QS_MAX_PLAYED_PATHS)
        return qs_fail(error, "%zu paths are too many to play; up to %d are allowed (see cull)",
                       set->count, QS_MAX_PLAYED_PATHS);
    for (size_t i = 0; i < set->count; i++) {
        double delay_ms = set->paths[i].delay_ms;
        if (!(delay_ms >= 0 && delay_ms <= QS_MAX_PATH_DELAY_MS))
            return qs_fail(error, "a path's delay is %.9g ms; 0 to %d ms can be played", delay_ms,
                           QS_MAX_PATH_DELAY_MS);
        *longest_ms = fmax(*longest_ms, delay_ms);
    }
    return true;
}

/* Puts voices for other bands in front, and frees those that have finished or find no room. */
static void adopt_voices(qs_path_renderer *renderer, qs_path_voices *fresh, int fade_frames)
{
    if (renderer->voices_count)
        qs_path_voices_release(renderer->voices[0], fade_frames);
    qs_path_voices *kept[MAX_BAND_LISTS] = {fresh};
    int count = 1;
    for (int i = 0; i < renderer->voices_count; i++) {
        if (count == MAX_BAND_LISTS || qs_path_voices_finished(renderer->voices[i]))
            qs_path_voices_free(renderer->voices[i]);
        else
            kept[count++] = renderer->voices[i];
    }
    memcpy(renderer->voices, kept, sizeof kept);
    renderer->voices_count = count;
}

static bool start_voices(qs_path_renderer *renderer, const qs_path_set *set,
                         const qs_layout *layout, const qs_path_timing *timing, qs_error *error)
{
    if (renderer->voices_count && (!set->count || qs_path_voices_suit(renderer->voices[0], set)))
        return qs_path_voices_play(renderer->voices[0], set, layout, timing, error);
    if (!set->count)
        return true;
    qs_path_voices *fresh =
        qs_path_voices_new(set, renderer->channels, renderer->rate_hz, renderer->level, error);
    if (!fresh || !qs_path_voices_play(fresh, set, layout, timing, error)) {
        qs_path_voices_free(fresh);
        return false;
    }
    adopt_voices(renderer, fresh, timing->fade_frames);
    return true;
}

bool qs_path_renderer_reserve(qs_path_renderer *renderer, const qs_path_set *set, qs_supply *supply,
                              qs_error *error)
{
    double longest_ms = 0;
    return find_longest(set, &longest_ms, error) &&
           qs_fractional_line_reserve(&renderer->line, longest_ms * renderer->rate_hz / 1000,
                                      supply, error);
}

void qs_path_renderer_ask(const qs_path_renderer *renderer, const qs_path_set *set,
                          qs_supply *supply)
{
    double longest_ms = 0;
    if (find_longest(set, &longest_ms, NULL))
        qs_fractional_line_ask(&renderer->line, longest_ms * renderer->rate_hz / 1000, supply);
}

bool qs_path_renderer_play(qs_path_renderer *renderer, const qs_path_set *set,
                           const qs_layout *layout, qs_error *error)
{
    double longest_ms = 0;
    if (layout->channel_count > renderer->channels)
        return qs_fail(error, "the layout has %d channels, and the renderer %d",
                       layout->channel_count, renderer->channels);
    if (!find_longest(set, &longest_ms, error))
        return false;
    double longest = longest_ms * renderer->rate_hz / 1000;
    if (!qs_fractional_line_reserve(&renderer->line, longest, NULL, error))
        return false;
    double intervals_ms[2] = {renderer->ms_since_set, renderer->intervals_ms[0]};
    if (renderer->ms_since_set == 0) /* sets at one instant count as one */
        memcpy(intervals_ms, renderer->intervals_ms, sizeof intervals_ms);
    bool at_once =
        line_is_silent(renderer) && (double)renderer->silent_frames > longest + QS_LINE_TAPS;
    qs_path_timing timing = at_once ? (qs_path_timing){0} : choose_timing(renderer, intervals_ms);
    timing.reach_samples = fmax(longest, renderer->reach_samples);
    if (!start_voices(renderer, set, layout, &timing, error))
        return false;
    memcpy(renderer->intervals_ms, intervals_ms, sizeof intervals_ms);
    renderer->ms_since_set = 0;
    renderer->reach_samples = at_once ? longest : fmax(longest, renderer->reach_samples);
    if (set->count)
        renderer->pile_up = pile_up(set);
    aim_offset_filter(renderer);
    return true;
}

void qs_path_renderer_clear(qs_path_renderer *renderer)
{
    if (renderer->silent_frames < QS_ALWAYS_SILENT)
        qs_fractional_line_clear(&renderer->line);
    renderer->silent_frames = QS_ALWAYS_SILENT;
    memset(renderer->offsets, 0, sizeof renderer->offsets);
    for (int i = 0; i < renderer->voices_count; i++)
        qs_path_voices_clear(renderer->voices[i]);
}

/* A first-order high-pass, mixed in by `offset_share`. False if a sum is not finite. */
static bool remove_offsets(qs_path_renderer *renderer, float *const *outputs, int at, int frames)
{
    float shares[QS_BUS_FRAMES];
    qs_ramp_fill(&renderer->offset_share, shares, frames);
    double pace = QS_TWO_PI * offset_corner_hz / renderer->rate_hz;
    bool finite = true;
    for (int channel = 0; channel < renderer->channels; channel++) {
        const float *sum = renderer->sums[channel];
        double offset = renderer->offsets[channel];
        for (int frame = 0; frame < frames; frame++) {
            outputs[channel][at + frame] = sum[frame] - shares[frame] * (float)offset;
            offset = (1 - pace) * offset + pace * (shares[frame] > 0 ? sum[frame] : 0 * sum[frame]);
        }
        renderer->offsets[channel] = offset;
        finite &= isfinite(offset) != 0;
    }
    return finite;
}

void qs_path_renderer_process(qs_path_renderer *renderer, const float *input, float *const *outputs,
                              int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int at = 0, count = 0; at < frames; at += count) {
        count = QS_MIN(frames - at, QS_BUS_FRAMES);
        for (int i = 0; i < renderer->voices_count; i++)
            count = qs_path_voices_steady_frames(renderer->voices[i], count);
        bool silent = line_is_silent(renderer);
        renderer->silent_frames = qs_count_silence(renderer->silent_frames, input + at, count);
        silent &= line_is_silent(renderer) && renderer->silent_frames >= count;
        qs_fractional_line_write(&renderer->line, input + at, count);
        memset(renderer->sums, 0, (size_t)renderer->channels * sizeof(qs_bus));
        for (int i = 0; i < renderer->voices_count; i++)
            qs_path_voices_run(renderer->voices[i], silent ? NULL : &renderer->line, renderer->sums,
                               count);
        if (remove_offsets(renderer, outputs, at, count))
            continue;
        qs_path_renderer_clear(renderer);
        for (int channel = 0; channel < renderer->channels; channel++)
            memset(outputs[channel] + at, 0, sizeof(float) * (size_t)count);
    }
    renderer->ms_since_set += 1000 * frames / renderer->rate_hz;
    qs_restore_float_mode(saved);
}
