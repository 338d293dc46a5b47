/* Speaker layouts: how a direction of arrival becomes one gain per output channel.
 *
 * Directions are in the listener's frame: x front, y left, z up. Azimuth runs in degrees
 * anticlockwise from the front (90 is left), elevation upwards from the horizon.
 *
 *     qs_layout layout;
 *     double direction[3];
 *     float gains[QS_LAYOUT_MAX_CHANNELS];
 *     if (!qs_layout_ring(&layout, 8, error)) ...
 *     qs_direction_from_angles(30, 0, direction);
 *     qs_layout_gains(&layout, direction, gains);
 *
 * A qs_layout owns no memory: copy it by assignment. It takes about 24 kB, so pass it by pointer.
 * Nothing here allocates. A constructor that fails leaves the layout as it was. The functions on
 * a const layout are safe in a perform routine; qs_layout_speakers, qs_layout_ring and
 * qs_layout_default may take a few milliseconds for 64 speakers and are not.
 */
#ifndef QS_DSP_LAYOUT_H
#define QS_DSP_LAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#include "base/error.h"

enum {
    QS_LAYOUT_MAX_CHANNELS = 64,
    QS_LAYOUT_MAX_ORDER = 3,
    QS_LAYOUT_MAX_BASIS_LENGTH = 64,
    QS_LAYOUT_MAX_BASIS_ENTRY = 1000000,
    QS_LAYOUT_MAX_NODES = 160,
    QS_LAYOUT_MAX_TRIANGLES = 2 * QS_LAYOUT_MAX_NODES,
};

typedef enum {
    QS_LAYOUT_MONO,
    QS_LAYOUT_STEREO,
    QS_LAYOUT_RING,
    QS_LAYOUT_SPEAKERS,
    QS_LAYOUT_AMBISONIC,
    QS_LAYOUT_BINAURAL,
    QS_LAYOUT_BASES,
} qs_layout_kind;

/* Triangles that tile the sphere, for ring and speakers. Private to dsp/layout*.c. */
typedef struct {
    int node_count;
    int triangle_count;
    double nodes[QS_LAYOUT_MAX_NODES][3]; /* the speakers, then virtual ones */
    uint64_t feeds[QS_LAYOUT_MAX_NODES];  /* the channels each node plays through */
    uint8_t triangles[QS_LAYOUT_MAX_TRIANGLES][3];
} qs_speaker_mesh;

/* Read the fields freely; write them only through the constructors. */
typedef struct {
    qs_layout_kind kind;
    int channel_count;
    int order;                                                       /* ambisonic */
    int basis_length;                                                /* bases */
    double angles_degrees[QS_LAYOUT_MAX_CHANNELS][2];                /* azimuth, elevation */
    float bases[QS_LAYOUT_MAX_CHANNELS][QS_LAYOUT_MAX_BASIS_LENGTH]; /* bases */
    double diffuse_weights[QS_LAYOUT_MAX_CHANNELS];
    qs_speaker_mesh mesh;
} qs_layout;

/* One omnidirectional channel: gain 1 from everywhere. */
void qs_layout_mono(qs_layout *layout);

/* Left, then right. Constant power, by the direction's y alone: front and back are the centre,
 * and only azimuth +-90 reaches one channel alone. */
void qs_layout_stereo(qs_layout *layout);

/* Two ears, for an object that has a binaural renderer. Its gains are those of stereo. */
void qs_layout_binaural(qs_layout *layout);

/* 1 to 64 speakers on the horizon, channel k at azimuth 360 k / count. */
bool qs_layout_ring(qs_layout *layout, int count, qs_error *error);

/* 1 to 64 speakers anywhere, from `count` pairs of azimuth and elevation. Vector-base panning at
 * constant power: gains are never negative, change continuously with direction, and a sound from
 * a speaker's direction plays there alone. A sound from where there are no speakers (above a
 * ring, below a dome) spreads over those around the gap. */
bool qs_layout_speakers(qs_layout *layout, const double *angles_degrees, int count,
                        qs_error *error);

/* (order + 1)^2 channels for order 0 to 3, in ACN order with SN3D scaling. */
bool qs_layout_ambisonic(qs_layout *layout, int order, qs_error *error);

/* One vector of `length` (1 to 64) numbers per channel, row by row. A channel's gain for a
 * direction is the dot product of its vector with (x, y, z, 1), cut or padded with zeros to
 * `length`: 3 gives figures of eight, 4 any first-order microphone. */
bool qs_layout_bases(qs_layout *layout, int length, const double *vectors, int channel_count,
                     qs_error *error);

/* What an object with `channel_count` (1 to 64) outlets starts with: mono, stereo, or a ring. */
void qs_layout_default(qs_layout *layout, int channel_count);

/* Writes channel_count gains. The direction need not have unit length; a zero or non-finite one
 * counts as the front. */
void qs_layout_gains(const qs_layout *layout, const double direction[3], float *gains);

/* Writes the unit vector towards a channel and returns true. Stereo's are at +-90 degrees; a
 * basis points along its first three numbers. Mono, ambisonic channels and a basis with no
 * direction give the front, and false. */
bool qs_layout_direction(const qs_layout *layout, int channel, double direction[3]);

/* A channel's RMS gain over all directions: the level at which it carries a diffuse field that
 * has level 1 in mono. For stereo, ring and speakers the squares sum to 1. */
double qs_layout_diffuse_weight(const qs_layout *layout, int channel);

/* The first `count` (up to 16) real spherical harmonics of a unit vector: ACN order, SN3D. */
void qs_spherical_harmonics(const double unit[3], int count, float *gains);

/* Gives the front, and false, for a vector that has no direction. */
bool qs_unit_or_front(const double vector[3], double unit[3]);

void qs_direction_from_angles(double azimuth_degrees, double elevation_degrees,
                              double direction[3]);

#endif
