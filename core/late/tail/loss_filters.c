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

/* From a response that starts with the spectrum `start`, through a band-pass halfway between the
 * third and fourth-order Butterworth filters that meters use. */
static void band_decay(const qs_shelves *filter, const qs_shelves *start, const qs_curve *bands,
                       int band, decay *d)
{
    double centre_hz = bands->hz[band];
    double width_hz = qs_curve_band_hz(bands, band, 0.5) - qs_curve_band_hz(bands, band, -0.5);
    double total = 1e-300;
    for (int p = 0; p < POINTS; p++) {
        double hz = qs_curve_band_hz(bands, band, 4 * ((p + 0.5) / POINTS - 0.5));
        double detuning = (hz - centre_hz * centre_hz / hz) / width_hz;
        d->rates[p] = fmax(-qs_shelves_db(filter, hz) * QS_LN_1000 / 30, 1e-12);
        double power = hz < filter->rate_hz / 2 ? pow(10, qs_shelves_db(start, hz) / 10) : 0;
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

static qs_curve loss_db(const qs_network *network, int line)
{
    qs_curve db = network->loss;
    for (int band = 0; band < db.count; band++) {
        double gains[QS_MAX_LINES];
        qs_network_gains(network, db.hz[band], gains);
        db.values[band] = qs_gain_to_db(fmax(gains[line], 1e-30));
    }
    /* A band that loses far more than its neighbours would drag them down. */
    qs_curve limited = db;
    for (int band = 0; band < db.count; band++)
        for (int other = 0; other < db.count; other++) {
            double octaves = fabs(log2(db.hz[band] / db.hz[other]));
            double reach_db = (fabs(db.values[other]) + 1e-4) * (pow(most_contrast, octaves) - 1);
            limited.values[band] =
                fmax(limited.values[band], db.values[other] - fmin(reach_db, deepest_db));
        }
    return limited;
}

void qs_loss_filter(const qs_network *network, int line, const double *factors, qs_shelves *filter)
{
    qs_curve db = loss_db(network, line);
    double most_db = qs_curve_max(&db);
    for (int band = 0; band < db.count; band++)
        db.values[band] *= factors[band];
    double ceiling_db = network->has_margin ? most_db / 2 : most_db;
    if (ceiling_db < 0)
        ceiling_db = fmin(ceiling_db, -least_loss_db);
    qs_shelves_fit(filter, &db, QS_FIT_CENTRES, ceiling_db, network->rate_hz);
    qs_shelves_limit(filter, ceiling_db);
}

qs_curve qs_loss_tilt(const qs_network *network, const qs_placement *placement)
{
    const double step_db = 3;
    const qs_curve *gain_db = &placement->gain_db;
    qs_curve tilt_db = *gain_db;
    tilt_db.values[0] = 0;
    for (int band = 1; band < tilt_db.count; band++) {
        double steps = round((gain_db->values[band] - gain_db->values[band - 1]) / step_db);
        tilt_db.values[band] =
            qs_curve_is_flat(&network->loss) ? 0 : tilt_db.values[band - 1] + step_db * steps;
    }
    return tilt_db;
}

/* The line nearest the length that a sample, picked at random, finds itself in. */
static int typical_line(const qs_network *network)
{
    double length = 0;
    for (int i = 0; i < network->lines; i++)
        length += (double)network->delays[i] * network->delays[i] / network->order;
    int best = 0;
    for (int i = 1; i < network->lines; i++)
        if (fabs(network->delays[i] - length) < fabs(network->delays[best] - length))
            best = i;
    return best;
}

void qs_loss_corrections(const qs_network *network, const qs_curve *tilt_db, double *factors)
{
    int line = typical_line(network);
    qs_curve wanted_db = loss_db(network, line);
    for (int band = 0; band < wanted_db.count; band++)
        factors[band] = 1;
    if (qs_curve_is_flat(&wanted_db) || qs_curve_max(&wanted_db) >= 0)
        return;
    qs_shelves start;
    qs_shelves_fit(&start, tilt_db, QS_FIT_MEAN_POWER, INFINITY, network->rate_hz);
    for (int round = 0; round < ROUNDS; round++) {
        qs_shelves filter;
        qs_loss_filter(network, line, factors, &filter);
        for (int band = 0; band <= filter.count && filter.count; band++) {
            double gains[QS_MAX_LINES];
            qs_network_gains(network, wanted_db.hz[band], gains);
            if (qs_gain_to_db(gains[line]) < wanted_db.values[band] * 1.001)
                continue; /* it was limited, and cannot be met anyway */
            decay d;
            band_decay(&filter, &start, &wanted_db, band, &d);
            factors[band] = qs_clamp(factors[band] * wanted_db.values[band] / t30_db_per_trip(&d),
                                     1 / most_correction, most_correction);
        }
    }
}
