/* How a voice comes, moves and goes when the set changes. */
#ifndef QS_RENDER_PATH_MOTION_H
#define QS_RENDER_PATH_MOTION_H

#include "dsp/path_set.h"
#include "render/path_mix.h"

/* How one set gives way to the next. With no frames, it does so at once. */
typedef struct {
    int glide_frames, fade_frames;
    double jump_samples;  /* a path whose delay changes by more is crossfaded */
    bool moving;          /* the set is one of a stream */
    double reach_samples; /* the line holds at least this delay */
} qs_path_timing;

void qs_voice_fade_in(const qs_path_mix *mix, qs_path_voice *voice, int frames);

/* Starts `voice` from where `old` is now. False if that is too far to glide. */
bool qs_voice_glide(const qs_path_mix *mix, qs_path_voice *voice, const qs_path_voice *old,
                    const qs_path_timing *timing);

/* The voice keeps its present colour and, while its glide lasts, its speed. */
void qs_voice_fade_out(const qs_path_mix *mix, qs_path_voice *voice, int frames);

/* At a shadow's edge one path ends while another takes up its sound. The second is aimed anew with
 * each set of a movement, so the first must be too, and keep its speed, for their sum to hold. */
void qs_voice_trail_off(const qs_path_mix *mix, qs_path_voice *voice, const qs_path_timing *timing);

/* Gliding paths lag behind the set. A path that is new in a movement starts with the lag of the one
 * that it emerges from, or the two would be out of phase. */
void qs_voice_join_companion(const qs_path_set *set, size_t index, qs_path_voice *voices,
                             const qs_path_timing *timing);

#endif
