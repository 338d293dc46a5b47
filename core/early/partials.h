/* What a path set does to one sine, or to one band of noise, in each channel of a layout. */
#ifndef QS_EARLY_PARTIALS_H
#define QS_EARLY_PARTIALS_H

#include "dsp/layout.h"
#include "dsp/path_set.h"

/* amplitude * cos(2 pi hz t + phase) has the phasor amplitude * e^(j phase). */
typedef struct {
    double re, im;
} qs_phasor;

typedef struct {
    double hz, amplitude, phase_rad;
} qs_sine;

/* The sine after one path, before it is panned. Gains between bands are interpolated. */
qs_phasor qs_sine_arrival(const qs_path_set *set, const qs_path *path, const qs_sine *sine);

/* Writes the sum over all paths for each of the layout's channels. */
void qs_sine_sum(const qs_path_set *set, const qs_layout *layout, const qs_sine *sine,
                 qs_phasor *channels);

/* The part of a band of noise that falls into one band of a set. */
typedef struct {
    int band;
    double low_hz, high_hz;
} qs_noise_part;

/* Bands meet at the geometric mean of their centres, and the outer ones have no end. Writes the
 * parts that are not empty, at least one, and returns their number. */
int qs_noise_split(const qs_path_set *set, double low_hz, double high_hz,
                   qs_noise_part parts[QS_MAX_BANDS]);

#endif
