/* Plays a signal through a set of paths: a delay, band gains and a direction for each.
 *
 * On a new set, paths with the same chain glide, which gives their Doppler shift; the others, and
 * those that jump, fade. While nothing is in the delay line, a set applies at once.
 */
#ifndef QS_RENDER_PATH_RENDERER_H
#define QS_RENDER_PATH_RENDERER_H

#include "base/param.h"
#include "base/simd.h"
#include "base/supply.h"
#include "dsp/layout.h"
#include "dsp/path_set.h"

enum { QS_MAX_PLAYED_PATHS = 100000 };

typedef struct {
    double glide_ms, fade_ms, jump_ms;
    bool raw;
} qs_glide_settings;

extern const qs_param qs_glide_params[];

typedef struct qs_path_renderer qs_path_renderer;

/* Silent until it has a set. */
qs_path_renderer *qs_path_renderer_new(int channels, double rate_hz, qs_simd_level level,
                                       qs_error *error);
void qs_path_renderer_free(qs_path_renderer *renderer);

void qs_path_renderer_configure(qs_path_renderer *renderer, const qs_glide_settings *settings);

/* Neither the set nor the layout is kept. The set has rising bands and finite numbers, and the
 * layout no more channels than the renderer. On failure the sound goes on as it was. */
bool qs_path_renderer_play(qs_path_renderer *renderer, const qs_path_set *set,
                           const qs_layout *layout, qs_error *error);

/* Grows the delay line ahead of `play`, which would otherwise allocate it; see base/supply.h. */
void qs_path_renderer_ask(const qs_path_renderer *renderer, const qs_path_set *set,
                          qs_supply *supply);
bool qs_path_renderer_reserve(qs_path_renderer *renderer, const qs_path_set *set, qs_supply *supply,
                              qs_error *error);

/* Silences what is on its way. */
void qs_path_renderer_clear(qs_path_renderer *renderer);

/* Overwrites every channel. `input` is finite, and no output is the input. */
void qs_path_renderer_process(qs_path_renderer *renderer, const float *input, float *const *outputs,
                              int frames);

#endif
