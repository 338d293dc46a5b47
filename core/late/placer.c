#include "late/placer.h"

/* Two onsets partly cancel while they are blended, so most of the time is spent at rest. */
static const double fade_ms = 15;
static const double rest_ms = 45;

static const double silence_db = -300;

void qs_placer_start(qs_placer *placer, double rate_hz, qs_simd_level simd)
{
    placer->run = QS_SIMD_PICK(qs_placer_run, simd);
    placer->rate_hz = rate_hz;
    placer->handover = (qs_handover){.fade_frames = (int)ceil(fade_ms * rate_hz / 1000),
                                     .rest_frames = (int)ceil(rest_ms * rate_hz / 1000)};
}

bool qs_placer_set(qs_placer *placer, const qs_placement *placement, qs_error *error)
{
    if (!qs_history_reserve(&placer->input, placement->onset_samples, error))
        return false;
    qs_shelves shelves;
    qs_shelves_fit(&shelves, &placement->gain_db, QS_FIT_MEAN_POWER, INFINITY, placer->rate_hz);
    qs_placer_slot *slot = &placer->slots[qs_handover_offer(&placer->handover)];
    *slot = (qs_placer_slot){placement->onset_samples, shelves.count};
    double gain = qs_shelves_realise(&shelves, slot->shelves);
    slot->gain = qs_curve_max(&placement->gain_db) > silence_db ? (float)gain : 0;
    return true;
}

void qs_placer_silence(qs_placer *placer)
{
    qs_handover_skip(&placer->handover);
    qs_history_silence(&placer->input);
    qs_placer_slot *slot = &placer->slots[placer->handover.playing];
    memset(slot->states, 0, sizeof slot->states);
}

void qs_placer_process(qs_placer *placer, const float *input, float *output, int frames)
{
    qs_handover *handover = &placer->handover;
    for (int done = 0, now = 0; done < frames; done += now) {
        qs_handover_begin(handover);
        now = qs_handover_limit(handover, frames - done);
        qs_history_write(&placer->input, input + done, now);
        placer->run(&placer->slots[handover->playing], &placer->input, output + done, now);
        if (handover->fading) {
            float incoming[QS_CHUNK];
            float shares[QS_CHUNK];
            placer->run(&placer->slots[qs_handover_incoming(handover)], &placer->input, incoming,
                        now);
            qs_handover_shares(handover, shares, now);
            qs_handover_blend(output + done, incoming, shares, now);
        }
        qs_handover_advance(handover, now);
    }
}
