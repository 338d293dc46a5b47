/* What carries one channel's sound on under `decay` and `freeze`: a feedback delay network with a
 * Hadamard matrix, after Jot and Chaigne (1991). The combs cannot, for they ring long before they
 * last long.
 *
 * The draw decides when, and how strongly, the input enters each line. Under `freeze` the lines
 * lose nothing, and take in a stretch of the combs' reflections as well.
 *
 * Each chunk is worked out before it is heard, from the input up to the chunk before.
 */
#ifndef QS_QREVERB_SUSTAIN_H
#define QS_QREVERB_SUSTAIN_H

#include "dsp/delay_line.h"
#include "dsp/ramp.h"
#include "qreverb/draw.h"
#include "qreverb/kernels.h"

enum { QS_SUSTAIN_LINES = 16 };

typedef struct {
    int delays[QS_SUSTAIN_LINES];
    float bright_gains[QS_SUSTAIN_LINES], dark_gains[QS_SUSTAIN_LINES];
    bool is_open;
} qs_sustain_entries;

typedef struct {
    qs_delay_line line;
    int delay;
    qs_ramp gain, pole;
    float last; /* of its lowpass */
} qs_sustain_line;

/* Starts zeroed, then qs_sustain_init. While it is busy, the owner fills `input` and `reflections`
 * in each chunk, and plays `output` plus the reflections times `direct`. */
typedef struct {
    float input[QS_CHUNK], reflections[QS_CHUNK], output[QS_CHUNK], direct[QS_CHUNK];
    bool is_busy, is_frozen;

    qs_sustain_line lines[QS_SUSTAIN_LINES];
    qs_delay_line entrance; /* the input, and a dark copy, of which later entries take more */
    float dark_pole, dark[2];
    qs_sustain_entries entries, old_entries;
    qs_ramp opening;  /* of the entrance, as it wakes */
    qs_ramp capture;  /* from 0 to 1, once after each freeze */
    qs_ramp held;     /* the lines' share of the reflections */
    int quiet_frames; /* counted up to the longest way through */
    double rate_hz, mean_ms, power;
} qs_sustain;

/* Also gives up the memory. */
void qs_sustain_init(qs_sustain *sustain, qs_side side, double rate_hz);
void qs_sustain_free(qs_sustain *sustain);
void qs_sustain_clear(qs_sustain *sustain);

void qs_sustain_ask(const qs_sustain *sustain, qs_supply *supply);
bool qs_sustain_reserve(qs_sustain *sustain, qs_supply *supply, qs_error *error);

static inline bool qs_sustain_has_memory(const qs_sustain *sustain)
{
    return sustain->entrance.samples != NULL;
}

/* These two are called between chunks, and need memory unless `freeze` and `power` are 0. */

/* Takes `frames` to follow a shape's losses, or to freeze. */
void qs_sustain_steer(qs_sustain *sustain, const qs_shape *shape, bool freeze, int frames);

/* New entries, which give the output `power` times that of the input. The next crossfade, of
 * `frames`, leads to them. */
void qs_sustain_enter(qs_sustain *sustain, const qs_draw *draw, double power, int frames);

/* Works out the next chunk of a busy network. `fade` is NULL between crossfades. */
typedef void qs_sustain_kernel(qs_sustain *sustain, const qs_crossfade *fade);
QS_SIMD_DECLARE(qs_sustain_kernel, qs_sustain_run);

#endif
