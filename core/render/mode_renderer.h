/* Plays modal sets, driven by a signal or struck, and single partials.
 *
 *     qs_mode_table *table = qs_mode_table_new(&set, channels, rate_hz, error);
 *     qs_mode_table_follow(table, &set, true, error);
 *     qs_mode_renderer_play(renderer, table, error);
 *     qs_mode_table_release(table);
 *
 * A new set is crossfaded with the old, and its modes go on ringing where they have the old ones'
 * frequencies. A strike, or input that follows silence, meets the new set alone and at once.
 */
#ifndef QS_RENDER_MODE_RENDERER_H
#define QS_RENDER_MODE_RENDERER_H

#include "base/param.h"
#include "dsp/layout.h"
#include "render/mode_table.h"
#include "render/partials.h"

typedef struct {
    double fade_ms;
} qs_mode_settings;

extern const qs_param qs_mode_params[];

typedef struct qs_mode_renderer qs_mode_renderer;

qs_mode_renderer *qs_mode_renderer_new(int channels, double rate_hz, qs_simd_level level,
                                       qs_error *error);
void qs_mode_renderer_free(qs_mode_renderer *renderer);

void qs_mode_renderer_configure(qs_mode_renderer *renderer, const qs_mode_settings *settings);

/* Where sets of one channel sound: as pressure without a direction, so on every speaker, or in
 * the first channel of mono and ambisonics. Other sets go channel by channel. Starts as mono. */
void qs_mode_renderer_spread(qs_mode_renderer *renderer, const qs_layout *layout);

/* Takes a reference to a finished table of the renderer's rate and at most its channels. On
 * failure the sound goes on as it was. */
bool qs_mode_renderer_play(qs_mode_renderer *renderer, qs_mode_table *table, qs_error *error);

/* Starts every mode at `strength` times its stated amplitude. */
void qs_mode_renderer_strike(qs_mode_renderer *renderer, double strength);

/* A partial for a channel that the renderer does not have is left out. */
bool qs_mode_renderer_add_partial(qs_mode_renderer *renderer, const qs_partial *partial,
                                  qs_error *error);

/* Takes over the strikes and partials of a renderer of another rate that has never run: a host may
 * tell the true rate only when audio starts. */
void qs_mode_renderer_take_unheard(qs_mode_renderer *renderer, qs_mode_renderer *from);

/* Silences all ringing and all partials. */
void qs_mode_renderer_clear(qs_mode_renderer *renderer);

/* Overwrites every channel. `input` is finite, and no output is the input. */
void qs_mode_renderer_process(qs_mode_renderer *renderer, const float *input, float *const *outputs,
                              int frames);

#endif
