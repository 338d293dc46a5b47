/* The shapes of a grain's loudness over its length. */
#ifndef QS_POISSON_ENVELOPE_H
#define QS_POISSON_ENVELOPE_H

#include <stdbool.h>

typedef enum {
    QS_ENVELOPE_HANN,
    QS_ENVELOPE_PERCUSSIVE,
    QS_ENVELOPE_SWELL, /* the percussive one backwards */
    QS_ENVELOPE_FLAT
} qs_envelope_shape;

/* A sounding grain's. Its phase runs from 0 at the onset to 1 at the end. */
typedef struct {
    qs_envelope_shape shape;
    float amplitude;
    float edge_slope;                 /* 1 over the share of the length that an attack takes */
    float step;                       /* 1 over the length */
    double age_frames, length_frames; /* the age is that at the start of the coming chunk */
} qs_envelope;

qs_envelope_shape qs_envelope_backwards(qs_envelope_shape shape);

/* The definition that the fast kernel is held to. */
double qs_envelope_value(qs_envelope_shape shape, double length_ms, double phase);
double qs_envelope_mean_square(qs_envelope_shape shape, double length_ms);

qs_envelope qs_envelope_start(qs_envelope_shape shape, double amplitude, double length_ms,
                              double delay_s, double rate_hz);

static inline bool qs_envelope_has_ended(const qs_envelope *envelope)
{
    return envelope->age_frames >= envelope->length_frames;
}

#endif
