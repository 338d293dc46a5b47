#include "qreverb/onset.h"

#include "base/numbers.h"

#define FALL_MS 80.0   /* bridges the cycles of a 20 Hz tone */
#define RECENT_MS 10.0 /* a jump is measured against the level this long ago */
#define REST_MS 50.0
#define JUMP 1.6
#define HYSTERESIS 0.5
#define CEILING 100.0 /* one absurd sample must not deafen it for long */

qs_onset_finder qs_onset_finder_start(double chunk_ms)
{
    return (qs_onset_finder){.fall = exp(-chunk_ms / FALL_MS),
                             .follow = -expm1(-chunk_ms / RECENT_MS),
                             .rest_chunks = (int)ceil(REST_MS / chunk_ms)};
}

bool qs_onset_found(qs_onset_finder *finder, double peak, double threshold)
{
    peak = QS_MIN(peak, CEILING);
    bool rises = !finder->loud || peak > JUMP * finder->recent;
    bool found = peak > threshold && rises && finder->chunks_to_rest == 0;
    finder->chunks_to_rest = found ? finder->rest_chunks : QS_MAX(finder->chunks_to_rest - 1, 0);
    finder->envelope = QS_MAX(peak, finder->envelope * finder->fall);
    finder->recent += finder->follow * (finder->envelope - finder->recent);
    finder->loud = found || (finder->loud && finder->envelope > HYSTERESIS * threshold);
    return found;
}
