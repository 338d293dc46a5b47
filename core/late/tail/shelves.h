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

enum { QS_SHELF_LANES = 64 };

/* One qs_shelf per line, with its state. */
typedef struct {
    float keep[QS_SHELF_LANES], feed[QS_SHELF_LANES];
    float from_band[QS_SHELF_LANES], from_low[QS_SHELF_LANES];
    float band[QS_SHELF_LANES], low[QS_SHELF_LANES];
} qs_shelf_row;

typedef enum { QS_FIT_CENTRES, QS_FIT_MEAN_POWER } qs_shelf_fit;

/* Level shelves between those of the bands that lie below half the rate. */
void qs_shelves_start(qs_shelves *shelves, const qs_curve *bands, double rate_hz);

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

/* The same into one lane of `count` rows, whose states stay. */
double qs_shelves_realise_lane(const qs_shelves *shelves, qs_shelf_row *rows, int lane);

void qs_shelf_rows_clear(qs_shelf_row *rows, int count);

#endif
