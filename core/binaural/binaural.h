/* Two ears from an ambisonic bus (ACN, SN3D) and from direct sounds, each of which has a
 * head-related response of its own.
 *
 *     qs_binaural *ears = qs_binaural_new(3, sources, rate_hz, error);
 *     qs_binaural_use(ears, hrtf);
 *     qs_binaural_aim(ears, 0, direction, 0);
 *     qs_binaural_process(ears, bus, directs, outputs, frames);
 *
 * Nothing is buffered: the only delay is the sound's way round the head. A diffuse field has the
 * power of stereo. Until the first frame after _new or _clear, every change takes effect at once.
 * Only _new, _free and _use allocate or free.
 */
#ifndef QS_BINAURAL_BINAURAL_H
#define QS_BINAURAL_BINAURAL_H

#include "binaural/hrtf.h"
#include "binaural/rotation.h"

typedef struct qs_binaural qs_binaural;

/* The bus has (order + 1)^2 channels, for order 0 to 3. Silent until it is given a set. */
qs_binaural *qs_binaural_new(int order, int direct_count, double rate_hz, qs_error *error);
void qs_binaural_free(qs_binaural *binaural);
void qs_binaural_clear(qs_binaural *binaural);

/* Crossfades to a set that was loaded at the renderer's rate, and keeps a reference to it. */
void qs_binaural_use(qs_binaural *binaural, qs_hrtf *hrtf);
bool qs_binaural_has_set(const qs_binaural *binaural);

/* Whether to leave out the colour that all of the set's directions share. */
void qs_binaural_equalize(qs_binaural *binaural, bool equalize);

/* The head arrives within 20 ms. */
void qs_binaural_turn(qs_binaural *binaural, qs_quaternion head);

/* Moves a direct sound, over about `frames`, to a direction in the frame of the bus. It need not
 * have unit length; a zero or non-finite one counts as the front. */
void qs_binaural_aim(qs_binaural *binaural, int direct, const double direction[3], int frames);

/* Writes left and right. A NULL among the directs is silence; a silent one costs next to nothing.
 */
void qs_binaural_process(qs_binaural *binaural, const float *const *bus,
                         const float *const *directs, float *const *ears, int frames);

#endif
