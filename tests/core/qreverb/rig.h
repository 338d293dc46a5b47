/* What the reverb's tests share, including a plain version of the algorithm. */
#ifndef QS_TESTS_QREVERB_RIG_H
#define QS_TESTS_QREVERB_RIG_H

#include "qreverb/qreverb.h"
#include "support/testing.h"

enum { SUBTLE, MEDIUM, HEAVY, EXTREME, PRESETS };

qs_qreverb_settings preset_settings(int preset);

/* A reverb with its memory reserved. */
qs_qreverb *rig_new(const qs_qreverb_settings *settings, double rate_hz, uint32_t seed);
void rig_configure(qs_qreverb *reverb, const qs_qreverb_settings *settings);

/* Plays one input into both channels, `block` frames at a time. */
void rig_play(qs_qreverb *reverb, const float *input, float *left, float *right, int frames,
              int block);

/* Applies one side's reflections in place, one after another, as the Praat script does. */
void plain_reverb(const qs_qreverb *reverb, qs_side side, double *samples, int frames);

void fill_noise(float *samples, int frames, double rms, qs_random *random);
double energy(const float *samples, int frames);

#endif
