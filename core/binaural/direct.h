/* One direct sound on its way to the ears. Its direction is looked up once a chunk, and the outputs
 * of the filters for the chunk's start and end are crossfaded. */
#ifndef QS_BINAURAL_DIRECT_H
#define QS_BINAURAL_DIRECT_H

#include "binaural/rotation.h"
#include "binaural/tables.h"
#include "dsp/crossfader.h"

enum { QS_SHIFT_PHASES = 256 };

/* What all of a renderer's direct sounds share. */
typedef struct {
    qs_fir_kernel *add;
    qs_weigh_kernel *weigh;
    float shifts[QS_SHIFT_PHASES][QS_SHIFT_TAPS];
    float *scratch;
} qs_ear_tools;

bool qs_ear_tools_init(qs_ear_tools *tools, int taps, qs_error *error);
void qs_ear_tools_free(qs_ear_tools *tools);

/* Both ears' filters for one direction of one set. */
typedef struct {
    double direction[3]; /* zero if there is none yet */
    int delays[2];
    float *taps;
} qs_ear_filters;

typedef struct {
    qs_delay_line line;
    int sounding_frames; /* until the line holds only silence */
    double direction[3], target[3];
    int chunks_left;
    double heard[2][3]; /* by the head, at the start and the end of the chunk */
    qs_ear_filters filters[QS_CROSSFADER_SLOTS][2];
    float *memory;
} qs_direct_sound;

/* Takes a zeroed sound, which must be freed also after a failure. */
bool qs_direct_sound_init(qs_direct_sound *sound, const qs_hrtf_sizes *sizes, qs_error *error);
void qs_direct_sound_free(qs_direct_sound *sound);

/* When a slot is given another set. */
void qs_direct_sound_forget(qs_direct_sound *sound, int slot);

/* At the start of each chunk. */
void qs_direct_sound_move(qs_direct_sound *sound, qs_quaternion head);

void qs_direct_sound_feed(qs_direct_sound *sound, const float *input, int frames);

/* Adds the frames last fed, which lie `phase` frames into the chunk, to the ears. */
void qs_direct_sound_add(qs_direct_sound *sound, const qs_ear_tools *tools, const qs_hrtf *hrtf,
                         int slot, int phase, float ears[2][QS_CHUNK], int frames);

#endif
