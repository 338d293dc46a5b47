#include "room/sends.h"

#include "render/silence.h"

static const double glide_s = 0.04;

/* The modes would pile an offset up without end. Its filter falls by 110 dB in the time given. */
static const double offset_corner_hz = 3, offset_ring_s = 0.7;

void qs_sends_init(qs_sends *sends, double rate_hz)
{
    *sends = (qs_sends){.crossover.rate_hz = rate_hz};
    qs_sends_clear(sends);
}

void qs_sends_clear(qs_sends *sends)
{
    qs_crossover_reset(&sends->crossover, sends->crossover.rate_hz);
    for (int send = 0; send < QS_SENDS; send++)
        sends->lows[send].frames_left = sends->highs[send].frames_left = 0;
    sends->offset = 0;
    sends->is_quiet = true;
}

void qs_sends_set(qs_sends *sends, double crossover_hz, const qs_send_gains gains[QS_SENDS])
{
    int frames = sends->is_quiet ? 0 : (int)(glide_s * sends->crossover.rate_hz);
    sends->crossover.frequency_hz = crossover_hz;
    for (int send = 0; send < QS_SENDS; send++) {
        qs_ramp_to(&sends->lows[send], gains[send].low, frames);
        qs_ramp_to(&sends->highs[send], gains[send].high, frames);
    }
}

void qs_sends_advance(qs_sends *sends)
{
    double ring_frames =
        fmax(offset_ring_s * sends->crossover.rate_hz, qs_crossover_ring_frames(&sends->crossover));
    if (!sends->is_quiet && (double)sends->silent_frames > ring_frames)
        qs_sends_clear(sends);
}

static void remove_offset(qs_sends *sends, float *low, int frames)
{
    double pace = QS_TWO_PI * offset_corner_hz / sends->crossover.rate_hz, offset = sends->offset;
    for (int frame = 0; frame < frames; frame++) {
        double sample = low[frame];
        low[frame] = (float)(sample - offset);
        offset = (1 - pace) * offset + pace * sample;
    }
    sends->offset = offset;
}

static void mix_bands(qs_ramp *low_gain, qs_ramp *high_gain, const float *low, const float *high,
                      float *restrict output, int frames)
{
    if (qs_ramp_moving(low_gain) || qs_ramp_moving(high_gain)) {
        for (int frame = 0; frame < frames; frame++)
            output[frame] = (float)qs_ramp_advance(low_gain, 1) * low[frame] +
                            (float)qs_ramp_advance(high_gain, 1) * high[frame];
        return;
    }
    float low_factor = (float)low_gain->target, high_factor = (float)high_gain->target;
    for (int frame = 0; frame < frames; frame++)
        output[frame] = low_factor * low[frame] + high_factor * high[frame];
}

bool qs_sends_process(qs_sends *sends, const float *input, float outputs[QS_SENDS][QS_CHUNK],
                      int frames)
{
    sends->silent_frames = qs_count_silence(sends->silent_frames, input, frames);
    sends->is_quiet &= sends->silent_frames >= frames;
    if (sends->is_quiet)
        return false;
    float low[QS_CHUNK], high[QS_CHUNK];
    qs_crossover_run(&sends->crossover, input, low, high, frames);
    remove_offset(sends, low, frames);
    for (int send = 0; send < QS_SENDS; send++)
        mix_bands(&sends->lows[send], &sends->highs[send], low, high, outputs[send], frames);
    return true;
}
