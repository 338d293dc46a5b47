/* The signal's way: gate, high-pass, cross, diffuser, level, cascade and sustain, wet stage, mix.
 */
#include "qreverb/state.h"

#include "base/denormal.h"
#include "base/numbers.h"

#include <string.h>

/* 180 dB above full scale. Raw output may legitimately reach about 130 dB. */
#define OVERFLOW_LEVEL 1e9F

/* One channel: the input, what enters and leaves the cascade, and the reverberation alone. */
typedef struct {
    _Alignas(32) float gated[QS_CHUNK], feed[QS_CHUNK], whole[QS_CHUNK], wet[QS_CHUNK];
} span_signals;

/* Gains for each frame of a span. NULL stands for gains at rest: the same samples, for less. */
typedef struct {
    float wet[QS_CHUNK], dry[QS_CHUNK], raw[QS_CHUNK], input[QS_CHUNK], output[QS_CHUNK];
} span_gains;

static void fill_gains(qs_qreverb *reverb, span_gains *gains, qs_frame_span span)
{
    int frames = span.to - span.from;
    qs_ramp_fill(&reverb->wet, gains->wet + span.from, frames);
    qs_ramp_fill(&reverb->dry, gains->dry + span.from, frames);
    qs_ramp_fill(&reverb->raw, gains->raw + span.from, frames);
    qs_ramp_fill(&reverb->input_gate, gains->input + span.from, frames);
    qs_ramp_fill(&reverb->output_gate, gains->output + span.from, frames);
    for (int i = span.from; reverb->released && i < span.to; i++) {
        gains->output[i] *=
            reverb->release_frames_left ? (float)qs_qreverb_release_gain(reverb) : 0;
        reverb->release_frames_left -= reverb->release_frames_left > 0;
    }
}

/* The bits of finite floats of one sign are ordered as integers, whose maximum vectorises. */
static float peak_of(const float *samples, int count)
{
    int32_t greatest = 0;
    for (int i = 0; i < count; i++) {
        int32_t bits;
        memcpy(&bits, &samples[i], sizeof bits);
        bits &= INT32_MAX;
        greatest = QS_MAX(greatest, bits);
    }
    float peak;
    memcpy(&peak, &greatest, sizeof peak);
    return peak;
}

static void take_input(const qs_qreverb *reverb, qs_qreverb_channel *channel,
                       const span_gains *gains, const float *input, span_signals *signals,
                       qs_frame_span span)
{
    for (int i = span.from; i < span.to; i++)
        signals->feed[i] = signals->gated[i] = (gains ? gains->input[i] : 1) * input[i - span.from];
    for (int pole = 0; pole < QS_INPUT_POLES; pole++)
        channel->cascade.run_blocker(&channel->input_poles[pole], reverb->input_leak, 1, NULL,
                                     signals->feed, span);
}

static void cross(qs_qreverb *reverb, float *left, float *right, int frames)
{
    if (reverb->own.target == 1 && !qs_ramp_moving(&reverb->own) && !qs_ramp_moving(&reverb->other))
        return;
    float own[QS_CHUNK], other[QS_CHUNK];
    qs_ramp_fill(&reverb->own, own, frames);
    qs_ramp_fill(&reverb->other, other, frames);
    for (int i = 0; i < frames; i++) {
        float old_left = left[i];
        left[i] = own[i] * old_left + other[i] * right[i];
        right[i] = own[i] * right[i] + other[i] * old_left;
    }
}

/* The level is matched before the combs, not after, so that a change of level never touches a tail
 * that is already ringing. */
static void match_level(const qs_qreverb *reverb, const qs_qreverb_channel *channel,
                        const span_gains *gains, span_signals *signals, qs_frame_span span)
{
    float before = reverb->fading ? channel->old_wet_gain : channel->wet_gain;
    float after = channel->wet_gain;
    for (int i = span.from; !gains && i < span.to; i++)
        signals->feed[i] *= 1 / after;
    for (int i = span.from; gains && i < span.to; i++) {
        float level = 1 / (after + (before - after) * reverb->fade.out[i]);
        signals->feed[i] =
            (1 - gains->raw[i]) * level * signals->feed[i] + gains->raw[i] * signals->gated[i];
    }
}

static void reflect(const qs_qreverb *reverb, qs_qreverb_channel *channel, const span_gains *gains,
                    span_signals *signals, qs_frame_span span)
{
    qs_sustain *sustain = &channel->sustain;
    if (channel->diffuser.busy_stages)
        QS_SIMD(qs_diffuser_run)
    (&channel->diffuser, signals->feed + span.from, span.to - span.from);
    if (span.from == 0 && sustain->is_busy)
        QS_SIMD(qs_sustain_run)(sustain, reverb->fading ? &reverb->fade : NULL);
    for (int i = span.from; sustain->is_busy && i < span.to; i++)
        sustain->input[i] = signals->feed[i];
    match_level(reverb, channel, gains, signals, span);
    qs_comb_cascade_run(&channel->cascade, signals->feed, signals->whole, span, &reverb->fade,
                        !reverb->settings.raw);
    for (int i = span.from; i < span.to; i++)
        signals->wet[i] = signals->whole[i] - signals->feed[i];
    for (int i = span.from; sustain->is_busy && i < span.to; i++) {
        sustain->reflections[i] = signals->wet[i];
        signals->wet[i] = sustain->direct[i] * signals->wet[i] + sustain->output[i];
    }
}

/* Passes a sample unless it, or the cascade's output that it came from, has overflowed. */
static inline float guard(float sample, float whole, int *overflows)
{
    bool sound = fabsf(sample) + fabsf(whole) < OVERFLOW_LEVEL;
    *overflows += !sound;
    return sound ? sample : 0;
}

/* Returns the number of overflows. */
static int mix(const qs_qreverb *reverb, const span_gains *gains, const span_signals *signals,
               float *output, qs_frame_span span)
{
    float wet = (float)reverb->wet.target, dry = (float)reverb->dry.target;
    int overflows = 0;
    for (int i = span.from; !gains && i < span.to; i++)
        output[i - span.from] =
            guard(dry * signals->gated[i] + wet * signals->wet[i], signals->whole[i], &overflows);
    for (int i = span.from; gains && i < span.to; i++) {
        float sum = gains->dry[i] * signals->gated[i] + gains->wet[i] * signals->wet[i];
        sum = (1 - gains->raw[i]) * sum + gains->raw[i] * signals->whole[i];
        output[i - span.from] = guard(gains->output[i] * sum, signals->whole[i], &overflows);
    }
    return overflows;
}

static bool is_at_rest(const qs_qreverb *reverb)
{
    return !(reverb->fading || reverb->released || reverb->settings.raw ||
             qs_ramp_moving(&reverb->wet) || qs_ramp_moving(&reverb->dry) ||
             qs_ramp_moving(&reverb->raw) || qs_ramp_moving(&reverb->input_gate) ||
             qs_ramp_moving(&reverb->output_gate));
}

static void process_span(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                         float *const outputs[QS_SIDES], int done, qs_frame_span span)
{
    int frames = span.to - span.from;
    span_signals signals[QS_SIDES];
    span_gains moving, *gains = is_at_rest(reverb) ? NULL : &moving;
    if (gains)
        fill_gains(reverb, gains, span);
    for (qs_side side = 0; side < QS_SIDES; side++) {
        float peak = peak_of(inputs[side] + done, frames);
        reverb->input_peak = QS_MAX(reverb->input_peak, peak);
        take_input(reverb, &reverb->channels[side], gains, inputs[side] + done, &signals[side],
                   span);
    }
    cross(reverb, signals[QS_LEFT].feed + span.from, signals[QS_RIGHT].feed + span.from, frames);
    for (qs_side side = 0; side < QS_SIDES; side++)
        reflect(reverb, &reverb->channels[side], gains, &signals[side], span);
    qs_wet_stage_process(
        &reverb->stage,
        (float *const[]){signals[QS_LEFT].wet + span.from, signals[QS_RIGHT].wet + span.from},
        frames);
    for (qs_side side = 0; side < QS_SIDES; side++)
        if (mix(reverb, gains, &signals[side], outputs[side] + done, span))
            reverb->overflowed = true;
}

void QS_SIMD(qs_qreverb_run)(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                             float *const outputs[QS_SIDES], int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int done = 0; done < frames;) {
        if (reverb->position == 0)
            qs_qreverb_begin_chunk(reverb);
        int count = QS_MIN(frames - done, QS_CHUNK - reverb->position);
        qs_frame_span span = {reverb->position, reverb->position + count};
        bool open = qs_ramp_moving(&reverb->input_gate) || !reverb->released;
        process_span(reverb, inputs, outputs, done, span);
        reverb->untouched &= !(open && reverb->input_peak > 0);
        reverb->position = span.to % QS_CHUNK;
        done += count;
    }
    qs_restore_float_mode(saved);
}
