/* Vector-base amplitude panning over any arrangement of speakers: Pulkki, "Virtual sound source
 * positioning using vector base amplitude panning" (1997).
 *
 * The convex hull of the speakers tiles the sphere. Virtual speakers close its gaps and sit in the
 * middle of faces with more than three corners, so that symmetric arrangements pan symmetrically.
 * Each virtual speaker plays through the real ones around it.
 */
#ifndef QS_DSP_LAYOUT_MESH_H
#define QS_DSP_LAYOUT_MESH_H

#include "dsp/layout.h"

/* The first `speaker_count` nodes are set by the caller: distinct unit vectors. Returns false if
 * rounding leaves it unclear which speakers share a face. */
bool qs_speaker_mesh_build(qs_speaker_mesh *mesh, int speaker_count);

/* Writes `speaker_count` gains whose squares sum to 1, for a unit vector. */
void qs_speaker_mesh_gains(const qs_speaker_mesh *mesh, int speaker_count,
                           const double direction[3], float *gains);

#endif
