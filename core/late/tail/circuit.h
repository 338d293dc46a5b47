/* A network's coefficients in single precision, and the kernel that runs one chunk of it. */
#ifndef QS_LATE_TAIL_CIRCUIT_H
#define QS_LATE_TAIL_CIRCUIT_H

#include "base/simd.h"
#include "dsp/delay_line.h"
#include "late/network/network.h"
#include "late/tail/shelves.h"

enum { QS_CIRCUIT_ROWS = QS_MAX_LINES + QS_MAX_CHANNELS };

typedef struct {
    int burst, delay;
    float gain;
} qs_circuit_tap;

/* What is not in use is zero. */
typedef struct {
    qs_shelf_row shelves[QS_MAX_SHELVES];
    float weights[QS_CIRCUIT_ROWS][QS_MAX_LINES]; /* M, and under it the output vectors */
    float gains[QS_MAX_LINES];
    int delays[QS_MAX_LINES];
    int lines, channels, shortest, shelf_count, butterflies;
    bool is_orthogonal;
    bool fast_hadamard; /* M is Sylvester's, and its size a power of 4 */
    int tap_ends[QS_MAX_LINES];
    qs_circuit_tap taps[QS_MAX_TAPS];
} qs_circuit;

/* Its taps expect bursts of unit energy. A network without diffusion gets one tap per line. */
void qs_circuit_make(qs_circuit *circuit, const qs_network *network);

/* A line's gain per band. */
qs_curve qs_circuit_trip_db(const qs_network *network, int line);

/* Takes all loss out. A matrix that is not known to be lossless gives way to Householder's. */
void qs_circuit_hold(qs_circuit *circuit);

void qs_circuit_clear(qs_circuit *circuit);

typedef struct {
    float signals[QS_MAX_LINES][QS_CHUNK];    /* x */
    float results[QS_CIRCUIT_ROWS][QS_CHUNK]; /* M x for the lines, then the channels */
} qs_circuit_chunk;

/* Runs no more frames than the shortest line has. The bursts have been written up to the chunk's
 * end, and the lines up to its start. */
typedef void qs_circuit_kernel(qs_circuit *circuit, const qs_delay_line *lines,
                               const qs_delay_line *bursts, qs_circuit_chunk *chunk, int frames);
QS_SIMD_DECLARE(qs_circuit_kernel, qs_circuit_run);

#endif
