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

static void fill_gains(qs_qreverb *reverb, span_gains *gains, qs_span span)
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

/* What enters the combs. The level is matched here, not at the output, so that a change of level
 * never touches a tail that is already ringing. */
static void condition(const qs_qreverb *reverb, qs_qreverb_channel *channel,
                      const span_gains *gains, const float *gated, float *feed, qs_span span)
{
    memcpy(feed + span.from, gated + span.from, (size_t)(span.to - span.from) * sizeof *feed);
    for (int pole = 0; pole < QS_INPUT_POLES; pole++)
        channel->cascade.run_blocker(&channel->input_poles[pole], reverb->input_leak, 1, NULL, feed,
                                     span);
    float before = channel->old_wet_gain, after = channel->wet_gain, steady = 1 / after;
    for (int i = span.from; i < span.to; i++) {
        float level =
            reverb->fading ? 1 / (after + (before - after) * reverb->fade.out[i]) : steady;
        feed[i] = (1 - gains->raw[i]) * level * feed[i] + gains->raw[i] * gated[i];
    }
}

static void process_channel(qs_qreverb *reverb, qs_qreverb_channel *channel,
                            const span_gains *gains, const float *input, float *output,
                            qs_span span)
{
    float gated[QS_CHUNK], feed[QS_CHUNK], whole[QS_CHUNK];
    for (int i = span.from; i < span.to; i++)
        gated[i] = gains->input[i] * input[i - span.from];
    condition(reverb, channel, gains, gated, feed, span);
    qs_comb_cascade_run(&channel->cascade, feed, whole, span, &reverb->fade, !reverb->settings.raw);
    int overflows = 0;
    for (int i = span.from; i < span.to; i++) {
        float mix = gains->dry[i] * gated[i] + gains->wet[i] * (whole[i] - feed[i]);
        float sample = gains->output[i] * ((1 - gains->raw[i]) * mix + gains->raw[i] * whole[i]);
        bool sound = fabsf(sample) + fabsf(whole[i]) < OVERFLOW_LEVEL;
        output[i - span.from] = sound ? sample : 0;
        overflows += !sound;
    }
    reverb->overflowed |= overflows > 0;
}

void qs_qreverb_process(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                        float *const outputs[QS_SIDES], int frames)
{
    qs_float_mode saved = qs_flush_denormals();
    for (int done = 0; done < frames;) {
        if (reverb->position == 0)
            qs_qreverb_begin_chunk(reverb);
        int count = QS_MIN(frames - done, QS_CHUNK - reverb->position);
        qs_span span = {reverb->position, reverb->position + count};
        bool open = qs_ramp_moving(&reverb->input_gate) || !reverb->released;
        span_gains gains;
        fill_gains(reverb, &gains, span);
        for (qs_side side = 0; side < QS_SIDES; side++) {
            float peak = peak_of(inputs[side] + done, count);
            reverb->input_peak = QS_MAX(reverb->input_peak, peak);
            process_channel(reverb, &reverb->channels[side], &gains, inputs[side] + done,
                            outputs[side] + done, span);
        }
        reverb->untouched &= !(open && reverb->input_peak > 0);
        reverb->position = span.to % QS_CHUNK;
        done += count;
    }
    qs_restore_float_mode(saved);
}
