#include "late/field/feed.h"

#include "base/denormal.h"
#include "dsp/sphere.h"
#include "late/field/blend.h"
#include "late/tail/shelves.h"

#include <string.h>

enum { BINS = QS_BLEND_BINS, DIRECTIONS = QS_FEED_DIRECTIONS, MOMENTS = 9, DIRECTION_ROUNDS = 12 };

/* A tap plays what came since the one before, and the diffuser delays it further. */
static const double lag_cells = 1;
static const double equaliser_range_db = 80;
static const double steepest_db = 18; /* from band to band */

typedef struct {
    const qs_echogram *echogram;
    qs_field_plan plan;
    double rate_hz;
    qs_energies wanted;
    double totals[QS_ECHOGRAM_BANDS];
    qs_arrival arrivals[BINS];
    qs_blend blend;
} fitting;

/* How fast a bin's energy falls, per ms: as between its neighbours, within what the room can do. */
static double loss_within(const qs_echogram *echogram, int bin, int band)
{
    double slowest = 2 * QS_LN_1000 / QS_MAX(echogram->slopes.t60_ms[0][band], 1);
    if (bin + 2 >= echogram->bin_count)
        return slowest;
    if (bin < 2)
        return 0;
    const qs_echogram_bin *b = &echogram->bins[bin];
    double before = b[-1].energy[band] / (b[-1].end_ms - b[-2].end_ms);
    double after = b[1].energy[band] / (b[1].end_ms - b->end_ms);
    double apart_ms = (b[1].end_ms + b->end_ms - b[-1].end_ms - b[-2].end_ms) / 2;
    return qs_clamp(log((before + 1e-30) / (after + 1e-30)) / apart_ms, 0, 30 * slowest);
}

/* The energy that is still to come at each of the blend's edges. */
static void resample_band(fitting *f, int band, const double *edges_ms)
{
    const qs_echogram *echogram = f->echogram;
    double remaining[BINS + 1] = {0};
    double later = 0;
    int edge = BINS - 1;
    for (int bin = echogram->bin_count - 1; bin >= 0; bin--) {
        double energy = echogram->bins[bin].energy[band];
        double from_ms = bin ? echogram->bins[bin - 1].end_ms : echogram->start_ms;
        double width_ms =
            bin == echogram->bin_count - 1 ? HUGE_VAL : echogram->bins[bin].end_ms - from_ms;
        for (; edge > 0 && edges_ms[edge] >= from_ms; edge--) {
            double loss = energy > 0 ? QS_MAX(loss_within(echogram, bin, band), 1e-9) : 0;
            double gone = energy > 0
                              ? expm1(-loss * (edges_ms[edge] - from_ms)) / expm1(-loss * width_ms)
                              : 0;
            remaining[edge] = later + energy * (1 - qs_clamp(gone, 0, 1));
            f->arrivals[edge] = echogram->bins[bin].arrival;
        }
        later += energy;
    }
    f->arrivals[0] = echogram->bins[0].arrival;
    f->totals[band] = remaining[0] = later;
    for (int bin = 0; bin < BINS && later > 0; bin++)
        f->wanted.at[bin][band] = (float)(QS_MAX(remaining[bin] - remaining[bin + 1], 0) / later);
}

static double energy_gain(const fitting *f, int slope, int band)
{
    return f->blend.gains[slope][band] * f->totals[band];
}

/* The equaliser only cuts, so that it cannot overshoot as it glides beside the taps. Returns the
 * energy gain that is left for those. */
static double fit_equaliser(const fitting *f, int slope, float *levels)
{
    qs_curve db = qs_field_decay(&f->echogram->slopes, slope);
    for (int band = 0; band < db.count; band++)
        db.values[band] = 10 * log10(energy_gain(f, slope, band) + 1e-30);
    double top_db = qs_curve_max(&db);
    for (int band = 0; band < db.count; band++)
        db.values[band] = QS_MAX(db.values[band] - top_db, -equaliser_range_db);
    for (int band = 0; band < db.count; band++)
        for (int other = 0; other < db.count; other++)
            db.values[band] =
                QS_MAX(db.values[band], db.values[other] - steepest_db * fabs(1.0 * band - other));
    qs_shelves shelves;
    qs_shelves_fit(&shelves, &db, QS_FIT_CENTRES, INFINITY, f->rate_hz);
    levels[0] = (float)log(shelves.gain);
    for (int k = 0; k < shelves.count; k++)
        levels[k + 1] = (float)log(shelves.steps[k]);
    return top_db > -290 ? pow(10, top_db / 10) : 0;
}

static double profile_until(const float *profile, double cells)
{
    double sum = 0;
    for (int step = 0; step < QS_BLEND_STEPS && cells > qs_blend_edges[step]; step++)
        sum += profile[step] * QS_MIN(1, (cells - qs_blend_edges[step]) /
                                             (qs_blend_edges[step + 1] - qs_blend_edges[step]));
    return sum;
}

static void set_taps(const fitting *f, int slope, double start_cells, qs_late_feed *feed)
{
    double gain = fit_equaliser(f, slope, feed->levels[slope]);
    double before = 0;
    for (int tap = 0; tap < QS_FEED_TAPS; tap++) {
        double cells = (double)qs_field_tap_delay(&f->plan, slope, feed->first_tap + tap) /
                       f->plan.cell_frames;
        double until = profile_until(f->blend.profiles[slope], cells - start_cells);
        feed->taps[slope][tap] = (float)sqrt(gain * QS_MAX(until - before, 0));
        before = until;
    }
}

typedef struct {
    float of[MOMENTS][DIRECTIONS];
} direction_table;

static void tabulate_directions(direction_table *table)
{
    for (int d = 0; d < DIRECTIONS; d++) {
        double u[3];
        qs_sphere_point(d, DIRECTIONS, 0, u);
        const double moments[MOMENTS] = {u[0],        u[1],        u[2],
                                         u[0] * u[0], u[1] * u[1], u[2] * u[2],
                                         u[0] * u[1], u[0] * u[2], u[1] * u[2]};
        for (int i = 0; i < MOMENTS; i++)
            table->of[i][d] = (float)moments[i];
    }
}

/* Shares that are nowhere negative and have the wanted moments. Each round multiplies them by the
 * correction that would be exact for an even field. */
static void spread_over_directions(const direction_table *table, const double *wanted,
                                   float *shares)
{
    static const float pulls[MOMENTS] = {3, 3, 3, 7.5F, 7.5F, 7.5F, 15, 15, 15};
    for (int d = 0; d < DIRECTIONS; d++)
        shares[d] = 1.0F / DIRECTIONS;
    for (int round = 0; round < DIRECTION_ROUNDS; round++) {
        float change[DIRECTIONS] = {0};
        for (int i = 0; i < MOMENTS; i++) {
            float moment = 0;
            for (int d = 0; d < DIRECTIONS; d++)
                moment += shares[d] * table->of[i][d];
            float pull = 0.6F * pulls[i] * ((float)wanted[i] - moment);
            for (int d = 0; d < DIRECTIONS; d++)
                change[d] += pull * (table->of[i][d] - moment);
        }
        float sum = 0;
        for (int d = 0; d < DIRECTIONS; d++)
            sum += shares[d] *= change[d] > 0 ? 1 + change[d] : 1 / (1 - change[d]);
        for (int d = 0; d < DIRECTIONS; d++)
            shares[d] /= sum;
    }
}

static void add_arrival(double *sums, const qs_arrival *arrival, double energy)
{
    for (int i = 0; i < MOMENTS; i++)
        sums[i] += energy * (i < 3 ? arrival->flow[i] : arrival->spread[i - 3]);
    sums[MOMENTS] += energy;
}

static void set_directions(const fitting *f, qs_late_feed *feed)
{
    const qs_slopes *slopes = &f->echogram->slopes;
    double sums[QS_FEED_PARTS][MOMENTS + 1] = {{0}};
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int bin = 0; bin < BINS; bin++) {
            double all = 0, first = 0;
            for (int band = 0; band < slopes->band_count; band++) {
                double hz = slopes->band_hz[band];
                double gain = energy_gain(f, slope, band) * (hz > 400 && hz < 5000 ? 1 : 0.02);
                all += gain * f->blend.heard[slope].at[bin][band];
                first += bin < QS_BLEND_STEPS ? gain * f->blend.profiles[slope][bin] : 0;
            }
            add_arrival(sums[slope], &f->arrivals[bin], QS_MAX(all - first, 0));
            add_arrival(sums[QS_SLOPES], &f->arrivals[bin], first);
        }
    direction_table table;
    tabulate_directions(&table);
    for (int part = 0; part < QS_FEED_PARTS; part++) {
        double energy = sums[part][MOMENTS];
        if (!(energy > 0))
            continue;
        for (int i = 0; i < MOMENTS; i++)
            sums[part][i] /= energy;
        spread_over_directions(&table, sums[part], feed->arriving[part]);
        for (int d = 0; d < DIRECTIONS; d++)
            feed->arriving[part][d] *= (float)energy;
    }
}

/* Slopes that are nearly as slow as the slowest belong to the same part of the room. */
static void set_exposures(const qs_echogram *echogram, qs_late_feed *feed)
{
    qs_curve slowest = qs_field_decay(&echogram->slopes, 0);
    double exposure = echogram->exposure > 0 ? qs_clamp(echogram->exposure, 1e-3, 30) : 1;
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        qs_curve decay = qs_field_decay(&echogram->slopes, slope);
        double ratio = qs_curve_at(&decay, 1000) / qs_curve_at(&slowest, 1000);
        feed->exposure[slope] = (float)pow(exposure, qs_clamp((ratio - 0.3) / 0.4, 0, 1) / 2);
    }
}

void qs_late_feed_fit(qs_late_feed *feed, const qs_echogram *echogram, double advance_ms,
                      double rate_hz)
{
    memset(feed, 0, sizeof *feed);
    feed->room = qs_field_fingerprint(&echogram->slopes, rate_hz);
    set_exposures(echogram, feed);
    if (echogram->bin_count == 0)
        return;
    qs_float_mode saved = qs_flush_denormals();
    fitting f = {echogram, .rate_hz = rate_hz};
    qs_field_plan_make(&f.plan, &echogram->slopes, rate_hz);
    double cell_ms = 1000 * f.plan.cell_frames / rate_hz;
    double edges_ms[BINS];
    for (int bin = 0; bin < BINS; bin++)
        edges_ms[bin] = echogram->start_ms + (qs_blend_edges[bin] + lag_cells) * cell_ms;
    for (int band = 0; band < echogram->slopes.band_count; band++)
        resample_band(&f, band, edges_ms);
    qs_blend_fit(&f.blend, &f.wanted, &echogram->slopes, &f.plan, rate_hz);

    double start_cells =
        qs_clamp((echogram->start_ms - advance_ms) / cell_ms, 0, f.plan.cell_count - QS_FEED_TAPS);
    feed->first_tap = (int)start_cells;
    for (int slope = 0; slope < QS_SLOPES; slope++)
        set_taps(&f, slope, start_cells, feed);
    set_directions(&f, feed);
    qs_restore_float_mode(saved);
}
