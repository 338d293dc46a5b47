/* The reverb's controls. */
#include "qreverb/state.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <string.h>

#define INPUT_POLE_HZ 16.0

static void steer_gains(qs_qreverb *reverb)
{
    int frames = reverb->untouched ? 0 : qs_qreverb_ramp_frames(reverb);
    qs_ramp_to(&reverb->wet, reverb->settings.wet, frames);
    qs_ramp_to(&reverb->dry, reverb->settings.dry, frames);
    qs_ramp_to(&reverb->raw, reverb->settings.raw, frames);
    reverb->steering_is_due = true;
}

static void request(qs_qreverb *reverb, qs_change change)
{
    reverb->change = QS_MAX(reverb->change, change);
    if (reverb->untouched)
        qs_qreverb_empty(reverb);
}

void qs_qreverb_empty(qs_qreverb *reverb)
{
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        qs_comb_cascade_clear(&channel->cascade);
        qs_diffuser_clear(&channel->diffuser);
        qs_sustain_clear(&channel->sustain);
        memset(channel->input_poles, 0, sizeof channel->input_poles);
    }
    qs_wet_stage_clear(&reverb->stage);
    reverb->position = reverb->chunks_to_wait = 0;
    reverb->untouched = true;
    reverb->overflowed = reverb->fading = false;
    reverb->change = QS_CHANGE_DRAW;
    steer_gains(reverb);
}

void qs_qreverb_clear(qs_qreverb *reverb)
{
    qs_qreverb_empty(reverb);
    qs_qreverb_resume(reverb);
}

bool qs_qreverb_set_rate(qs_qreverb *reverb, double rate_hz, qs_error *error)
{
    if (rate_hz == reverb->rate_hz)
        return true;
    if (!qs_wet_stage_set_rate(&reverb->stage, rate_hz, error))
        return false;
    reverb->rate_hz = rate_hz;
    reverb->input_leak = qs_blocker_leak(INPUT_POLE_HZ, rate_hz);
    reverb->onsets = qs_onset_finder_start(1000 * QS_CHUNK / rate_hz);
    reverb->release_frames_left = 0;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        channel->draw.rate_hz = rate_hz;
        channel->old_wet_gain = channel->wet_gain = 1;
        qs_comb_cascade_init(&channel->cascade, rate_hz, reverb->simd);
        qs_diffuser_init(&channel->diffuser, side, rate_hz);
        qs_sustain_init(&channel->sustain, side, rate_hz);
    }
    qs_qreverb_empty(reverb);
    return true;
}

double qs_qreverb_rate(const qs_qreverb *reverb)
{
    return reverb->rate_hz;
}

static void adopt(qs_qreverb *reverb, const qs_qreverb_settings *settings)
{
    reverb->settings = *settings;
    reverb->trigger_level = qs_db_to_gain(settings->trigger_db);
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_shape shape = qs_qreverb_shape(settings, side);
        qs_draw_reshape(&reverb->channels[side].draw, &shape);
    }
    steer_gains(reverb);
    request(reverb, QS_CHANGE_SHAPE);
}

qs_qreverb *qs_qreverb_new(double rate_hz, qs_simd_level level, qs_error *error)
{
    qs_qreverb *reverb = qs_alloc(1, sizeof *reverb, error);
    if (!reverb)
        return NULL;
    reverb->simd = level;
    reverb->input_gate.target = reverb->output_gate.target = 1;
    reverb->stage.settings = qs_wet_neutral();
    qs_wet_stage_init(&reverb->stage, QS_SIDES, rate_hz);
    qs_qreverb_set_rate(reverb, rate_hz, NULL);
    qs_qreverb_select(reverb, 0, 0);
    qs_qreverb_settings defaults = qs_qreverb_defaults();
    adopt(reverb, &defaults);
    return reverb;
}

qs_qreverb *qs_qreverb_copy(const qs_qreverb *reverb, qs_error *error)
{
    qs_qreverb *copy = qs_qreverb_new(reverb->rate_hz, reverb->simd, error);
    if (!copy)
        return NULL;
    copy->seed = reverb->seed;
    copy->draw_number = reverb->draw_number;
    for (qs_side side = 0; side < QS_SIDES; side++)
        copy->channels[side].draw = reverb->channels[side].draw;
    qs_qreverb_settings settings = reverb->settings;
    settings.freeze = false;
    adopt(copy, &settings);
    if (qs_qreverb_set_wet(copy, &reverb->stage.settings, error))
        return copy;
    qs_qreverb_free(copy);
    return NULL;
}

void qs_qreverb_free(qs_qreverb *reverb)
{
    if (!reverb)
        return;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_diffuser_free(&reverb->channels[side].diffuser);
        qs_comb_cascade_free(&reverb->channels[side].cascade);
        qs_sustain_free(&reverb->channels[side].sustain);
    }
    qs_wet_stage_free(&reverb->stage);
    qs_free(reverb);
}

bool qs_qreverb_configure(qs_qreverb *reverb, const qs_qreverb_settings *settings, qs_error *error)
{
    if (!qs_qreverb_check_memory(settings, reverb->rate_hz, error))
        return false;
    adopt(reverb, settings);
    return true;
}

const qs_qreverb_settings *qs_qreverb_settings_of(const qs_qreverb *reverb)
{
    return &reverb->settings;
}

bool qs_qreverb_set_wet(qs_qreverb *reverb, const qs_wet_settings *settings, qs_error *error)
{
    qs_wet_settings old = reverb->stage.settings;
    reverb->stage.settings = *settings;
    if (qs_wet_stage_update(&reverb->stage, error))
        return true;
    reverb->stage.settings = old;
    return false;
}

void qs_qreverb_select(qs_qreverb *reverb, uint32_t seed, int draw)
{
    reverb->seed = seed;
    reverb->draw_number = draw;
    for (qs_side side = 0; side < QS_SIDES; side++) {
        qs_qreverb_channel *channel = &reverb->channels[side];
        qs_draw_start(&channel->draw, seed, draw, side);
        channel->states_due = channel->next_state = 0;
    }
    request(reverb, QS_CHANGE_DRAW);
}

void qs_qreverb_redraw(qs_qreverb *reverb)
{
    qs_qreverb_select(reverb, reverb->seed, (reverb->draw_number + 1) % (QS_QREVERB_MAX_DRAW + 1));
}

int qs_qreverb_draw_number(const qs_qreverb *reverb)
{
    return reverb->draw_number;
}

void qs_qreverb_visit(const qs_qreverb *reverb, qs_reflection_visitor *visit, void *context)
{
    for (qs_side side = 0; side < QS_SIDES; side++) {
        const qs_draw *draw = &reverb->channels[side].draw;
        double scale =
            reverb->settings.raw ? 1 : qs_level_of(draw, reverb->settings.topology).restraint;
        for (int state = 0; state < draw->shape.states; state++) {
            qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES];
            int count = qs_draw_reflections(draw, state, reflections);
            for (int i = 0; i < count; i++) {
                reflections[i].gain *= scale;
                visit(context, side, state + 1, &reflections[i]);
            }
        }
    }
}

double qs_cosine_fade(double remaining, double length)
{
    return remaining >= length ? 1 : 0.5 + 0.5 * cos(QS_PI * (length - remaining) / length);
}

double qs_qreverb_release_gain(const qs_qreverb *reverb)
{
    return qs_cosine_fade((double)reverb->release_frames_left, (double)reverb->release_fade_frames);
}

void qs_qreverb_release(qs_qreverb *reverb)
{
    if (reverb->released)
        return;
    int64_t shortest = QS_MAX(qs_qreverb_ramp_frames(reverb), 1);
    int64_t tail = llround(reverb->settings.tail_ms * reverb->rate_hz / 1000);
    int64_t fade = llround(reverb->settings.fade_ms * reverb->rate_hz / 1000);
    reverb->released = true;
    reverb->release_frames_left = QS_MAX(tail, shortest);
    reverb->release_fade_frames = QS_MAX(QS_MIN(fade, tail), shortest);
    qs_ramp_to(&reverb->input_gate, 0, reverb->untouched ? 0 : qs_qreverb_ramp_frames(reverb));
}

void qs_qreverb_resume(qs_qreverb *reverb)
{
    if (!reverb->released)
        return;
    /* From complete silence it opens at once, so that a hit sent with the message is whole. */
    bool silent = reverb->untouched && reverb->input_peak == 0 && reverb->onsets.recent < 1e-5;
    int frames = silent ? 0 : qs_qreverb_ramp_frames(reverb);
    qs_ramp_to(&reverb->output_gate,
               qs_ramp_value(&reverb->output_gate) * qs_qreverb_release_gain(reverb), 0);
    qs_ramp_to(&reverb->output_gate, 1, frames);
    qs_ramp_to(&reverb->input_gate, 1, frames);
    reverb->released = false;
}

void qs_qreverb_process(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                        float *const outputs[QS_SIDES], int frames)
{
    QS_SIMD_PICK(qs_qreverb_run, reverb->simd)(reverb, inputs, outputs, frames);
}
