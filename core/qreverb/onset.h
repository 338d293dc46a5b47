/* Finds the starts of hits and notes from the peak of each chunk of input. */
#ifndef QS_QREVERB_ONSET_H
#define QS_QREVERB_ONSET_H

#include <stdbool.h>

typedef struct {
    double fall, follow; /* coefficients per chunk */
    int rest_chunks, chunks_to_rest;
    double envelope, recent;
    bool loud; /* the level has stayed up since the last onset */
} qs_onset_finder;

qs_onset_finder qs_onset_finder_start(double chunk_ms);

/* True when the level rises through `threshold`, or jumps by 4 dB while above it. Onsets are at
 * least 50 ms apart. */
bool qs_onset_found(qs_onset_finder *finder, double peak, double threshold);

#endif
