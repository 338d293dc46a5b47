/* The fast form of a sounding grain, and the kernels that play it a chunk at a time.
 *
 * The carrier and the window are each a sinusoid. Its phasor at the middle of the chunk is held in
 * double precision and turned once per chunk. From there a float recurrence runs a few vectors
 * outwards, too few for rounding to build up, so the error does not depend on the grain's length.
 * A slow voice is instead worked out at the nodes of an outline alone.
 */
#ifndef QS_POISSON_VOICE_H
#define QS_POISSON_VOICE_H

#include "base/simd.h"
#include "poisson/outline.h"

#include <stdbool.h>
#include <stdint.h>

enum { QS_CARRIER, QS_WINDOW, QS_SINUSOIDS };

/* Started and played by kernels of one SIMD level only. */
typedef struct {
    /* For each lane's frame, or each pair of nodes. */
    float lane_cos[QS_SINUSOIDS][QS_MAX_LANES], lane_sin[QS_SINUSOIDS][QS_MAX_LANES];
    double phasor_cos[QS_SINUSOIDS], phasor_sin[QS_SINUSOIDS];
    double chunk_cos[QS_SINUSOIDS], chunk_sin[QS_SINUSOIDS];
    float vector_cos[QS_SINUSOIDS], vector_sin[QS_SINUSOIDS];
    int64_t end_frame;   /* counted from the start of the coming chunk */
    int32_t first_frame; /* of the coming chunk */
    bool is_slow;
} qs_voice;

/* amplitude sin(step t) (1 - cos(2 pi t / length)) / 2, for t from 0 to length. */
typedef struct {
    double amplitude, step;
    double length_frames;
    double onset_frames; /* from the start of the coming chunk; negative if already under way */
    bool is_multiplied;  /* it has no window, and will be sent with a `factor` instead */
} qs_voice_shape;

typedef struct {
    int channel;
    float gain;
} qs_send;

typedef float qs_chunk[QS_POISSON_CHUNK];

/* Where voices are summed. Each bus has a chunk, and an outline that is still to be added to it. */
typedef struct {
    qs_chunk *chunks;
    qs_outline *outlines;
    const qs_outline_basis *basis;
} qs_buses;

typedef void qs_voice_starter(qs_voice *voice, const qs_voice_shape *shape,
                              const qs_outline_basis *basis);
QS_SIMD_DECLARE(qs_voice_starter, qs_voice_start);

typedef struct {
    qs_voice_starter *start;

    /* Adds the next chunk of each voice to one bus. Lists those that ended in rising order, and
     * returns their number. */
    int (*add)(qs_voice *voices, int count, const qs_buses *buses, int bus, int *ended);

    /* Adds the next chunk of one voice, times `factor` unless that is NULL, to some buses. */
    void (*send)(qs_voice *voice, const float *factor, const qs_send *sends, int send_count,
                 const qs_buses *buses);

    /* Moves the outlines of the first `count` buses into their chunks. */
    void (*fill_in)(const qs_buses *buses, int count);

    float (*peak)(const float *samples, int chunks);
} qs_voice_kernels;

typedef const qs_voice_kernels qs_voice_kernel_set;
QS_SIMD_DECLARE(qs_voice_kernel_set, qs_voice_kernels);

static inline const qs_voice_kernels *qs_voice_kernels_for(qs_simd_level level)
{
    return QS_SIMD_PICK(&qs_voice_kernels, level);
}

#endif
