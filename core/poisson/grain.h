/* The rules of the five synthesis modes, from Shai Cohen's Advanced Poisson Synthesis guide.
 * Layers count from 1. Arguments named `chance` are uniform in [0, 1). */
#ifndef QS_POISSON_GRAIN_H
#define QS_POISSON_GRAIN_H

#include "poisson/settings.h"

/* Grains are mixed this many frames at a time, whatever the host's block size. */
enum { QS_POISSON_CHUNK = 64 };

typedef struct {
    double onset_ms; /* since the run's start */
    int layer;
    double frequency_hz, length_ms, amplitude;
    qs_envelope_shape envelope;
} qs_grain;

/* A grain's value at a time after its onset: the definition that the fast kernel is held to. */
double qs_grain_value(const qs_grain *grain, double time_s);

/* Whether the carrier and the window's two side bands all lie below half the sample rate. */
bool qs_grain_fits_rate(const qs_grain *grain, double rate_hz);

/* Events per second. */
double qs_poisson_layer_rate(const qs_poisson_settings *settings, int layer,
                             const double chance[2]);

double qs_grain_frequency_hz(const qs_poisson_settings *settings, int layer,
                             const double chance[2]);
double qs_grain_length_ms(const qs_poisson_settings *settings, double chance);
double qs_grain_amplitude(const qs_poisson_settings *settings);

/* Where a grain reads its source: 0 is the beginning, 1 the end. */
double qs_grain_position(const qs_poisson_settings *settings, double chance);

/* A mode's frequency, spread by `transpose`, snapped to `scale`, and then transposed. */
double qs_grain_pitch_hz(const qs_poisson_settings *settings, double frequency_hz, double chance);

/* The peak that each grain needs for a cloud of this many events per second to sound at the
 * standard level, -22 dB RMS, if it plays a full-scale sine. Grains too rare to get there stop at a
 * safe peak. */
double qs_grain_normal_amplitude(const qs_poisson_settings *settings, double events_per_s);

/* The same for the cloud to be as loud as what its grains read. */
double qs_grain_unity_amplitude(const qs_poisson_settings *settings, double events_per_s);

#endif
