#include "late/tail/predelay.h"

/* Two onsets partly cancel while they are blended, so most of the time is spent at rest. */
static const double fade_ms = 15;
static const double rest_ms = 45;

static const double silence_db = -300;

void qs_predelay_start(qs_predelay *predelay, double rate_hz, qs_simd_level simd)
{
    predelay->run = QS_SIMD_PICK(qs_predelay_run, simd);
    predelay->rate_hz = rate_hz;
    predelay->crossfader = (qs_crossfader){.fade_frames = (int)ceil(fade_ms * rate_hz / 1000),
                                           .rest_frames = (int)ceil(rest_ms * rate_hz / 1000)};
}

bool qs_predelay_set(qs_predelay *predelay, const qs_placement *placement, qs_error *error)
{
    if (!qs_delay_line_reserve(&predelay->input, placement->onset_samples + QS_CHUNK, NULL, error))
        return false;
    qs_shelves shelves;
    qs_shelves_fit(&shelves, &placement->gain_db, QS_FIT_MEAN_POWER, INFINITY, predelay->rate_hz);
    qs_predelay_slot *slot = &predelay->slots[qs_crossfader_offer(&predelay->crossfader)];
    *slot = (qs_predelay_slot){placement->onset_samples, shelves.count};
    double gain = qs_shelves_realise(&shelves, slot->shelves);
    slot->gain = qs_curve_max(&placement->gain_db) > silence_db ? (float)gain : 0;
    return true;
}

void qs_predelay_clear(qs_predelay *predelay)
{
    qs_crossfader_skip(&predelay->crossfader);
    qs_delay_line_clear(&predelay->input);
    qs_predelay_slot *slot = &predelay->slots[predelay->crossfader.playing];
    memset(slot->states, 0, sizeof slot->states);
}

void qs_predelay_process(qs_predelay *predelay, const float *input, float *output, int frames)
{
    qs_crossfader *crossfader = &predelay->crossfader;
    for (int done = 0, now = 0; done < frames; done += now) {
        qs_crossfader_begin(crossfader);
        now = qs_crossfader_limit(crossfader, frames - done);
        qs_delay_line_write(&predelay->input, input + done, now);
        predelay->run(&predelay->slots[crossfader->playing], &predelay->input, output + done, now);
        if (crossfader->fading) {
            float incoming[QS_CHUNK];
            float shares[QS_CHUNK];
            predelay->run(&predelay->slots[qs_crossfader_incoming(crossfader)], &predelay->input,
                          incoming, now);
            qs_crossfader_shares(crossfader, shares, now);
            qs_crossfader_blend(output + done, incoming, shares, now);
        }
        qs_crossfader_advance(crossfader, now);
    }
}
