#include "late/tail/predelay.h"

/* Two onsets partly cancel while they are blended, so most of the time is spent at rest. */
static const double fade_ms = 15;
static const double rest_ms = 45;

static const double silence_db = -300;

void qs_predelay_start(qs_predelay *predelay, double rate_hz, qs_simd_level simd)
{
    predelay->run = QS_SIMD_PICK(qs_predelay_run, simd);
    predelay->rate_hz = rate_hz;
    predelay->handover = (qs_handover){.fade_frames = (int)ceil(fade_ms * rate_hz / 1000),
                                       .rest_frames = (int)ceil(rest_ms * rate_hz / 1000)};
}

bool qs_predelay_set(qs_predelay *predelay, const qs_placement *placement, qs_error *error)
{
    if (!qs_history_reserve(&predelay->input, placement->onset_samples, error))
        return false;
    qs_shelves shelves;
    qs_shelves_fit(&shelves, &placement->gain_db, QS_FIT_MEAN_POWER, INFINITY, predelay->rate_hz);
    qs_predelay_slot *slot = &predelay->slots[qs_handover_offer(&predelay->handover)];
    *slot = (qs_predelay_slot){placement->onset_samples, shelves.count};
    double gain = qs_shelves_realise(&shelves, slot->shelves);
    slot->gain = qs_curve_max(&placement->gain_db) > silence_db ? (float)gain : 0;
    return true;
}

void qs_predelay_clear(qs_predelay *predelay)
{
    qs_handover_skip(&predelay->handover);
    qs_history_clear(&predelay->input);
    qs_predelay_slot *slot = &predelay->slots[predelay->handover.playing];
    memset(slot->states, 0, sizeof slot->states);
}

void qs_predelay_process(qs_predelay *predelay, const float *input, float *output, int frames)
{
    qs_handover *handover = &predelay->handover;
    for (int done = 0, now = 0; done < frames; done += now) {
        qs_handover_begin(handover);
        now = qs_handover_limit(handover, frames - done);
        qs_history_write(&predelay->input, input + done, now);
        predelay->run(&predelay->slots[handover->playing], &predelay->input, output + done, now);
        if (handover->fading) {
            float incoming[QS_CHUNK];
            float shares[QS_CHUNK];
            predelay->run(&predelay->slots[qs_handover_incoming(handover)], &predelay->input,
                          incoming, now);
            qs_handover_shares(handover, shares, now);
            qs_handover_blend(output + done, incoming, shares, now);
        }
        qs_handover_advance(handover, now);
    }
}
