/* The chunks that are mixed but not yet played. It limits their peaks, and hands them out in
 * pieces of any size.
 *
 *     while ((buses = qs_lookahead_vacancy(lookahead))) {
 *         mix into buses;
 *         qs_lookahead_commit(lookahead, limited);
 *     }
 *     played = qs_lookahead_play(lookahead, outputs, 0, frames);
 */
#ifndef QS_POISSON_LOOKAHEAD_H
#define QS_POISSON_LOOKAHEAD_H

#include "poisson/voice.h"

typedef struct qs_lookahead qs_lookahead;

qs_lookahead *qs_lookahead_new(int channels, qs_simd_level level, qs_error *error);
void qs_lookahead_free(qs_lookahead *lookahead);

/* Empties it. Needed once before use. */
void qs_lookahead_reset(qs_lookahead *lookahead, double rate_hz);

/* Zeroed buses for one more chunk, one per channel and a spare; NULL if it is full. */
qs_chunk *qs_lookahead_vacancy(qs_lookahead *lookahead);
void qs_lookahead_commit(qs_lookahead *lookahead, bool limited);

/* Of all the channels of one chunk. */
float qs_lookahead_peak(const qs_lookahead *lookahead, qs_chunk *buses);

/* It must be full. Writes from frame `first` of the outputs on, and returns how many frames. */
int qs_lookahead_play(qs_lookahead *lookahead, float *const *outputs, int first, int most_frames);

/* How many are waiting. */
int qs_lookahead_frames(const qs_lookahead *lookahead);

/* How many more it takes before any is played. */
int qs_lookahead_vacant_frames(const qs_lookahead *lookahead);

/* Fades what is waiting down to silence. */
void qs_lookahead_fade_out(qs_lookahead *lookahead);

#endif
