/* Plays a live room's modes: one bank of resonators for all sources, with no latency.
 *
 *     worker:  bank = qs_low_bank_new(modes->resonances, modes->count, sources, rate, level,
 * error); Pd:      qs_low_band_play(band, bank, coupling);         for new modes
 *              qs_low_band_couple(band, coupling);             when something has moved
 *              qs_low_band_aim(band, gains, channels);         from qs_pickup_gains
 *
 * Weights glide about 120 ms behind and gains 20 ms, however unevenly they come; where nothing
 * sounds they apply at once. The output must pass the crossover's low-pass, and carries any offset
 * that the inputs have. It does not depend on how the frames are divided between calls.
 */
#ifndef QS_RENDER_LOW_BAND_H
#define QS_RENDER_LOW_BAND_H

#include "render/low_bank.h"

typedef struct qs_low_band qs_low_band;

qs_low_band *qs_low_band_new(int sources, int channels, double rate_hz, qs_error *error);
void qs_low_band_free(qs_low_band *band);

/* Takes over a bank of the band's sources and rate, with its first coupling, and frees the banks
 * that it is done with. It is crossfaded with the old one, and modes that keep their frequency go
 * on ringing. A bank of no modes, or NULL for both, fades the sound out. Not while processing
 * audio. */
void qs_low_band_play(qs_low_band *band, qs_low_bank *bank, const qs_mode_coupling *coupling);

/* Copies a coupling of the latest bank's modes. */
void qs_low_band_couple(qs_low_band *band, const qs_mode_coupling *coupling);

/* Copies QS_FIELD_PARTS gains for each of the first `channels`; the others are silent, as all are
 * at first. */
void qs_low_band_aim(qs_low_band *band, const float *gains, int channels);

/* While frozen, the inputs are faded out and the modes ring without loss. */
void qs_low_band_freeze(qs_low_band *band, bool frozen);

/* Silences the ringing. */
void qs_low_band_clear(qs_low_band *band);

/* Overwrites every channel. The inputs, one for each source, are finite, and none is an output. */
void qs_low_band_process(qs_low_band *band, const float *const *inputs, float *const *outputs,
                         int frames);

#endif
