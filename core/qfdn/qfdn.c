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

/* A change of shape needs a new network, which waits until the one before last has faded out.
 * Processing only moves the fader along; the other functions allocate and free. */
struct qs_qfdn {
    float input[PADDED_FRAMES];
    float heard[2][PADDED_FRAMES];
    float old_heard[2][PADDED_FRAMES];
    qs_qfdn_network *networks[QS_CROSSFADER_SLOTS];
    qs_crossfader fader;
    bool fades_input; /* because it was sounding when the fade began */
    bool has_started;
    float recent_input[2];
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

static bool replace_network(qs_qfdn *qfdn, const qs_qfdn_settings *settings, double rate_hz,
                            bool at_once, qs_supply *supply, qs_error *error)
{
    qs_qfdn_network *network =
        qs_qfdn_network_new(settings, rate_hz, &qfdn->working, supply, error);
    if (!network)
        return false;
    if (at_once)
        drop_all(qfdn);
    int slot = qs_crossfader_offer(&qfdn->fader);
    qs_qfdn_network_free(qfdn->networks[slot]);
    qfdn->networks[slot] = network;
    if (at_once)
        qs_crossfader_skip(&qfdn->fader);
    qfdn->rate_hz = rate_hz;
    qfdn->fader.fade_frames = qs_qfdn_fade_frames(rate_hz);
    return true;
}

static void take_settings(qs_qfdn *qfdn, const qs_qfdn_settings *settings)
{
    int frames = qfdn->has_started ? (int)(QS_RAMP_MS * qfdn->rate_hz / 1000) : 0;
    qs_ramp_to(&qfdn->wet, settings->wet, frames);
    qs_ramp_to(&qfdn->dry, settings->dry, frames);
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

void qs_qfdn_reseed(qs_qfdn *qfdn)
{
    qs_qfdn_network_reseed(newest(qfdn));
}

bool qs_qfdn_restart(qs_qfdn *qfdn, const qs_qfdn_settings *settings, qs_supply *supply,
                     qs_error *error)
{
    bool at_once = settings->raw || !qfdn->has_started;
    if (!replace_network(qfdn, settings, qfdn->rate_hz, at_once, supply, error))
        return false;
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

/* Fades the old network's output out, and either the input or, if it is raw, the output of the
 * new one in. Leaves their sum in `heard`, and the share of the dry signal in `dry`. */
static void play_both(qs_qfdn *qfdn, const float *wet, float *dry, int frames)
{
    qs_qfdn_network *old = qfdn->networks[qfdn->fader.playing];
    qs_qfdn_network *incoming = qfdn->networks[qs_crossfader_incoming(&qfdn->fader)];
    bool new_is_raw = qs_qfdn_network_is_raw(incoming);
    bool old_is_raw = qs_qfdn_network_is_raw(old);
    float weights[QS_MAX_FRAMES];
    static const float silence[PADDED_FRAMES];
    const float *old_input = qfdn->fades_input ? qfdn->input : silence;
    qs_qfdn_network_process(old, old_input, qfdn->old_heard[0], qfdn->old_heard[1], frames);
    qs_crossfader_shares(&qfdn->fader, weights, frames);
    for (int i = 0; i < frames; i++) {
        qfdn->input[i] *= qfdn->fades_input ? weights[i] : 1;
        dry[i] *= 1 - (new_is_raw ? weights[i] : 0) - (old_is_raw ? 1 - weights[i] : 0);
    }
    qs_qfdn_network_process(incoming, qfdn->input, qfdn->heard[0], qfdn->heard[1], frames);
    for (int side = 0; side < 2; side++)
        for (int i = 0; i < frames; i++)
            qfdn->heard[side][i] =
                qfdn->heard[side][i] * (new_is_raw ? weights[i] : wet[i]) +
                qfdn->old_heard[side][i] * (1 - weights[i]) * (old_is_raw ? 1 : wet[i]);
}

static void mix(const float *heard, const float *wet, const float *input, const float *dry,
                float *restrict output, int frames)
{
    for (int i = 0; i < frames; i++)
        output[i] = heard[i] * wet[i] + input[i] * dry[i];
}

static void process_span(qs_qfdn *qfdn, const float *input, float *const outputs[2], int frames)
{
    float wet[QS_MAX_FRAMES];
    float dry[QS_MAX_FRAMES];
    qs_ramp_fill(&qfdn->wet, wet, frames);
    qs_ramp_fill(&qfdn->dry, dry, frames);
    memcpy(qfdn->input, input, (size_t)frames * sizeof *input);
    if (qfdn->fader.fading) {
        play_both(qfdn, wet, dry, frames);
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < frames; i++)
                outputs[side][i] = qfdn->heard[side][i] + input[i] * dry[i];
        return;
    }
    qs_qfdn_network *playing = qfdn->networks[qfdn->fader.playing];
    qs_qfdn_network_process(playing, qfdn->input, qfdn->heard[0], qfdn->heard[1], frames);
    for (int side = 0; side < 2; side++) {
        if (qs_qfdn_network_is_raw(playing))
            memcpy(outputs[side], qfdn->heard[side], (size_t)frames * sizeof *input);
        else
            mix(qfdn->heard[side], wet, input, dry, outputs[side], frames);
    }
}

void qs_qfdn_process(qs_qfdn *qfdn, const float *input, float *left, float *right, int frames)
{
    qs_float_mode mode = qs_flush_denormals();
    qfdn->has_started = true;
    for (int done = 0; done < frames;) {
        /* A silent input needs no fade, so a note sent with the change goes to the new network. */
        if (qs_crossfader_begin(&qfdn->fader))
            qfdn->fades_input = qfdn->recent_input[0] != 0 || qfdn->recent_input[1] != 0;
        int span = qs_crossfader_limit(&qfdn->fader, frames - done);
        process_span(qfdn, input + done, (float *const[]){left + done, right + done}, span);
        qs_crossfader_advance(&qfdn->fader, span);
        done += span;
        qfdn->recent_input[1] = done > 1 ? input[done - 2] : qfdn->recent_input[0];
        qfdn->recent_input[0] = input[done - 1];
    }
    qs_restore_float_mode(mode);
}
