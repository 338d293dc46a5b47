#include "render/path_voices.h"

#include "base/memory.h"
#include "render/chain_hash.h"

#include <stdlib.h>
#include <string.h>

/* Fading voices included. */
enum { MAX_VOICES = 500000 };

/* Lost paths trail while they outnumber the set's by no more than this. */
enum { SPARE_TRAILS = 64 };

typedef struct {
    uint64_t chain_hash;
    uint32_t voice;
    uint32_t previous; /* 1 + the voice that had this chain in the set before, or 0 */
} chain_entry;

/* The newest set's paths come first, in its order; fading voices follow. */
typedef struct {
    qs_path_voice *voices;
    float *values;
    chain_entry *chains; /* of the newest set's paths, sorted */
    size_t count, path_count;
    size_t voice_capacity, value_capacity, chain_capacity;
} generation;

struct qs_path_voices {
    qs_band_filter *filter;
    qs_path_mix mix;
    qs_path_mix_kernel *kernel;
    double samples_per_ms;
    int value_count; /* channels and buses */
    generation now, spare;
    int frames_to_ramp_end; /* of the ramp that ends first; 0 when all rest */
    bool released;
    int frames_to_finish;
};

qs_path_voices *qs_path_voices_new(const qs_path_set *set, int channels, double rate_hz,
                                   qs_simd_level level, qs_error *error)
{
    qs_path_voices *voices = qs_alloc(1, sizeof *voices, error);
    if (!voices)
        return NULL;
    voices->kernel = QS_SIMD_PICK(qs_path_mix_run, level);
    voices->samples_per_ms = rate_hz / 1000;
    voices->filter = qs_band_filter_new(set->bands_hz, set->band_count, channels, rate_hz, error);
    if (voices->filter) {
        int buses = qs_band_filter_bus_count(voices->filter);
        voices->value_count = channels + buses;
        voices->mix =
            (qs_path_mix){channels, buses, qs_alloc(channels * buses, sizeof(qs_bus), error)};
    }
    if (voices->mix.buses)
        return voices;
    qs_path_voices_free(voices);
    return NULL;
}

static void free_generation(generation *g)
{
    qs_free(g->voices);
    qs_free(g->values);
    qs_free(g->chains);
}

void qs_path_voices_free(qs_path_voices *voices)
{
    if (!voices)
        return;
    qs_band_filter_free(voices->filter);
    qs_free(voices->mix.buses);
    free_generation(&voices->now);
    free_generation(&voices->spare);
    qs_free(voices);
}

bool qs_path_voices_suit(const qs_path_voices *voices, const qs_path_set *set)
{
    return qs_band_filter_has_bands(voices->filter, set->bands_hz, set->band_count);
}

static int by_chain(const void *left, const void *right)
{
    const chain_entry *a = left;
    const chain_entry *b = right;
    if (a->chain_hash != b->chain_hash)
        return a->chain_hash < b->chain_hash ? -1 : 1;
    return (a->voice > b->voice) - (a->voice < b->voice);
}

/* Pairs paths with the old voices of the same chain. Repeats of a chain pair off in order. */
static void match_chains(const qs_path_set *set, const generation *old, chain_entry *chains)
{
    for (uint32_t i = 0; i < set->count; i++) {
        const qs_path *path = &set->paths[i];
        chains[i] = (chain_entry){qs_chain_hash(qs_path_chain(set, path), path->order), i, 0};
    }
    qsort(chains, set->count, sizeof *chains, by_chain);
    for (size_t i = 0, at = 0; i < set->count; i++) {
        while (at < old->path_count && old->chains[at].chain_hash < chains[i].chain_hash)
            at++;
        if (at < old->path_count && old->chains[at].chain_hash == chains[i].chain_hash)
            chains[i].previous = 1 + old->chains[at++].voice;
    }
}

static qs_path_voice *append_voice(const qs_path_voices *voices, generation *g)
{
    float *values = g->values + 2 * g->count * (size_t)voices->value_count;
    memset(values, 0, 2 * sizeof *values * (size_t)voices->value_count);
    g->voices[g->count] =
        (qs_path_voice){.targets = values, .offsets = values + voices->value_count};
    return &g->voices[g->count++];
}

static void keep_fading(const qs_path_voices *voices, generation *g, const qs_path_voice *old,
                        const qs_path_timing *timing)
{
    qs_path_voice *voice = append_voice(voices, g);
    float *values = voice->targets;
    memcpy(values, old->targets, 2 * sizeof *values * (size_t)voices->value_count);
    *voice = *old;
    voice->targets = values;
    voice->offsets = values + voices->value_count;
    if (timing->moving && (!voice->fading_out || voice->trail > 0) &&
        g->count <= 2 * g->path_count + SPARE_TRAILS)
        qs_voice_trail_off(&voices->mix, voice, timing);
    else if (!voice->fading_out)
        qs_voice_fade_out(&voices->mix, voice, timing->fade_frames);
}

/* Moves every ramp on, and drops the voices that have faded. */
static void advance(qs_path_voices *voices, int frames)
{
    generation *g = &voices->now;
    size_t kept = 0;
    int soonest = 0;
    for (size_t i = 0; i < g->count; i++) {
        qs_path_voice *voice = &g->voices[i];
        qs_ramp_advance(&voice->remaining, frames);
        int left = voice->remaining.frames_left;
        if (left > 0)
            soonest = soonest ? QS_MIN(soonest, left) : left;
        else if (voice->fading_out)
            continue;
        else
            voice->coloured = voice->target_coloured;
        if (kept++ != i)
            g->voices[kept - 1] = *voice;
    }
    g->count = kept;
    voices->frames_to_ramp_end = soonest;
}

static bool reserve(const qs_path_voices *voices, generation *g, size_t paths, qs_error *error)
{
    size_t count = paths + voices->now.count;
    if (count > MAX_VOICES)
        return qs_fail(error, "sets come too fast: %d paths may sound or fade at once", MAX_VOICES);
    size_t values = 2 * count * (size_t)voices->value_count;
    return qs_grow(&g->voices, &g->voice_capacity, count, sizeof *g->voices, error) &&
           qs_grow(&g->values, &g->value_capacity, values, sizeof *g->values, error) &&
           qs_grow(&g->chains, &g->chain_capacity, paths + 1, sizeof *g->chains, error);
}

/* The level goes into the channel gains, so the weights hold the colour alone. */
static void aim(const qs_path_voices *voices, qs_path_voice *voice, const qs_path_set *set,
                const qs_path *path, const qs_layout *layout)
{
    const double *gains = qs_path_gains(set, path);
    double colour[QS_MAX_BANDS];
    double level = 0;
    for (int band = 0; band < set->band_count; band++)
        level = QS_MAX(level, fabs(gains[band]));
    for (int band = 0; band < set->band_count; band++)
        colour[band] = level > 0 ? gains[band] / level : 1;
    voice->coloured = voice->target_coloured =
        qs_band_filter_weights(voices->filter, colour, voice->targets + voices->mix.channels);
    voice->delay_target = path->delay_ms * voices->samples_per_ms;
    qs_layout_gains(layout, path->direction, voice->targets);
    for (int channel = 0; channel < layout->channel_count; channel++)
        voice->targets[channel] *= (float)level;
}

bool qs_path_voices_play(qs_path_voices *voices, const qs_path_set *set, const qs_layout *layout,
                         const qs_path_timing *timing, qs_error *error)
{
    if (!reserve(voices, &voices->spare, set->count, error))
        return false;
    generation old = voices->now;
    generation next = voices->spare;
    next.count = 0;
    next.path_count = set->count;
    for (size_t i = 0; i < set->count; i++)
        aim(voices, append_voice(voices, &next), set, &set->paths[i], layout);
    match_chains(set, &old, next.chains);
    for (size_t i = 0; i < set->count; i++) {
        const chain_entry *entry = &next.chains[i];
        qs_path_voice *voice = &next.voices[entry->voice];
        if (!entry->previous) {
            qs_voice_fade_in(&voices->mix, voice,
                             timing->moving ? timing->glide_frames : timing->fade_frames);
            continue;
        }
        qs_path_voice *previous = &old.voices[entry->previous - 1];
        if (qs_voice_glide(&voices->mix, voice, previous, timing)) {
            previous->targets = NULL; /* taken over */
        } else {
            qs_voice_fade_in(&voices->mix, voice, timing->fade_frames);
            qs_voice_fade_out(&voices->mix, previous, timing->fade_frames);
        }
    }
    for (size_t i = 0; i < set->count && timing->moving; i++)
        if (!next.chains[i].previous)
            qs_voice_join_companion(set, next.chains[i].voice, next.voices, timing);
    for (size_t i = 0; i < old.count && timing->fade_frames > 0; i++)
        if (old.voices[i].targets)
            keep_fading(voices, &next, &old.voices[i], timing);
    voices->now = next;
    voices->spare = old;
    advance(voices, 0);
    return true;
}

void qs_path_voices_release(qs_path_voices *voices, int fade_frames)
{
    int longest = fade_frames;
    for (size_t i = 0; i < voices->now.count; i++) {
        qs_path_voice *voice = &voices->now.voices[i];
        if (!voice->fading_out)
            qs_voice_fade_out(&voices->mix, voice, fade_frames);
        longest = QS_MAX(longest, voice->remaining.frames_left);
    }
    voices->now.path_count = 0;
    voices->released = true;
    voices->frames_to_finish = longest + qs_band_filter_ring_frames(voices->filter);
    advance(voices, 0);
}

bool qs_path_voices_finished(const qs_path_voices *voices)
{
    return voices->released && voices->frames_to_finish == 0;
}

int qs_path_voices_steady_frames(const qs_path_voices *voices, int frames)
{
    int limit = voices->frames_to_ramp_end ? voices->frames_to_ramp_end : voices->frames_to_finish;
    if (voices->frames_to_ramp_end)
        frames = QS_MIN(frames, QS_BUS_FRAMES - voices->mix.frames_since_step);
    return limit ? QS_MIN(frames, limit) : frames;
}

void qs_path_voices_run(qs_path_voices *voices, const qs_fractional_line *line, qs_bus *outputs,
                        int frames)
{
    qs_path_mix *mix = &voices->mix;
    if (qs_path_voices_finished(voices))
        return;
    memset(mix->buses, 0, sizeof(qs_bus) * (size_t)(mix->channels * mix->bus_count));
    if (line)
        voices->kernel(mix, voices->now.voices, voices->now.count, line, frames);
    for (int channel = 0; channel < mix->channels; channel++)
        qs_band_filter_run(voices->filter, channel, mix->buses + channel * mix->bus_count,
                           outputs[channel], frames);
    mix->frames_since_step = (mix->frames_since_step + frames) % QS_BUS_FRAMES;
    if (voices->frames_to_ramp_end)
        advance(voices, frames);
    if (voices->released)
        voices->frames_to_finish -= frames;
}

void qs_path_voices_clear(qs_path_voices *voices)
{
    qs_band_filter_clear(voices->filter);
}
