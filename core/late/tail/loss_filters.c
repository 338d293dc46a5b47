#include "late/tail/loss_filters.h"

enum { ROUNDS = 6, POINTS = 32 };

static const double most_correction = 1.3;
static const double most_contrast = 2.5;  /* in loss, per octave */
static const double least_loss_db = 2e-4; /* more than single precision can undo */
static const double deepest_db = 60;      /* below the least damped band, in one trip */

/* A band's decay as a sum of exponentials: the energy left after t trips is the sum of
 * weight * exp(-rate t). */
typedef struct {
    double weights[POINTS], rates[POINTS];
} decay;

/* Of a response that starts white, through a band-pass halfway between the
 * third and fourth-order Butterworth filters that meters use. */
static void band_decay(const qs_shelves *filter, const qs_curve *bands, int band, decay *d)
{
    double centre_hz = bands->hz[band];
    double width_hz = qs_curve_band_hz(bands, band, 0.5) - qs_curve_band_hz(bands, band, -0.5);
    double total = 1e-300;
    for (int p = 0; p < POINTS; p++) {
        double hz = qs_curve_band_hz(bands, band, 4 * ((p + 0.5) / POINTS - 0.5));
        double detuning = (hz - centre_hz * centre_hz / hz) / width_hz;
        d->rates[p] = fmax(-qs_shelves_db(filter, hz) * QS_LN_1000 / 30, 1e-12);
        double power = hz < filter->rate_hz / 2 ? 1 : 0;
        d->weights[p] = hz * power / (1 + pow(fabs(detuning), 7)) / d->rates[p];
        total += d->weights[p];
    }
    for (int p = 0; p < POINTS; p++)
        d->weights[p] /= total;
}

/* Newton's method from 0, on a logarithm that is convex. */
static double trips_to_fall(const decay *d, double db)
{
    double trips = 0;
    for (int step = 0; step < 4; step++) {
        double left = 1e-300;
        double falling = 1e-300;
        for (int p = 0; p < POINTS; p++) {
            double part = d->weights[p] * exp(-d->rates[p] * trips);
            left += part;
            falling += part * d->rates[p];
        }
        trips += (log(left) + db * QS_LN_1000 / 30) * left / falling;
    }
    return trips;
}

/* The line through a curve's two Gauss points is close to its regression line, here from -5 dB to
 * -35 dB. */
static double t30_db_per_trip(const decay *d)
{
    double half = 15 / sqrt(3);
    return -2 * half / (trips_to_fall(d, 20 + half) - trips_to_fall(d, 20 - half));
}

/* A band that loses far more than its neighbours would drag them down. */
static qs_curve within_contrast(const qs_curve *db)
{
    qs_curve limited = *db;
    for (int band = 0; band < db->count; band++)
        for (int other = 0; other < db->count; other++) {
            double octaves = fabs(log2(db->hz[band] / db->hz[other]));
            double reach_db = (fabs(db->values[other]) + 1e-4) * (pow(most_contrast, octaves) - 1);
            limited.values[band] =
                fmax(limited.values[band], db->values[other] - fmin(reach_db, deepest_db));
        }
    return limited;
}

void qs_loss_filter(const qs_curve *trip_db, const double *factors, bool has_margin, double rate_hz,
                    qs_shelves *filter)
{
    qs_curve db = within_contrast(trip_db);
    double most_db = qs_curve_max(&db);
    for (int band = 0; band < db.count && factors; band++)
        db.values[band] *= factors[band];
    double ceiling_db = has_margin ? most_db / 2 : most_db;
    if (ceiling_db < 0)
        ceiling_db = fmin(ceiling_db, -least_loss_db);
    qs_shelves_fit(filter, &db, QS_FIT_CENTRES, ceiling_db, rate_hz);
    qs_shelves_limit(filter, ceiling_db);
}

void qs_loss_corrections(const qs_curve *trip_db, bool has_margin, double rate_hz, double *factors)
{
    qs_curve wanted_db = within_contrast(trip_db);
    for (int band = 0; band < wanted_db.count; band++)
        factors[band] = 1;
    if (qs_curve_is_flat(&wanted_db) || qs_curve_max(&wanted_db) >= 0)
        return;
    for (int round = 0; round < ROUNDS; round++) {
        qs_shelves filter;
        qs_loss_filter(trip_db, factors, has_margin, rate_hz, &filter);
        for (int band = 0; band <= filter.count && filter.count; band++) {
            if (trip_db->values[band] < wanted_db.values[band] * 1.001)
                continue; /* it was limited, and cannot be met anyway */
            decay d;
            band_decay(&filter, &wanted_db, band, &d);
            factors[band] = qs_clamp(factors[band] * wanted_db.values[band] / t30_db_per_trip(&d),
                                     1 / most_correction, most_correction);
        }
    }
}
