/* Allpass filters in series, which smear each echo and colour nothing: Schroeder and Logan,
 * "Colorless artificial reverberation" (1961). A stage comes and goes by a crossfade of its input,
 * and one that has gone runs on until it holds nothing. */
#ifndef QS_QREVERB_DIFFUSER_H
#define QS_QREVERB_DIFFUSER_H

#include "base/simd.h"
#include "dsp/delay_line.h"
#include "dsp/ramp.h"
#include "qreverb/settings.h"

enum { QS_DIFFUSER_STAGES = 10 };

typedef struct {
    qs_delay_line line;
    qs_ramp share;
    int delay, frames_to_drain;
} qs_allpass;

/* Starts zeroed, then qs_diffuser_init. */
typedef struct {
    qs_allpass stages[QS_DIFFUSER_STAGES];
    int busy_stages;
    double rate_hz;
} qs_diffuser;

/* Also gives up the memory. */
void qs_diffuser_init(qs_diffuser *diffuser, qs_side side, double rate_hz);
void qs_diffuser_free(qs_diffuser *diffuser);
void qs_diffuser_clear(qs_diffuser *diffuser);

void qs_diffuser_ask(const qs_diffuser *diffuser, qs_supply *supply);
bool qs_diffuser_reserve(qs_diffuser *diffuser, qs_supply *supply, qs_error *error);

/* Takes `frames` to follow the settings. Does nothing until there is memory. */
void qs_diffuser_steer(qs_diffuser *diffuser, const qs_qreverb_settings *settings, int frames);

/* In place, on up to a chunk. */
typedef void qs_diffuser_kernel(qs_diffuser *diffuser, float *signal, int frames);
QS_SIMD_DECLARE(qs_diffuser_kernel, qs_diffuser_run);

#endif
