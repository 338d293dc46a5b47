/* A room's resonances, and how strongly sources and a listener meet them: what modal/low_modes.h
 * finds and render/low_band.h plays. Nothing here depends on the sample rate. */
#ifndef QS_DSP_MODE_COUPLING_H
#define QS_DSP_MODE_COUPLING_H

#include <stdbool.h>

enum {
    QS_LOW_MAX_SOURCES = 64,
    /* The sound field at a point: pressure, then figures of eight along the room's x, y and z. */
    QS_FIELD_PARTS = 4
};

typedef struct {
    double frequency_hz, t60_ms;
} qs_resonance;

/* An impulse of unit area from a source starts each mode's complex amplitude z at that source's
 * weight. Part 0 of the field is the sum of weight * Im z, and the others that of weight * Re z. */
typedef struct {
    int mode_count, source_count;
    /* Whether the source and the listener share the modelled air. If not, its weights are 0,
     * and paths and tail must take its bass. */
    bool served[QS_LOW_MAX_SOURCES];
    /* The share of a source's direct sound that the modes lack: 1 if it is not served. Where the
     * direct sound is played whole, add (direct_lack - 1) times it to the low band. */
    double direct_lack[QS_LOW_MAX_SOURCES];
    /* Rows of mode_count: the listener's parts, then each source's real and imaginary weights. */
    float weights[];
} qs_mode_coupling;

static inline int qs_coupling_source_row(int source)
{
    return QS_FIELD_PARTS + 2 * source;
}

#endif
