/* A chunk of a slow signal, known by its values at 16 Chebyshev nodes.
 *
 * Outlines add as their signals do, so a cloud of low grains is summed at the nodes and filled in
 * once. The nodes lie in pairs round the chunk's middle, and each pair is held as the even and the
 * odd part of its two values.
 */
#ifndef QS_POISSON_OUTLINE_H
#define QS_POISSON_OUTLINE_H

#include "poisson/grain.h"

enum { QS_NODE_PAIRS = 8 };
enum { QS_EVEN, QS_ODD, QS_PARITIES };

#define QS_OUTLINE_MIDDLE ((QS_POISSON_CHUNK - 1) / 2.0)

/* The fastest sinusoid that an outline holds, in radians a frame: 1455 Hz at 48 kHz. The error is
 * at most 4 J_16(6), or -106 dB. */
#define QS_OUTLINE_MAX_STEP (6 / QS_OUTLINE_MIDDLE)

typedef struct {
    float parts[QS_PARITIES][QS_NODE_PAIRS];
} qs_outline;

typedef struct {
    float curves[QS_PARITIES][QS_NODE_PAIRS][QS_POISSON_CHUNK]; /* what each part stands for */
    double node_frames[QS_NODE_PAIRS];                          /* from the middle */
} qs_outline_basis;

void qs_outline_basis_init(qs_outline_basis *basis);

#endif
