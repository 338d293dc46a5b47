/* The sounding paths of sets that have the same bands: those of the newest set, and those of older
 * ones that are still fading. */
#ifndef QS_RENDER_PATH_VOICES_H
#define QS_RENDER_PATH_VOICES_H

#include "dsp/layout.h"
#include "dsp/path_set.h"
#include "render/path_motion.h"

typedef struct qs_path_voices qs_path_voices;

/* Silent voices for the bands of `set`. */
qs_path_voices *qs_path_voices_new(const qs_path_set *set, int channels, double rate_hz,
                                   qs_simd_level level, qs_error *error);
void qs_path_voices_free(qs_path_voices *voices);

bool qs_path_voices_suit(const qs_path_voices *voices, const qs_path_set *set);

/* Heads for a set that they suit. On failure nothing changes. */
bool qs_path_voices_play(qs_path_voices *voices, const qs_path_set *set, const qs_layout *layout,
                         const qs_path_timing *timing, qs_error *error);

/* Fades every voice out, for good. */
void qs_path_voices_release(qs_path_voices *voices, int fade_frames);

/* True once released voices have faded and their filters have rung out. */
bool qs_path_voices_finished(const qs_path_voices *voices);

/* How many of the next `frames` pass before a glide or fade ends or takes a step; at least 1. */
int qs_path_voices_steady_frames(const qs_path_voices *voices, int frames);

/* Adds the line's last write, which must be of steady frames, to a bus for each channel. A NULL
 * line counts as silent. */
void qs_path_voices_run(qs_path_voices *voices, const qs_fractional_line *line, qs_bus *outputs,
                        int frames);

/* Empties the filters. */
void qs_path_voices_clear(qs_path_voices *voices);

#endif
