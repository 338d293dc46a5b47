/* The signal's way: gate, high-pass, level, cascade, mix. */
#include "qreverb/state.h"

#include "base/denormal.h"
#include "base/numbers.h"

#include <string.h>

/* 180 dB above full scale. Raw output may legitimately reach about 130 dB. */
#define OVERFLOW_LEVEL 1e9F

/* Gains for each frame of a span. */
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

static void remove_subsonics(const qs_qreverb *reverb, qs_qreverb_channel *channel, float *feed,
                             qs_frame_span span)
{
    for (int pole = 0; pole < QS_INPUT_POLES; pole++)
        channel->cascade.run_blocker(&channel->input_poles[pole], reverb->input_leak, 1, NULL, feed,
                                     span);
}

/* Passes a sample unless it, or the cascade's output that it came from, has overflowed. */
static inline float guard(float sample, float whole, int *overflows)
{
    bool sound = fabsf(sample) + fabsf(whole) < OVERFLOW_LEVEL;
    *overflows += !sound;
    return sound ? sample : 0;
}

/* The level is matched before the combs, not after, so that a change of level never touches a tail
 * that is already ringing. Returns the number of overflows. */
static int process_moving(const qs_qreverb *reverb, qs_qreverb_channel *channel,
                          const span_gains *gains, const float *input, float *output,
                          qs_frame_span span)
{
    float gated[QS_CHUNK], feed[QS_CHUNK], whole[QS_CHUNK];
    for (int i = span.from; i < span.to; i++)
        feed[i] = gated[i] = gains->input[i] * input[i - span.from];
    remove_subsonics(reverb, channel, feed, span);
    float before = reverb->fading ? channel->old_wet_gain : channel->wet_gain;
    float after = channel->wet_gain;
    for (int i = span.from; i < span.to; i++) {
        float level = 1 / (after + (before - after) * reverb->fade.out[i]);
        feed[i] = (1 - gains->raw[i]) * level * feed[i] + gains->raw[i] * gated[i];
    }
    qs_comb_cascade_run(&channel->cascade, feed, whole, span, &reverb->fade, !reverb->settings.raw);
    int overflows = 0;
    for (int i = span.from; i < span.to; i++) {
        float mix = gains->dry[i] * gated[i] + gains->wet[i] * (whole[i] - feed[i]);
        float sample = gains->output[i] * ((1 - gains->raw[i]) * mix + gains->raw[i] * whole[i]);
        output[i - span.from] = guard(sample, whole[i], &overflows);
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

/* The same samples as process_moving, for less. */
static int process_at_rest(const qs_qreverb *reverb, qs_qreverb_channel *channel,
                           const float *input, float *output, qs_frame_span span)
{
    float feed[QS_CHUNK], whole[QS_CHUNK];
    float level = 1 / channel->wet_gain;
    float wet = (float)reverb->wet.target, dry = (float)reverb->dry.target;
    memcpy(feed + span.from, input, (size_t)(span.to - span.from) * sizeof *feed);
    remove_subsonics(reverb, channel, feed, span);
    for (int i = span.from; i < span.to; i++)
        feed[i] *= level;
    qs_comb_cascade_run(&channel->cascade, feed, whole, span, &reverb->fade, true);
    int overflows = 0;
    for (int i = span.from; i < span.to; i++) {
        float mix = dry * input[i - span.from] + wet * (whole[i] - feed[i]);
        output[i - span.from] = guard(mix, whole[i], &overflows);
    }
    return overflows;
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
        bool at_rest = is_at_rest(reverb);
        span_gains gains;
        if (!at_rest)
            fill_gains(reverb, &gains, span);
        for (qs_side side = 0; side < QS_SIDES; side++) {
            qs_qreverb_channel *channel = &reverb->channels[side];
            const float *input = inputs[side] + done;
            float *output = outputs[side] + done, peak = peak_of(input, count);
            reverb->input_peak = QS_MAX(reverb->input_peak, peak);
            if (at_rest ? process_at_rest(reverb, channel, input, output, span)
                        : process_moving(reverb, channel, &gains, input, output, span))
                reverb->overflowed = true;
        }
        reverb->untouched &= !(open && reverb->input_peak > 0);
        reverb->position = span.to % QS_CHUNK;
        done += count;
    }
    qs_restore_float_mode(saved);
}
