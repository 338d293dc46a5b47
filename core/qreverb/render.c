#include "qreverb/render.h"

#include "base/numbers.h"
#include "qreverb/state.h"

size_t qs_qreverb_render_frames(const qs_qreverb *reverb, size_t input_frames)
{
    return input_frames + (size_t)llround(reverb->settings.tail_ms * reverb->rate_hz / 1000);
}

bool qs_qreverb_render(qs_qreverb *reverb, const float *input, size_t input_frames,
                       float *const outputs[QS_SIDES], qs_task *task, qs_error *error)
{
    size_t total = qs_qreverb_render_frames(reverb, input_frames);
    double fade_frames = reverb->settings.fade_ms * reverb->rate_hz / 1000;
    for (size_t start = 0; start < total; start += QS_MAX_FRAMES) {
        if (!qs_task_continue(task, (double)start / (double)total, error))
            return false;
        if ((start == 0 || qs_qreverb_is_starved(reverb)) &&
            !qs_qreverb_reserve(reverb, NULL, error))
            return false;
        float block[QS_MAX_FRAMES], result[QS_SIDES][QS_MAX_FRAMES];
        size_t count = QS_MIN(total - start, QS_MAX_FRAMES);
        for (size_t i = 0; i < count; i++)
            block[i] = start + i < input_frames ? input[start + i] : 0;
        qs_qreverb_process(reverb, (const float *[]){block, block},
                           (float *[]){result[QS_LEFT], result[QS_RIGHT]}, (int)count);
        for (size_t i = 0; i < count; i++) {
            /* Praat places a sample in the middle of its period. */
            float gain = (float)qs_cosine_fade((double)(total - start - i) - 0.5, fade_frames);
            for (qs_side side = 0; side < QS_SIDES; side++)
                if (outputs[side])
                    outputs[side][start + i] = gain * result[side][i];
        }
    }
    return true;
}
