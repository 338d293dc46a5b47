/* The inside of qs_qreverb, shared by the files that implement qreverb.h. */
#ifndef QS_QREVERB_STATE_H
#define QS_QREVERB_STATE_H

#include "dsp/ramp.h"
#include "qreverb/cascade.h"
#include "qreverb/diffuser.h"
#include "qreverb/onset.h"
#include "qreverb/qreverb.h"
#include "qreverb/sustain.h"

enum { QS_INPUT_POLES = 2 };

typedef struct {
    qs_draw draw;
    qs_diffuser diffuser;
    qs_comb_cascade cascade;
    qs_sustain sustain;
    qs_blocker input_poles[QS_INPUT_POLES];
    float old_wet_gain, wet_gain; /* before and after the running crossfade */
    double states_due;            /* evolve's debt, in states */
    int next_state;
} qs_qreverb_channel;

/* What is waiting to be heard, from the least to the most urgent. */
typedef enum { QS_CHANGE_NONE, QS_CHANGE_SHAPE, QS_CHANGE_DRAW, QS_CHANGE_ONSET } qs_change;

/* qs_qreverb_process, whose plain loops the compiler vectorises. */
typedef void qs_qreverb_runner(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                               float *const outputs[QS_SIDES], int frames);
QS_SIMD_DECLARE(qs_qreverb_runner, qs_qreverb_run);

/* No counter here grows with time: each counts down, or round a chunk. */
struct qs_qreverb {
    qs_qreverb_channel channels[QS_SIDES];
    qs_qreverb_settings settings;
    qs_wet_stage stage;
    double rate_hz, trigger_level;
    qs_simd_level simd;
    uint32_t seed;
    int draw_number;
    float input_leak;

    int position;     /* in the present chunk */
    float input_peak; /* of the present chunk */
    qs_onset_finder onsets;

    qs_change change;
    int chunks_to_wait; /* before the next change of shape */
    qs_ramp fade_phase;
    qs_crossfade fade;

    qs_ramp wet, dry, raw, input_gate, output_gate;
    qs_ramp own,
        other; /* the gains from the inputs to a channel: `cross`, and closed by `freeze` */
    int64_t release_frames_left, release_fade_frames;

    bool untouched;       /* no sound has entered since it was last emptied */
    bool steering_is_due; /* of the diffusers and sustains */
    bool fading, released, overflowed;
};

static inline int qs_qreverb_ramp_frames(const qs_qreverb *reverb)
{
    return (int)(QS_RAMP_MS * reverb->rate_hz / 1000);
}

/* Drops the tail, and has the combs rebuilt before the next frame. */
void qs_qreverb_empty(qs_qreverb *reverb);

/* Decides what changes in the chunk that is about to start. */
void qs_qreverb_begin_chunk(qs_qreverb *reverb);

/* The gain of the closing fade at the present frame. */
double qs_qreverb_release_gain(const qs_qreverb *reverb);

bool qs_qreverb_check_memory(const qs_qreverb_settings *settings, double rate_hz, qs_error *error);

/* The guide's fade, from 1 to 0 as `remaining` falls from `length` to 0. */
double qs_cosine_fade(double remaining, double length);

#endif
