/* Slow rotations of pairs of lines into each other, which keep a network's resonances moving:
 * Schlecht and Habets, "Time-varying feedback matrices in feedback delay networks and their
 * application in artificial reverberation" (2015). Unlike moving delays they lose no treble, and
 * spread high notes by no more hertz than low ones. */
#ifndef QS_QFDN_MODULATION_H
#define QS_QFDN_MODULATION_H

#include "qfdn/settings.h"

enum { QS_QFDN_PAIRS = QS_QFDN_MAX_LINES / 2 };

/* A rotation's cosine and sine at the start of a tick, and their change with each frame of it. */
typedef struct {
    double cosine, sine, cosine_step, sine_step;
} qs_qfdn_turn;

typedef struct {
    bool is_on; /* whether any turn differs from none */
    qs_qfdn_turn turns[QS_QFDN_PAIRS];

    double depth, wanted_depth, speed, tick_s;
    int tick_frames;
    double swings[QS_QFDN_PAIRS][2]; /* each pair's oscillator */
} qs_qfdn_modulation;

void qs_qfdn_modulation_init(qs_qfdn_modulation *modulation, int tick_frames, double rate_hz);

/* `depth` is from 0 to 1. `speed` is 1 as a rule, and 0 holds the angles. */
void qs_qfdn_modulation_set(qs_qfdn_modulation *modulation, double depth, double speed,
                            bool at_once);

void qs_qfdn_modulation_tick(qs_qfdn_modulation *modulation);

#endif
