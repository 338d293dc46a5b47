#include "late/tail/shelves.h"

#include <string.h>

enum { ROUNDS = 16, MEAN_POINTS = 4, LIMIT_POINTS = 16 };

/* The fit may not push a band further than this past the extremes it is asked for. */
static const double overshoot_db = 12;

/* Less than Butterworth's: a shelf is nearly complete half an octave away, and overshoots by 4 %.
 */
static const double damping = 1.1;

static double warp(double hz, double rate_hz)
{
    return tan(QS_PI * fmin(hz / rate_hz, 0.4999));
}

static double power_at(const qs_shelves *shelves, double warped)
{
    double power = shelves->gain * shelves->gain;
    for (int k = 0; k < shelves->count; k++) {
        double ratio = warped / shelves->corners[k];
        double squared = ratio * ratio;
        double step = shelves->steps[k];
        double middle = (damping * damping - 2) * sqrt(step) * squared;
        power *=
            step * (step * squared * squared + middle + 1) / (squared * squared + middle + step);
    }
    return power;
}

double qs_shelves_db(const qs_shelves *shelves, double hz)
{
    return 10 * log10(power_at(shelves, warp(hz, shelves->rate_hz)));
}

static void set_levels(qs_shelves *shelves, const double *levels_db)
{
    shelves->gain = qs_db_to_gain(levels_db[0]);
    for (int k = 0; k < shelves->count; k++)
        shelves->steps[k] = qs_db_to_gain(levels_db[k + 1] - levels_db[k]);
}

/* Evenly spaced in frequency, as a band's energy counts them. */
static void place_points(const qs_curve *bands, int band, int points, double rate_hz,
                         double *warped)
{
    double low_hz = qs_curve_band_hz(bands, band, -0.5);
    double high_hz = fmin(qs_curve_band_hz(bands, band, 0.5), rate_hz / 2);
    for (int p = 0; p < points; p++)
        warped[p] =
            warp(points == 1 ? bands->hz[band] : low_hz + (high_hz - low_hz) * (p + 0.5) / points,
                 rate_hz);
}

void qs_shelves_start(qs_shelves *shelves, const qs_curve *bands, double rate_hz)
{
    *shelves = (qs_shelves){rate_hz, .gain = 1};
    while (shelves->count + 1 < bands->count && bands->hz[shelves->count + 1] <= rate_hz / 2) {
        shelves->corners[shelves->count] =
            warp(qs_curve_band_hz(bands, shelves->count, 0.5), rate_hz);
        shelves->steps[shelves->count++] = 1;
    }
}

/* Each round adds the error at a band to its level. Stopping after a few keeps the levels from
 * swinging wildly where bands are narrower than a shelf is steep. */
void qs_shelves_fit(qs_shelves *shelves, const qs_curve *gain_db, qs_shelf_fit fit, double top_db,
                    double rate_hz)
{
    qs_shelves_start(shelves, gain_db, rate_hz);
    shelves->count = qs_curve_is_flat(gain_db) ? 0 : shelves->count;
    int points = fit == QS_FIT_CENTRES ? 1 : MEAN_POINTS;
    double warped[QS_MAX_BANDS][MEAN_POINTS] = {{0}};
    qs_curve levels = *gain_db;
    set_levels(shelves, levels.values);
    if (!shelves->count)
        return;

    double least_db = qs_curve_min(gain_db) - overshoot_db;
    double most_db = fmin(qs_curve_max(gain_db) + overshoot_db, top_db);
    for (int band = 0; band <= shelves->count; band++)
        place_points(gain_db, band, points, rate_hz, warped[band]);
    for (int round = 0; round < ROUNDS; round++) {
        for (int band = 0; band <= shelves->count; band++) {
            double power = 0;
            for (int p = 0; p < points; p++)
                power += power_at(shelves, warped[band][p]) / points;
            double error_db = gain_db->values[band] - 10 * log10(power);
            levels.values[band] = qs_clamp(levels.values[band] + error_db, least_db, most_db);
        }
        set_levels(shelves, levels.values);
    }
}

void qs_shelves_limit(qs_shelves *shelves, double ceiling_db)
{
    double peak = fmax(power_at(shelves, 0), power_at(shelves, 1e9));
    for (int k = -1; k < shelves->count && shelves->count; k++) {
        double from = k < 0 ? shelves->corners[0] / 16 : shelves->corners[k];
        double to = k + 1 < shelves->count ? shelves->corners[k + 1] : from * 16;
        double stride = pow(to / from, 1.0 / LIMIT_POINTS);
        for (int p = 0; p < LIMIT_POINTS; p++) {
            peak = fmax(peak, power_at(shelves, from));
            from *= stride;
        }
    }
    shelves->gain *= fmin(1, qs_db_to_gain(ceiling_db) / sqrt(peak));
}

/* The bilinear transform of (step s^2 + damping sqrt(step) s + 1) / (s^2 + damping s + 1), written
 * in powers of z - 1. */
double qs_shelves_realise(const qs_shelves *shelves, qs_shelf *sections)
{
    double gain = shelves->gain;
    for (int k = 0; k < shelves->count; k++) {
        double step = shelves->steps[k];
        double g = shelves->corners[k] * sqrt(sqrt(step));
        double above = step + g * (g + damping * sqrt(step));
        double below = 1 + g * (g + damping);
        double zeros_middle = 2 * g * (2 * g + damping * sqrt(step)) / above;
        double poles_middle = 2 * g * (2 * g + damping) / below;
        sections[k] = (qs_shelf){1 - poles_middle, 4 * g * g / below, zeros_middle - poles_middle,
                                 below / above - 1};
        gain *= above / below;
    }
    return gain;
}

double qs_shelves_realise_lane(const qs_shelves *shelves, qs_shelf_row *rows, int lane)
{
    qs_shelf sections[QS_MAX_SHELVES];
    double gain = qs_shelves_realise(shelves, sections);
    for (int k = 0; k < shelves->count; k++) {
        rows[k].keep[lane] = sections[k].keep;
        rows[k].feed[lane] = sections[k].feed;
        rows[k].from_band[lane] = sections[k].from_band;
        rows[k].from_low[lane] = sections[k].from_low;
    }
    return gain;
}

void qs_shelf_rows_clear(qs_shelf_row *rows, int count)
{
    for (int k = 0; k < count; k++) {
        memset(rows[k].band, 0, sizeof rows[k].band);
        memset(rows[k].low, 0, sizeof rows[k].low);
    }
}
