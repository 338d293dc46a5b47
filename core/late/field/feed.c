#include "late/field/feed.h"

#include "base/denormal.h"
#include "late/field/directions.h"
#include "late/tail/shelves.h"

#include <string.h>

enum { BINS = QS_BLEND_BINS };

/* A tap plays what came since the one before, and the diffuser delays it further. */
static const double lag_cells = 1.6;
static const double thinning_cells = 8;
static const double least_tap = 1e-4; /* of a slope's energy */
static const double equaliser_range_db = 50;
/* Asked for more, the shelves miss the bands beside the slope as well. */
static const double steepest_db_per_octave = 15;

typedef struct {
    const qs_echogram *echogram;
    qs_field_plan plan;
    double rate_hz;
    qs_energies wanted;
    double totals[QS_ECHOGRAM_BANDS];
    qs_direction_bin directions[BINS];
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
        }
        later += energy;
    }
    f->totals[band] = remaining[0] = later;
    for (int bin = 0; bin < BINS && later > 0; bin++)
        f->wanted.at[bin][band] = (float)(QS_MAX(remaining[bin] - remaining[bin + 1], 0) / later);
}

/* Each bin takes the directions at its middle, between those of the echogram's two nearest. */
static void resample_arrivals(fitting *f, const double *edges_ms)
{
    const qs_echogram_bin *bins = f->echogram->bins;
    int last = f->echogram->bin_count - 1;
    for (int bin = 0, at = 0; bin < BINS; bin++) {
        double middle_ms = (edges_ms[bin] + edges_ms[QS_MIN(bin + 1, BINS - 1)]) / 2;
        while (at < last && bins[at].end_ms < middle_ms)
            at++;
        double from_ms = at ? bins[at - 1].end_ms : f->echogram->start_ms;
        float beyond = (float)qs_clamp((middle_ms - from_ms) / (bins[at].end_ms - from_ms), 0, 1);
        int other = beyond < 0.5F ? QS_MAX(at - 1, 0) : QS_MIN(at + 1, last);
        float share = fabsf(beyond - 0.5F);
        qs_arrival_add(&f->directions[bin].arrival, &bins[at].arrival, 1 - share);
        qs_arrival_add(&f->directions[bin].arrival, &bins[other].arrival, share);
    }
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
    for (int step = 1; step < 2 * db.count - 1; step++) {
        int band = step < db.count ? step : 2 * db.count - 2 - step; /* up, then down again */
        int before = step < db.count ? band - 1 : band + 1;
        double most_db = steepest_db_per_octave * fabs(log2(db.hz[band] / db.hz[before]));
        db.values[band] = QS_MAX(db.values[band], db.values[before] - most_db);
    }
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
    const float *profile = f->blend.profiles[slope];
    double gain = fit_equaliser(f, slope, feed->levels[slope]);
    double least = least_tap * profile_until(profile, QS_FEED_TAPS);
    double played = 0, carried = 0;
    for (int tap = 0, cell = feed->first_tap; tap < QS_FEED_TAPS; tap++, cell++) {
        double at =
            (double)qs_field_tap_delay(&f->plan, slope, cell) / f->plan.cell_frames - start_cells;
        /* Once the lines have begun to answer, one tap of each pair plays for both. Those that stay
         * feed lines on which the channels' weights are still uncorrelated, and feed them alike. */
        double thinned = qs_clamp(at / thinning_cells - 1, 0, 1);
        bool stays = __builtin_parity((unsigned)cell % QS_FIELD_LINES) == slope % 2;
        double until = at + (stays && cell % 2 == 0 ? thinned : 0);
        double energy =
            (stays ? 1 : 1 - thinned) * QS_MAX(profile_until(profile, until) - played, 0);
        played += energy;
        double weight = energy > least
                            ? sqrt(energy - least) * qs_field_grain(slope, cell, f->echogram->place)
                            : 0;
        feed->taps[slope][tap] = (float)weight;
        carried += weight * weight;
    }
    for (int tap = 0; tap < QS_FEED_TAPS && carried > 0; tap++)
        feed->taps[slope][tap] *= (float)sqrt(gain * played / carried);
}

/* By the middle bands, of which the echogram's directions are. */
static void set_directions(fitting *f, qs_late_feed *feed)
{
    const qs_slopes *slopes = &f->echogram->slopes;
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int bin = 0; bin < BINS; bin++) {
            double all = 0, first = 0;
            for (int band = 0; band < slopes->band_count; band++) {
                double hz = slopes->band_hz[band];
                double gain = energy_gain(f, slope, band) * (hz > 400 && hz < 5000 ? 1 : 0.02);
                all += gain * f->blend.heard[slope].at[bin][band];
                first += bin < QS_BLEND_STEPS ? gain * f->blend.profiles[slope][bin] : 0;
            }
            f->directions[bin].energies[slope] = QS_MAX(all - first, 0);
            f->directions[bin].energies[QS_SLOPES] += first;
        }
    qs_directions_fit(f->directions, feed->arriving);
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
    resample_arrivals(&f, edges_ms);
    qs_blend_fit(&f.blend, &f.wanted, &echogram->slopes, &f.plan, rate_hz);

    double start_cells =
        qs_clamp((echogram->start_ms - advance_ms) / cell_ms, 0, f.plan.cell_count - QS_FEED_TAPS);
    feed->first_tap = (int)start_cells;
    for (int slope = 0; slope < QS_SLOPES; slope++)
        set_taps(&f, slope, start_cells, feed);
    set_directions(&f, feed);
    qs_restore_float_mode(saved);
}
