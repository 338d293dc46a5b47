/* Quantum comb filters and feedback delay networks as an audio effect, in stereo.
 *
 *     qs_qfdn_settings settings;
 *     qs_qfdn_settings_init(&settings);
 *     qs_qfdn *qfdn = qs_qfdn_new(&settings, 48000, error);
 *     qs_qfdn_process(qfdn, NULL, inputs, outputs, frames);
 *
 * The output does not depend on how the frames are divided among calls. A function that fails
 * changes nothing. All are for one thread. */
#ifndef QS_QFDN_QFDN_H
#define QS_QFDN_QFDN_H

#include "base/supply.h"
#include "dsp/wet_stage.h"
#include "qfdn/settings.h"
#include "qfdn/state.h"

typedef struct qs_qfdn qs_qfdn;

qs_qfdn *qs_qfdn_new(const qs_qfdn_settings *settings, double rate_hz, qs_error *error);
void qs_qfdn_free(qs_qfdn *qfdn);

/* Applies at once before the first frame, and by a crossfade later. The tail is kept unless the
 * structure, its size or `raw` changes. `supply` may be NULL. */
bool qs_qfdn_configure(qs_qfdn *qfdn, const qs_qfdn_settings *settings, qs_supply *supply,
                       qs_error *error);

/* The same, but fades over to an empty network, or under `raw` returns to the initial state at
 * once. The fade takes `morph_ms`; with 0 it is quick, and empties the wet stage too. */
bool qs_qfdn_restart(qs_qfdn *qfdn, const qs_qfdn_settings *settings, double morph_ms,
                     qs_supply *supply, qs_error *error);

/* Asks for the lines that one of the two above would take. */
void qs_qfdn_ask(const qs_qfdn *qfdn, const qs_qfdn_settings *settings, bool restarts,
                 qs_supply *supply);

/* The last settings that were accepted. */
const qs_qfdn_settings *qs_qfdn_accepted(const qs_qfdn *qfdn);

/* After a pause in processing, when there is no sound to join: drops a network that was fading. */
void qs_qfdn_end_fade(qs_qfdn *qfdn, qs_wet_stage *stage);

/* Starts the measurements again from the seed. */
void qs_qfdn_reseed(qs_qfdn *qfdn);

/* Loses the tail. */
bool qs_qfdn_set_rate(qs_qfdn *qfdn, double rate_hz, qs_error *error);

/* Up to QS_MAX_FRAMES finite frames. The outputs are separate from the inputs, which for
 * mono are the same pointer. `stage` has two channels, or is NULL. */
void qs_qfdn_process(qs_qfdn *qfdn, qs_wet_stage *stage, const float *const inputs[2],
                     float *const outputs[2], int frames);

/* Valid until the next call. Looking does not change the sound. */
const qs_qfdn_state *qs_qfdn_look(qs_qfdn *qfdn, qs_qfdn_viewpoint viewpoint);

#endif
