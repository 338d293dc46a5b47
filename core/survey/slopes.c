/* A few decay times of which every response in the room is a blend: Gotz, Schlecht and Pulkki,
 * "Common-slope modeling of late reverberation" (2023). They are read off the zones' own decays:
 * the slowest ending, the quickest start, and the usual middle. */
#include "survey/parts.h"

#include <gsl/gsl_sort_double.h>
#include <string.h>

static const double highest_hz = 18000;

/* The decay of one zone's sound in one zone, or with `to` negative in the whole room. */
static void curve_of(const qs_survey_model *model, int band, int from, int to,
                     qs_decay_curve *curve)
{
    const qs_zones *zones = &model->zones;
    const qs_transfer *group = &model->groups[band / QS_TRANSFER_BANDS];
    int lane = band % QS_TRANSFER_BANDS;
    double energy[QS_SURVEY_BINS] = {0};
    for (int zone = QS_MAX(to, 0); zone < (to < 0 ? zones->count : to + 1); zone++)
        for (int bin = 0; bin < QS_SURVEY_BINS; bin++)
            energy[bin] += group->pairs[from * zones->count + zone].bins[bin].all[lane] *
                           zones->zones[zone].volume_m3;
    double loss = qs_survey_apply_air(model, model->edges_m, 0, 0,
                                      group->last_loss_per_m[from][lane], energy);
    qs_decay_curve_make(curve, model->edges_m, energy, loss);
}

static double quantile(double *values, int count, double share)
{
    gsl_sort(values, 1, (size_t)count);
    return values[(int)(share * (count - 1) + 0.5)];
}

static void find_band(qs_survey_model *model, int band)
{
    int count = model->zones.count;
    double endings[QS_MAX_ZONES], middles[QS_MAX_ZONES], starts[QS_MAX_ZONES];
    double wholes[QS_MAX_ZONES];
    for (int zone = 0; zone < count; zone++) {
        qs_decay_curve curve;
        curve_of(model, band, zone, -1, &curve);
        endings[zone] = qs_decay_curve_length(&curve, 25, 50);
        middles[zone] = qs_decay_curve_length(&curve, 3, 18);
        wholes[zone] = qs_decay_curve_length(&curve, 5, 35);
        curve_of(model, band, zone, zone, &curve);
        starts[zone] = qs_decay_curve_length(&curve, 1, 9);
    }
    double slow_m = QS_MAX(1.03 * quantile(endings, count, 0.8), model->free_path_m / 4);
    double quick_m = qs_clamp(quantile(starts, count, 0.04), slow_m / 30, slow_m / 2);
    model->slopes_m[0][band] = slow_m;
    model->slopes_m[1][band] =
        qs_clamp(0.95 * quantile(middles, count, 0.3), sqrt(slow_m * quick_m), 0.86 * slow_m);
    model->slopes_m[2][band] = quick_m;
    model->mean_decay_m[band] = quantile(wholes, count, 0.5);
}

/* By reciprocity, what a zone hears of the whole room is what the whole room hears of it. */
static void find_exposures(qs_survey_model *model)
{
    const qs_zones *zones = &model->zones;
    int band = model->middle_band;
    int bin = 0;
    while (bin < QS_SURVEY_BINS - 1 && model->edges_m[bin] < model->slopes_m[0][band] / 4)
        bin++;
    double mean = 0;
    for (int zone = 0; zone < zones->count; zone++) {
        qs_decay_curve curve;
        curve_of(model, band, zone, -1, &curve);
        mean += (model->exposures[zone] = curve.remaining[bin]) / zones->count;
    }
    for (int zone = 0; zone < zones->count; zone++)
        model->exposures[zone] = mean > 0 ? QS_MAX(model->exposures[zone] / mean, 1e-3) : 1;
}

void qs_survey_find_slopes(qs_survey_model *model)
{
    if (model->zones.count == 0)
        return;
    for (int band = 0; band < model->acoustics.band_count; band++)
        find_band(model, band);
    find_exposures(model);
}

/* Above the scene's bands the walls stay as they were, and the air's loss goes on rising with the
 * power of frequency that it had between the last two. */
int qs_survey_echogram_bands(const qs_acoustics *acoustics, qs_survey_band *bands)
{
    const double *hz = acoustics->band_hz;
    const double *air = acoustics->air_db_per_m;
    int last = acoustics->band_count - 1;
    int count = QS_MIN(last + 1, QS_ECHOGRAM_BANDS - QS_SURVEY_TREBLES);
    for (int i = 0; i < count; i++) {
        int band = count > 1 ? (i * last + (count - 1) / 2) / (count - 1) : 0;
        bands[i] = (qs_survey_band){band, hz[band], air[band]};
    }
    if (last == 0 || hz[last] > highest_hz / 1.5 || !(air[last] > air[last - 1]))
        return count;
    double power = QS_MIN(log(air[last] / air[last - 1]) / log(hz[last] / hz[last - 1]), 2);
    for (int i = 0; i < QS_SURVEY_TREBLES; i++) {
        double ratio = pow(highest_hz / hz[last], i ? 1 : 0.55);
        bands[count++] = (qs_survey_band){last, hz[last] * ratio, air[last] * pow(ratio, power)};
    }
    return count;
}

void qs_survey_slopes(const qs_survey_model *model, const qs_acoustics *acoustics,
                      qs_slopes *slopes)
{
    qs_survey_band bands[QS_ECHOGRAM_BANDS];
    double ms_per_m = 1000 / acoustics->speed_m_per_s;
    double reach_m = (model->geometry->closed ? 1.2 : 3) * model->geometry->size_m;
    for (int a = 0; a < model->zones.count; a++)
        for (int b = 0; b < a; b++)
            if (isfinite(model->routes_m[a][b]))
                reach_m = QS_MAX(reach_m, 1.3 * model->routes_m[a][b]);
    memset(slopes, 0, sizeof *slopes);
    slopes->band_count = qs_survey_echogram_bands(acoustics, bands);
    slopes->free_path_ms = model->free_path_m * ms_per_m;
    slopes->reach_ms = reach_m * ms_per_m;
    for (int i = 0; i < slopes->band_count; i++) {
        slopes->band_hz[i] = bands[i].hz;
        for (int k = 0; k < QS_SLOPES; k++) {
            double walls_m = model->slopes_m[k][bands[i].band];
            double length_m = walls_m / (1 + walls_m * bands[i].air_db_per_m / 60);
            slopes->t60_ms[k][i] = QS_MIN(length_m * ms_per_m, QS_SURVEY_MAX_T60_MS);
        }
    }
}

double qs_survey_apply_air(const qs_survey_model *model, const double *edges_m, double air_db_per_m,
                           double before_m, double loss_per_m, double *energy)
{
    const double longest_m = QS_SURVEY_MAX_T60_MS * 0.343;
    double air = air_db_per_m * QS_LN_1000 / 30;
    double walls = QS_MAX(loss_per_m, 1e-9 / model->free_path_m);
    for (int bin = 0; bin < QS_SURVEY_BINS && air > 0; bin++) {
        double width_m = edges_m[bin + 1] - edges_m[bin];
        if (energy[bin] != 0)
            energy[bin] *= exp(-air * (before_m + edges_m[bin])) * walls / (walls + air) *
                           expm1(-(walls + air) * width_m) / expm1(-walls * width_m);
    }
    return QS_MAX(walls + air, 2 * QS_LN_1000 / longest_m);
}
