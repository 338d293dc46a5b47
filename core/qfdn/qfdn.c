#include "qfdn/qfdn.h"

#include "base/denormal.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "dsp/crossfader.h"
#include "dsp/ramp.h"
#include "qfdn/network.h"
#include "qfdn/tuning.h"

#include <string.h>

enum { PADDED_FRAMES = QS_MAX_FRAMES + QS_MAX_LANES };

typedef struct {
    int morph_frames; /* 0 in a quick fade */
    bool clears;      /* the wet stage as well */
} fade_kind;

/* A change of shape needs a new network, which waits until the one before last has faded out.
 * Processing only moves the fader along; the other functions allocate and free. */
struct qs_qfdn {
    float middle[PADDED_FRAMES], side[PADDED_FRAMES]; /* half the inputs' sum and difference */
    float raw[QS_MAX_FRAMES];
    float heard[2][PADDED_FRAMES];
    float old_heard[2][PADDED_FRAMES];
    qs_qfdn_network *networks[QS_CROSSFADER_SLOTS];
    qs_crossfader fader;
    fade_kind fade, next_fade;
    bool fades_input; /* in a morph, or because it was sounding when the fade began */
    bool has_started, is_stereo;
    int silent_frames; /* of input, counted up to 2 */
    qs_ramp wet, dry;
    double rate_hz;
    qs_qfdn_settings settings;
    qs_qfdn_working working;
    qs_qfdn_state state;
};

static qs_qfdn_network *newest(const qs_qfdn *qfdn)
{
    return qfdn->networks[qs_crossfader_newest(&qfdn->fader)];
}

static void drop_all(qs_qfdn *qfdn)
{
    for (int slot = 0; slot < QS_CROSSFADER_SLOTS; slot++) {
        qs_qfdn_network_free(qfdn->networks[slot]);
        qfdn->networks[slot] = NULL;
    }
}

/* Has a morph end within `frames`, without a step. */
static void hurry(qs_qfdn *qfdn, int frames)
{
    qs_crossfader *fader = &qfdn->fader;
    frames = QS_MAX(frames, qs_qfdn_fade_frames(qfdn->rate_hz));
    if (fader->frames_left <= frames)
        return;
    fader->fade_frames = (int)((double)fader->fade_frames * frames / fader->frames_left);
    fader->frames_left = frames;
}

static bool replace_network(qs_qfdn *qfdn, const qs_qfdn_settings *settings, double rate_hz,
                            bool at_once, qs_supply *supply, qs_error *error)
{
    qs_qfdn_network *network =
        qs_qfdn_network_new(settings, rate_hz, &qfdn->working, supply, error);
    if (!network)
        return false;
    if (at_once)
        drop_all(qfdn);
    if (!qfdn->fader.waiting)
        qfdn->next_fade = (fade_kind){0};
    int slot = qs_crossfader_offer(&qfdn->fader);
    qs_qfdn_network_free(qfdn->networks[slot]);
    qfdn->networks[slot] = network;
    if (at_once)
        qs_crossfader_skip(&qfdn->fader);
    qfdn->rate_hz = rate_hz;
    return true;
}

static void take_settings(qs_qfdn *qfdn, const qs_qfdn_settings *settings)
{
    int frames = qfdn->has_started ? (int)(QS_RAMP_MS * qfdn->rate_hz / 1000) : 0;
    qs_ramp_to(&qfdn->wet, settings->wet, frames);
    qs_ramp_to(&qfdn->dry, settings->dry, frames);
    if (qfdn->fader.waiting)
        hurry(qfdn, qfdn->next_fade.morph_frames / 4);
    if (settings->freeze)
        hurry(qfdn, 0);
    qfdn->settings = *settings;
}

qs_qfdn *qs_qfdn_new(const qs_qfdn_settings *settings, double rate_hz, qs_error *error)
{
    qs_qfdn *qfdn = qs_alloc(1, sizeof *qfdn, error);
    if (!qfdn || !replace_network(qfdn, settings, rate_hz, true, NULL, error)) {
        qs_free(qfdn);
        return NULL;
    }
    take_settings(qfdn, settings);
    return qfdn;
}

void qs_qfdn_free(qs_qfdn *qfdn)
{
    if (qfdn)
        drop_all(qfdn);
    qs_free(qfdn);
}

bool qs_qfdn_configure(qs_qfdn *qfdn, const qs_qfdn_settings *settings, qs_supply *supply,
                       qs_error *error)
{
    if (!qs_qfdn_network_fits(newest(qfdn), settings)) {
        if (!replace_network(qfdn, settings, qfdn->rate_hz, !qfdn->has_started, supply, error))
            return false;
    } else if (!qs_qfdn_same_network(settings, &qfdn->settings) &&
               !qs_qfdn_network_retune(newest(qfdn), settings, supply, error)) {
        return false;
    }
    take_settings(qfdn, settings);
    return true;
}

void qs_qfdn_end_fade(qs_qfdn *qfdn, qs_wet_stage *stage)
{
    if (qfdn->fader.fading || qfdn->fader.waiting)
        qs_wet_stage_clear(stage);
    qs_crossfader_skip(&qfdn->fader);
}

void qs_qfdn_reseed(qs_qfdn *qfdn)
{
    qs_qfdn_network_reseed(newest(qfdn));
}

bool qs_qfdn_restart(qs_qfdn *qfdn, const qs_qfdn_settings *settings, double morph_ms,
                     qs_supply *supply, qs_error *error)
{
    bool at_once = settings->raw || !qfdn->has_started;
    if (!replace_network(qfdn, settings, qfdn->rate_hz, at_once, supply, error))
        return false;
    fade_kind *fade = &qfdn->next_fade;
    fade->clears |= morph_ms == 0;
    fade->morph_frames = fade->clears ? 0 : (int)fmin(morph_ms * qfdn->rate_hz / 1000, 1e9);
    take_settings(qfdn, settings);
    return true;
}

void qs_qfdn_ask(const qs_qfdn *qfdn, const qs_qfdn_settings *settings, bool restarts,
                 qs_supply *supply)
{
    bool keeps_lines = !restarts && qs_qfdn_network_fits(newest(qfdn), settings);
    qs_qfdn_network_ask(keeps_lines ? newest(qfdn) : NULL, settings, qfdn->rate_hz, supply);
}

const qs_qfdn_settings *qs_qfdn_accepted(const qs_qfdn *qfdn)
{
    return &qfdn->settings;
}

bool qs_qfdn_set_rate(qs_qfdn *qfdn, double rate_hz, qs_error *error)
{
    return replace_network(qfdn, &qfdn->settings, rate_hz, true, NULL, error);
}

const qs_qfdn_state *qs_qfdn_look(qs_qfdn *qfdn, qs_qfdn_viewpoint viewpoint)
{
    qs_qfdn_network_state(newest(qfdn), viewpoint, &qfdn->state);
    return &qfdn->state;
}

static void play(qs_qfdn *qfdn, qs_qfdn_network *network, float (*heard)[PADDED_FRAMES], int frames)
{
    qs_qfdn_network_process(network, qfdn->middle, qfdn->is_stereo ? qfdn->side : NULL, heard[0],
                            heard[1], frames);
}

/* Two networks that take long to change places keep their summed power. */
static float gain_of(const qs_qfdn *qfdn, float share)
{
    return qfdn->fade.morph_frames ? sqrtf(QS_MAX(share, 0)) : share;
}

/* Fades the old network's output out, and either the input or, if it is raw, the output of the
 * new one in. Leaves their sums in `heard` and `raw`, and the share of the dry signal in `dry`. */
static void play_both(qs_qfdn *qfdn, const float *weights, float *dry, int frames)
{
    qs_qfdn_network *old = qfdn->networks[qfdn->fader.playing];
    qs_qfdn_network *incoming = qfdn->networks[qs_crossfader_incoming(&qfdn->fader)];
    float new_is_raw = qs_qfdn_network_is_raw(incoming);
    float old_is_raw = qs_qfdn_network_is_raw(old);
    static const float silence[PADDED_FRAMES];
    if (qfdn->fades_input)
        play(qfdn, old, qfdn->old_heard, frames);
    else
        qs_qfdn_network_process(old, silence, NULL, qfdn->old_heard[0], qfdn->old_heard[1], frames);
    for (int i = 0; qfdn->fades_input && i < frames; i++) {
        qfdn->middle[i] *= gain_of(qfdn, weights[i]);
        qfdn->side[i] *= gain_of(qfdn, weights[i]);
    }
    play(qfdn, incoming, qfdn->heard, frames);
    for (int i = 0; i < frames; i++) {
        float new_raw = new_is_raw * weights[i];
        float old_raw = old_is_raw * (1 - weights[i]);
        dry[i] *= 1 - new_raw - old_raw;
        qfdn->raw[i] = new_raw * qfdn->heard[0][i] + old_raw * qfdn->old_heard[0][i];
        for (int side = 0; side < 2; side++)
            qfdn->heard[side][i] =
                (1 - new_is_raw) * qfdn->heard[side][i] +
                (1 - old_is_raw) * gain_of(qfdn, 1 - weights[i]) * qfdn->old_heard[side][i];
    }
}

static void mix(const float *heard, const float *wet, const float *input, const float *dry,
                float *restrict output, int frames)
{
    for (int i = 0; i < frames; i++)
        output[i] = heard[i] * wet[i] + input[i] * dry[i];
}

static void take_input(qs_qfdn *qfdn, const float *const inputs[2], int frames)
{
    qfdn->is_stereo = inputs[0] != inputs[1];
    for (int i = 0; !qfdn->is_stereo && i < frames; i++)
        qfdn->middle[i] = inputs[0][i];
    for (int i = 0; qfdn->is_stereo && i < frames; i++) {
        qfdn->middle[i] = 0.5F * (inputs[0][i] + inputs[1][i]);
        qfdn->side[i] = 0.5F * (inputs[0][i] - inputs[1][i]);
    }
    for (int i = QS_MAX(frames - 2, 0); i < frames; i++)
        qfdn->silent_frames =
            inputs[0][i] != 0 || inputs[1][i] != 0 ? 0 : QS_MIN(qfdn->silent_frames + 1, 2);
}

/* A pre-delay would play the old tail after `clear`, so it fades out too, and is then emptied. */
static void run_stage(qs_qfdn *qfdn, qs_wet_stage *stage, const float *weights, int frames)
{
    qs_wet_stage_process(stage, (float *const[]){qfdn->heard[0], qfdn->heard[1]}, frames);
    if (!weights || !qfdn->fade.clears || stage->settings.predelay_ms == 0)
        return;
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < frames; i++)
            qfdn->heard[side][i] *= 1 - weights[i];
    if (qfdn->fader.frames_left == frames)
        qs_wet_stage_clear(stage);
}

static void process_span(qs_qfdn *qfdn, qs_wet_stage *stage, const float *const inputs[2],
                         float *const outputs[2], int frames)
{
    float wet[QS_MAX_FRAMES];
    float dry[QS_MAX_FRAMES];
    float weights[QS_MAX_FRAMES];
    qs_ramp_fill(&qfdn->wet, wet, frames);
    qs_ramp_fill(&qfdn->dry, dry, frames);
    take_input(qfdn, inputs, frames);
    qs_qfdn_network *playing = qfdn->networks[qfdn->fader.playing];
    bool fading = qfdn->fader.fading;
    if (fading) {
        qs_crossfader_shares(&qfdn->fader, weights, frames);
        play_both(qfdn, weights, dry, frames);
    } else {
        play(qfdn, playing, qfdn->heard, frames);
    }
    if (!fading && qs_qfdn_network_is_raw(playing)) {
        for (int side = 0; side < 2; side++)
            memcpy(outputs[side], qfdn->heard[side], (size_t)frames * sizeof(float));
        return;
    }
    if (stage)
        run_stage(qfdn, stage, fading ? weights : NULL, frames);
    for (int side = 0; side < 2; side++) {
        mix(qfdn->heard[side], wet, inputs[side], dry, outputs[side], frames);
        for (int i = 0; fading && i < frames; i++)
            outputs[side][i] += qfdn->raw[i];
    }
}

static void begin_fade(qs_qfdn *qfdn, qs_wet_stage *stage)
{
    qs_crossfader *fader = &qfdn->fader;
    qfdn->fade = qfdn->next_fade;
    fader->frames_left = fader->fade_frames =
        QS_MAX(qfdn->fade.morph_frames, qs_qfdn_fade_frames(qfdn->rate_hz));
    /* A silent input needs no fade, so a note sent with the change goes to the new network. */
    qfdn->fades_input = qfdn->silent_frames < 2 || qfdn->fade.morph_frames;
    if (stage && qs_qfdn_network_is_raw(qfdn->networks[fader->playing]))
        qs_wet_stage_clear(stage);
}

void qs_qfdn_process(qs_qfdn *qfdn, qs_wet_stage *stage, const float *const inputs[2],
                     float *const outputs[2], int frames)
{
    qs_float_mode mode = qs_flush_denormals();
    qfdn->has_started = true;
    for (int done = 0, span = 0; done < frames; done += span) {
        if (qs_crossfader_begin(&qfdn->fader))
            begin_fade(qfdn, stage);
        span = qs_crossfader_limit(&qfdn->fader, frames - done);
        process_span(qfdn, stage, (const float *const[]){inputs[0] + done, inputs[1] + done},
                     (float *const[]){outputs[0] + done, outputs[1] + done}, span);
        qs_crossfader_advance(&qfdn->fader, span);
    }
    qs_restore_float_mode(mode);
}
