/* All that a cloud's grains can read: their owner's arrays, and the history of the cloud's input.
 * Starts zeroed, and takes no memory until one of them is used. */
#ifndef QS_POISSON_SOURCES_H
#define QS_POISSON_SOURCES_H

#include "poisson/draw.h"
#include "poisson/history.h"
#include "poisson/match.h"
#include "poisson/pool.h"

typedef struct {
    double gain; /* 0 until the first chunk */
    qs_array_meter meter;
    qs_chunk gains;
} qs_source_level;

typedef struct {
    qs_source_set set;
    qs_source_level levels[QS_INPUT_SOURCE + 1];
    qs_history history;
    qs_input_meter meter;
} qs_sources;

void qs_sources_free(qs_sources *sources);

/* Whether the mipmap suits the views' present lengths. With less room they are read more slowly. */
bool qs_sources_have_room(const qs_sources *sources);

/* Makes that room, and room for `history_frames` of input unless that is 0. The pool's grains play
 * on. On failure everything still works as it did. */
bool qs_sources_reserve(qs_sources *sources, double history_frames, qs_pool *pool,
                        qs_simd_level level, qs_error *error);

/* Drops what is known of a source's samples. */
void qs_sources_forget(qs_sources *sources, int source);

void qs_sources_record(qs_sources *sources, const float *input, int frames, double rate_hz);
void qs_sources_clear_input(qs_sources *sources);

/* Starts the entry's reader, whose source is set. A grain too long for the history is shortened.
 * `vacant_frames` will be mixed, this chunk included, before more input is recorded. */
void qs_sources_place(const qs_sources *sources, qs_pool_entry *entry, const qs_grain_draw *draw,
                      double history_ms, double rate_hz, int vacant_frames);

/* Before each chunk. Moves the gain of the chosen source, for `match`; the others keep theirs. */
void qs_sources_advance(qs_sources *sources, int chosen, bool matches, double rate_hz);

#endif
