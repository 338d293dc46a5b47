/* When the combs change: after a moved parameter, a new draw, an onset, or a step of evolution. */
#include "qreverb/state.h"

#include "base/numbers.h"

/* A stream of changes, as from a slider, is heard at this interval. Old and new combs both hold the
 * sound of a crossfade, so the pause between fades is what bounds the memory. */
#define SHAPE_INTERVAL_MS 64.0

static const double fade_ms[] = {
    [QS_CHANGE_SHAPE] = 18, [QS_CHANGE_DRAW] = 10, [QS_CHANGE_ONSET] = 2.5};

static int chunks_in(const qs_qreverb *reverb, double ms)
{
    return (int)ceil(ms * reverb->rate_hz / (1000 * QS_CHUNK));
}

/* From 0 to 1, with no corner in its slope or curvature. */
static float smoother_step(float t)
{
    return t * t * t * (10 + t * (6 * t - 15));
}

static void evolve(qs_qreverb *reverb)
{
    double share = 1000 * QS_CHUNK / reverb->rate_hz / reverb->settings.evolve_ms;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        int states = channel->draw.shape.states;
        channel->states_due = QS_MIN(channel->states_due + share * states, states);
        if (reverb->chunks_to_wait > 0)
            continue;
        for (int due = (int)channel->states_due; due > 0; due--) {
            channel->next_state %= states;
            qs_draw_renew(&channel->draw, channel->next_state++);
            channel->states_due -= 1;
            reverb->change = QS_MAX(reverb->change, QS_CHANGE_SHAPE);
        }
    }
}

/* What needs no new combs follows the settings at once, or as soon as it has its memory. */
static void steer(qs_qreverb *reverb)
{
    const qs_qreverb_settings *settings = &reverb->settings;
    int frames = reverb->untouched ? 0 : qs_qreverb_ramp_frames(reverb);
    bool freeze = settings->freeze && !settings->raw &&
                  qs_sustain_has_memory(&reverb->channels[QS_RIGHT].sustain);
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        qs_diffuser_steer(&channel->diffuser, settings, frames);
        if (qs_sustain_has_memory(&channel->sustain))
            qs_sustain_steer(&channel->sustain, &channel->draw.shape, freeze, frames);
    }
    /* What is the same in both inputs keeps its level. */
    qs_ramp_to(&reverb->own, !freeze / (1 + settings->cross), frames);
    qs_ramp_to(&reverb->other, reverb->own.target * settings->cross, frames);
    reverb->steering_is_due = false;
}

/* Both channels change together or not at all. */
static void try_change(qs_qreverb *reverb)
{
    const qs_qreverb_settings *settings = &reverb->settings;
    int fade_chunks = reverb->untouched ? 0 : chunks_in(reverb, fade_ms[reverb->change]);
    if (reverb->untouched)
        qs_qreverb_empty(reverb);
    reverb->chunks_to_wait = chunks_in(reverb, SHAPE_INTERVAL_MS);
    qs_level levels[QS_SIDES];
    bool fits = true;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        levels[side] = qs_level_of(&channel->draw, settings->topology);
        fits &= levels[side].sustained == 0 || qs_sustain_has_memory(&channel->sustain);
        fits &= qs_comb_cascade_plan(&channel->cascade, &channel->draw,
                                     settings->raw ? 1 : levels[side].restraint, settings->topology,
                                     fade_chunks);
    }
    reverb->change = fits ? QS_CHANGE_NONE : QS_CHANGE_SHAPE;
    if (!fits)
        return;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        qs_comb_cascade_commit(&channel->cascade);
        qs_sustain_enter(&channel->sustain, &channel->draw, levels[side].sustained,
                         fade_chunks * QS_CHUNK);
        channel->old_wet_gain = channel->wet_gain;
        channel->wet_gain = (float)levels[side].wet_gain;
    }
    reverb->fading = fade_chunks > 0;
    reverb->steering_is_due = true;
    qs_ramp_to(&reverb->fade_phase, 0, 0);
    qs_ramp_to(&reverb->fade_phase, 1, fade_chunks * QS_CHUNK);
}

static void continue_fade(qs_qreverb *reverb)
{
    qs_ramp *phase = &reverb->fade_phase;
    /* A new draw must not wait for a slow fade, or it would miss the hit it was made for. */
    int hurried_frames = chunks_in(reverb, fade_ms[QS_CHANGE_ONSET]) * QS_CHUNK;
    if (reverb->change > QS_CHANGE_SHAPE && phase->frames_left > hurried_frames) {
        qs_ramp_to(phase, qs_ramp_value(phase), 0);
        qs_ramp_to(phase, 1, hurried_frames);
    }
    qs_ramp_fill(phase, reverb->fade.in, QS_CHUNK);
    for (int i = 0; i < QS_CHUNK; i++) {
        reverb->fade.in[i] = smoother_step(reverb->fade.in[i]);
        reverb->fade.out[i] = 1 - reverb->fade.in[i];
    }
}

void qs_qreverb_begin_chunk(qs_qreverb *reverb)
{
    bool has_ended = reverb->released && reverb->release_frames_left == 0 && !reverb->untouched;
    if (reverb->overflowed || has_ended)
        qs_qreverb_empty(reverb);
    if (qs_onset_found(&reverb->onsets, reverb->input_peak, reverb->trigger_level) &&
        !reverb->released) {
        qs_qreverb_redraw(reverb);
        reverb->change = QS_CHANGE_ONSET;
    }
    reverb->input_peak = 0;

    if (reverb->fading && !qs_ramp_moving(&reverb->fade_phase)) {
        reverb->fading = false;
        for (qs_side side = 0; side < QS_SIDES; side++)
            qs_comb_cascade_end_fade(&reverb->channels[side].cascade);
    }
    reverb->chunks_to_wait -= reverb->chunks_to_wait > 0;
    if (reverb->settings.evolve_ms > 0)
        evolve(reverb);
    bool due = reverb->change > QS_CHANGE_SHAPE || (reverb->change && !reverb->chunks_to_wait);
    if (due && !reverb->fading)
        try_change(reverb);
    if (reverb->fading)
        continue_fade(reverb);
    if (reverb->steering_is_due)
        steer(reverb);
}
