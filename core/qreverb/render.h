/* The script's offline job: a whole sound in, the sound with its tail and closing fade out. */
#ifndef QS_QREVERB_RENDER_H
#define QS_QREVERB_RENDER_H

#include "base/task.h"
#include "qreverb/qreverb.h"

/* The length of the result: the input and the tail. */
size_t qs_qreverb_render_frames(const qs_qreverb *reverb, size_t input_frames);

/* Plays a finite mono input into both channels of `reverb`, which must be silent, and reserves the
 * memory it needs. Each output has room for qs_qreverb_render_frames, or is NULL. */
bool qs_qreverb_render(qs_qreverb *reverb, const float *input, size_t input_frames,
                       float *const outputs[QS_SIDES], qs_task *task, qs_error *error);

#endif
