/* A graphic equaliser: second-order shelves in series, one at each edge between two bands. */
#ifndef QS_LATE_TAIL_SHELVES_H
#define QS_LATE_TAIL_SHELVES_H

#include "dsp/curve.h"

/* With room to run them in twos or threes; a zeroed section changes nothing. */
enum { QS_MAX_SHELVES = QS_MAX_BANDS + 1 };

typedef struct {
    double rate_hz;
    int count;
    double corners[QS_MAX_SHELVES]; /* tan(pi f / rate) */
    double steps[QS_MAX_SHELVES];   /* the gain above the corner, over that below */
    double gain;                    /* at 0 Hz */
} qs_shelves;

/* A shelf as two integrators in a loop, which takes five operations and, unlike the direct forms,
 * keeps its shape in single precision at any rate:
 *
 *     y = x + from_band band + from_low low,   band' = keep band + x - low,   low' = low + feed
 * band
 */
typedef struct {
    float keep, feed, from_band, from_low;
} qs_shelf;

typedef enum { QS_FIT_CENTRES, QS_FIT_MEAN_POWER } qs_shelf_fit;

/* Meets `gain_db` at the band centres, or in each band's mean power, as far as shelves can follow
 * it. Bands beyond half the rate are left out, and a level curve needs no shelves. No plateau
 * between two shelves is set above `top_db`. */
void qs_shelves_fit(qs_shelves *shelves, const qs_curve *gain_db, qs_shelf_fit fit, double top_db,
                    double rate_hz);

double qs_shelves_db(const qs_shelves *shelves, double hz);

/* Lowers the gain so that the response nowhere exceeds the ceiling. */
void qs_shelves_limit(qs_shelves *shelves, double ceiling_db);

/* Writes `count` sections, and returns the gain that goes with them. */
double qs_shelves_realise(const qs_shelves *shelves, qs_shelf *sections);

#endif
