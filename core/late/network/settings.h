/* What a patcher has said about a feedback delay network. qs_network_make turns it into one.
 *
 * The struct owns no memory and takes about 90 kB. Each setter checks its values against the other
 * settings, and changes nothing if it fails. Stability is a property of the whole, which
 * qs_network_check_stable decides: apply a setter to a copy, and keep the copy if that passes.
 */
#ifndef QS_LATE_NETWORK_SETTINGS_H
#define QS_LATE_NETWORK_SETTINGS_H

#include "base/error.h"
#include "dsp/curve.h"
#include "dsp/layout.h"

#include <stdint.h>

enum {
    QS_MAX_LINES = 64,
    QS_MAX_NETWORK_ORDER = 16000000, /* samples in all lines together */
    QS_MAX_DELAY_MS = 10000,
    QS_MAX_ONSET_MS = 10000
};

typedef enum { QS_LINES_DEFAULT, QS_LINES_ROOM, QS_LINES_MS, QS_LINES_SAMPLES } qs_lines_kind;
typedef enum { QS_MIX_HADAMARD, QS_MIX_HOUSEHOLDER, QS_MIX_RANDOM, QS_MIX_ROWS } qs_mix_kind;
typedef enum { QS_LOSS_T60, QS_LOSS_GAINS } qs_loss_kind;
typedef enum { QS_DIFFUSE_AUTO, QS_DIFFUSE_OFF, QS_DIFFUSE_ON } qs_diffuse_kind;

typedef struct {
    double rate_hz; /* 0 for the host's */

    qs_lines_kind lines_kind;
    int lines;
    double lengths[QS_MAX_LINES]; /* ms or samples, by lines_kind */
    double room[3];               /* volume, area, mean free path */

    qs_mix_kind mix_kind;
    uint32_t mix_seed;
    double rows[QS_MAX_LINES * QS_MAX_LINES];

    qs_curve bands; /* its values are unused */
    qs_loss_kind loss_kind;
    qs_curve loss; /* ms, or gains */

    qs_diffuse_kind diffuse;
    bool has_input, has_output[QS_MAX_CHANNELS];
    double input[QS_MAX_LINES], outputs[QS_MAX_CHANNELS][QS_MAX_LINES];
    qs_layout layout;

    /* The last two fields are all that a listener's move changes. */
    bool has_late;
    double onset_ms;
    qs_curve energy;
} qs_network_settings;

static inline bool qs_is_power_of_two(int lines)
{
    return (lines & (lines - 1)) == 0;
}

void qs_network_settings_init(qs_network_settings *settings, int channels);

typedef bool qs_network_setter(qs_network_settings *settings, const double *values, int count,
                               qs_error *error);

/* A new number of lines drops the matrix and vectors that were given for the old one. */
qs_network_setter qs_network_set_delays_ms, qs_network_set_samples;
/* Volume, area and mean free path. */
qs_network_setter qs_network_set_room;
void qs_network_set_default_lines(qs_network_settings *settings);

qs_network_setter qs_network_set_rate, qs_network_set_rows, qs_network_set_input;
/* The channel, which may lie beyond the layout's, then its vector. */
qs_network_setter qs_network_set_output;
bool qs_network_set_mix(qs_network_settings *settings, qs_mix_kind kind, double seed,
                        qs_error *error);

/* The names of the kinds before QS_MIX_ROWS, and NULL. */
extern const char *const qs_mix_names[];

/* The kind in effect: Householder's stands in where there is no Hadamard matrix. */
qs_mix_kind qs_network_mix_kind(const qs_network_settings *settings);

/* Loss and energy that were given per band are read off at the new centres. */
qs_network_setter qs_network_set_bands;
qs_network_setter qs_network_set_t60, qs_network_set_gains;
/* The onset in ms, then the energy. */
qs_network_setter qs_network_set_late;

/* Those of the layout, and any further ones that were given a vector. */
int qs_network_channels(const qs_network_settings *settings);

/* Call after writing the layout. Drops the output vectors that were given. */
void qs_network_follow_layout(qs_network_settings *settings);

#endif
