/* The two spatial modes that give each ear its own band of one signal: wide and binaural. */
#ifndef QS_POISSON_EARS_H
#define QS_POISSON_EARS_H

#include "dsp/biquad.h"
#include "poisson/voice.h"

enum { QS_EARS_HISTORY = 2048 };

/* Left and right side by side, so that both cost as much as one. */
typedef double qs_ear_pair __attribute__((vector_size(16), aligned(8)));

typedef struct {
    qs_ear_pair b0, b1, b2, a1, a2;
} qs_ear_section;

typedef struct {
    qs_ear_section sections[QS_MAX_SECTIONS];
    int section_count;
    double gain;
    int right_delay_frames;
    int tail_chunks;
    struct {
        qs_ear_pair sections[QS_MAX_SECTIONS][2];
        float history[QS_EARS_HISTORY];
        unsigned written; /* wraps */
        int chunks_left;  /* of the tail */
    } state;
} qs_ears;

/* For QS_POISSON_WIDE or QS_POISSON_BINAURAL. Also clears. */
void qs_ears_design(qs_ears *ears, qs_poisson_spatial spatial, double rate_hz);
void qs_ears_clear(qs_ears *ears);

/* With NULL for `in` the filters ring out; once they have, it writes nothing and returns false. */
bool qs_ears_run(qs_ears *ears, const float *in, qs_chunk out[2]);

#endif
