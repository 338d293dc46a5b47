/* The quantum uncertainty reverb: two channels, each a cascade of combs drawn by chance.
 *
 *     qs_qreverb *reverb = qs_qreverb_new(48000, qs_simd_best(), &error);
 *     qs_qreverb_configure(reverb, &settings, &error);
 *     qs_qreverb_reserve(reverb, NULL, &error);
 *     qs_qreverb_process(reverb, inputs, outputs, frames);
 *
 * Until sound has entered, and after qs_qreverb_clear, every change applies at once. Later ones are
 * crossfaded. A change that needs more memory than is reserved waits for it, and the sound goes on.
 */
#ifndef QS_QREVERB_QREVERB_H
#define QS_QREVERB_QREVERB_H

#include "base/simd.h"
#include "base/supply.h"
#include "dsp/wet_stage.h"
#include "qreverb/draw.h"

enum {
    QS_QREVERB_MAX_MB = 1024,
    /* Draws are numbered from 0, and wrap after the last number that Pd saves exactly. */
    QS_QREVERB_MAX_DRAW = 999999
};

typedef struct qs_qreverb qs_qreverb;

/* Has the default settings and seed 0, and no memory for delays yet. */
qs_qreverb *qs_qreverb_new(double rate_hz, qs_simd_level level, qs_error *error);

/* A silent reverb with the same settings and reflections, not frozen, and with no memory for delays
 * yet. */
qs_qreverb *qs_qreverb_copy(const qs_qreverb *reverb, qs_error *error);

void qs_qreverb_free(qs_qreverb *reverb);

/* A new rate gives up the tail and the memory; the same rate changes nothing. */
bool qs_qreverb_set_rate(qs_qreverb *reverb, double rate_hz, qs_error *error);
double qs_qreverb_rate(const qs_qreverb *reverb);

/* Reshapes the present draw. Refuses settings that need more than QS_QREVERB_MAX_MB. */
bool qs_qreverb_configure(qs_qreverb *reverb, const qs_qreverb_settings *settings, qs_error *error);
const qs_qreverb_settings *qs_qreverb_settings_of(const qs_qreverb *reverb);

bool qs_qreverb_set_wet(qs_qreverb *reverb, const qs_wet_settings *settings, qs_error *error);

/* Moves to a numbered draw of a seed, or to the next draw. The old tail rings out. */
void qs_qreverb_select(qs_qreverb *reverb, uint32_t seed, int draw);
void qs_qreverb_redraw(qs_qreverb *reverb);
int qs_qreverb_draw_number(const qs_qreverb *reverb);

typedef void qs_reflection_visitor(void *context, qs_side side, int state,
                                   const qs_reflection *reflection);

/* Visits the reflections as they sound, in order, left first. States count from 1. */
void qs_qreverb_visit(const qs_qreverb *reverb, qs_reflection_visitor *visit, void *context);

/* Closes the input and ends the sound after the tail time. It stays closed until resumed. */
void qs_qreverb_release(qs_qreverb *reverb);
void qs_qreverb_resume(qs_qreverb *reverb);

/* Empties the tail at once, and opens the input. */
void qs_qreverb_clear(qs_qreverb *reverb);

/* Takes any number of frames. The inputs must be finite, and no output may be an input. Never
 * allocates. If the cascade overflows, it is emptied. */
void qs_qreverb_process(qs_qreverb *reverb, const float *const inputs[QS_SIDES],
                        float *const outputs[QS_SIDES], int frames);

/* The memory that the present settings and draw want. `reserve` accepts a NULL supply. */
void qs_qreverb_ask(const qs_qreverb *reverb, qs_supply *supply);
bool qs_qreverb_reserve(qs_qreverb *reverb, qs_supply *supply, qs_error *error);

/* Whether a change is waiting for memory. Cheap enough to ask after every block. */
bool qs_qreverb_is_starved(const qs_qreverb *reverb);

size_t qs_qreverb_bytes(const qs_qreverb *reverb);

#endif
