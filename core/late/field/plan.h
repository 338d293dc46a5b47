/* The sizes of the networks that play a room's slopes. Fitting and playing both work from them.
 *
 * Each slope has a delay network, and a row of taps on each source's delayed sound. Time is cut
 * into cells, and every cell holds one tap of each slope. */
#ifndef QS_LATE_FIELD_PLAN_H
#define QS_LATE_FIELD_PLAN_H

#include "dsp/curve.h"
#include "late/field/feed.h"

enum { QS_FIELD_LINES = 16, QS_FIELD_ALL_LINES = QS_SLOPES * QS_FIELD_LINES };

/* Slopes that differ a little mostly get the same plan. */
typedef struct {
    int cell_frames, cell_count;
    int delays[QS_SLOPES][QS_FIELD_LINES]; /* rising */
} qs_field_plan;

void qs_field_plan_make(qs_field_plan *plan, const qs_slopes *slopes, double rate_hz);

/* In frames. Taps lie unevenly, so that no rhythm is heard in them. */
int qs_field_tap_delay(const qs_field_plan *plan, int slope, int cell);

/* Plus or minus one, at random but always the same for the three numbers. */
float qs_field_sign(int a, int b, int c);

/* Mostly plus or minus one, passing smoothly from one to the other as the place changes. So the
 * peaks and dips of a tail's spectrum differ from seat to seat, as they do in a room. */
double qs_field_grain(int slope, int cell, const double place[3]);

uint64_t qs_field_fingerprint(const qs_slopes *slopes, double rate_hz);

/* The slopes' bands, with one slope's decay times in ms. */
qs_curve qs_field_decay(const qs_slopes *slopes, int slope);

#endif
