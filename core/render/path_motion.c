#include "render/path_motion.h"

#include "base/numbers.h"

/* 74 dB below the path. */
static const double largest_weight_step = 2e-4;

/* A lost path trails down to -40 dB. */
static const float faintest_trail = 0.01F;

/* A path's companion is this close to it in direction, in delay and in the set's order. */
static const double companion_cosine = 0.98, companion_ms = 0.5;
enum { COMPANION_PLACES = 8 };

static void start_ramp(qs_path_voice *voice, int frames)
{
    qs_ramp_to(&voice->remaining, 1, 0);
    qs_ramp_to(&voice->remaining, 0, frames);
}

static double present_delay(const qs_path_voice *voice)
{
    return voice->delay_target + qs_ramp_value(&voice->remaining) * voice->delay_offset;
}

void qs_voice_fade_in(const qs_path_mix *mix, qs_path_voice *voice, int frames)
{
    for (int channel = 0; channel < mix->channels; channel++)
        voice->offsets[channel] = -voice->targets[channel];
    start_ramp(voice, frames);
}

/* A path whose gains turn their sign does so in its level, which then moves in a straight line.
 * Negating both the channel gains and the weights of the old voice leaves its sound as it is. */
static float sign_to_match(const qs_path_mix *mix, const qs_path_voice *voice,
                           const qs_path_voice *old)
{
    float agreement = 0;
    for (int i = mix->channels; i < mix->channels + mix->bus_count; i++)
        agreement += old->targets[i] * voice->targets[i];
    return agreement < 0 ? -1 : 1;
}

bool qs_voice_glide(const qs_path_mix *mix, qs_path_voice *voice, const qs_path_voice *old,
                    const qs_path_timing *timing)
{
    double offset = present_delay(old) - voice->delay_target;
    if (fabs(voice->delay_target - old->delay_target) > timing->jump_samples ||
        fabs(offset) > QS_LINE_MAX_SLOPE * timing->glide_frames)
        return false;
    float remaining = (float)qs_ramp_value(&old->remaining);
    float sign = sign_to_match(mix, voice, old);
    for (int i = 0; i < mix->channels + mix->bus_count; i++)
        voice->offsets[i] =
            sign * old->targets[i] - voice->targets[i] + sign * remaining * old->offsets[i];
    float change = 0;
    for (int i = mix->channels; i < mix->channels + mix->bus_count; i++)
        change = QS_MAX(change, fabsf(voice->offsets[i]));
    bool slow = change * QS_BUS_FRAMES <= largest_weight_step * timing->glide_frames;
    voice->weight_motion = change == 0 ? QS_WEIGHTS_REST
                           : slow      ? QS_WEIGHTS_STEP
                                       : QS_WEIGHTS_SLIDE;
    voice->delay_offset = offset;
    voice->coloured |= old->coloured;
    start_ramp(voice, timing->glide_frames);
    return true;
}

void qs_voice_fade_out(const qs_path_mix *mix, qs_path_voice *voice, int frames)
{
    double remaining = qs_ramp_value(&voice->remaining);
    double delay = present_delay(voice);
    bool audible = false;
    for (int i = 0; i < mix->channels + mix->bus_count; i++) {
        float value = voice->targets[i] + (float)remaining * voice->offsets[i];
        bool is_gain = i < mix->channels;
        voice->targets[i] = is_gain ? 0 : value;
        voice->offsets[i] = is_gain ? value : 0;
        audible |= is_gain && value != 0;
    }
    voice->delay_offset *= fmin(remaining, -voice->remaining.step * frames);
    voice->delay_target = fmax(delay - voice->delay_offset, 0);
    voice->weight_motion = QS_WEIGHTS_REST;
    voice->fading_out = true;
    start_ramp(voice, audible ? frames : 0);
}

void qs_voice_trail_off(const qs_path_mix *mix, qs_path_voice *voice, const qs_path_timing *timing)
{
    double delay = present_delay(voice);
    double travel = voice->remaining.frames_left > 0
                        ? voice->delay_offset * voice->remaining.step * timing->glide_frames
                        : 0;
    float share = voice->fading_out ? voice->trail * (float)qs_ramp_value(&voice->remaining) : 1;
    qs_voice_fade_out(mix, voice, timing->glide_frames);
    voice->delay_target = qs_clamp(delay + travel, 0, fmax(delay, timing->reach_samples));
    voice->delay_offset = delay - voice->delay_target;
    voice->trail = share > faintest_trail ? share : 0;
}

void qs_voice_join_companion(const qs_path_set *set, size_t index, qs_path_voice *voices,
                             const qs_path_timing *timing)
{
    const qs_path *path = &set->paths[index];
    double nearest_ms = companion_ms, lag = 0;
    size_t end = QS_MIN(index + COMPANION_PLACES + 1, set->count);
    for (size_t i = index - QS_MIN(index, COMPANION_PLACES); i < end; i++) {
        double cosine = 0, apart_ms = fabs(set->paths[i].delay_ms - path->delay_ms);
        for (int axis = 0; axis < 3; axis++)
            cosine += set->paths[i].direction[axis] * path->direction[axis];
        if (voices[i].delay_offset != 0 && cosine > companion_cosine && apart_ms < nearest_ms) {
            nearest_ms = apart_ms;
            lag = voices[i].delay_offset;
        }
    }
    double target = voices[index].delay_target;
    voices[index].delay_offset = qs_clamp(lag, -target, fmax(timing->reach_samples - target, 0));
}
