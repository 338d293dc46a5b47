/* Resonators that many sources drive, each with its own gliding weights, and that give the sound
 * field at a listener. render/low_band.h is the way to play one. */
#ifndef QS_RENDER_LOW_BANK_H
#define QS_RENDER_LOW_BANK_H

#include "base/error.h"
#include "base/numbers.h"
#include "base/simd.h"
#include "dsp/mode_coupling.h"

typedef struct qs_low_bank qs_low_bank;

/* A silent bank, made on any thread. Modes above half the rate stay silent. */
qs_low_bank *qs_low_bank_new(const qs_resonance *modes, int count, int sources, double rate_hz,
                             qs_simd_level level, qs_error *error);
void qs_low_bank_free(qs_low_bank *bank);

/* A coupling of another size is ignored. */
void qs_low_bank_couple(qs_low_bank *bank, const qs_mode_coupling *coupling);

/* Sets a new bank ringing as `from` does, in the modes that have the same place and frequency in
 * both. `from` must have run for whole chunks. */
void qs_low_bank_inherit(qs_low_bank *bank, const qs_low_bank *from);

/* A frozen bank has no loss, and so must be given no lasting input. */
void qs_low_bank_freeze(qs_low_bank *bank, bool frozen);

/* Whether no input has come for so long that any ringing is 100 dB down. */
bool qs_low_bank_is_quiet(const qs_low_bank *bank);

void qs_low_bank_clear(qs_low_bank *bank);

typedef float qs_field_chunk[QS_FIELD_PARTS][QS_CHUNK];

/* Reads `frames` of each input from frame `at`, or silence for NULL. Writes them to `field` from
 * frame `first`, which counts the frames run so far, modulo QS_CHUNK. Denormals must be flushed. */
void qs_low_bank_run(qs_low_bank *bank, const float *const *inputs, int at, int first, int frames,
                     qs_field_chunk field);

#endif
