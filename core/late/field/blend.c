/* Multiplicative updates for the Kullback-Leibler divergence: Lee and Seung, "Algorithms for
 * non-negative matrix factorization" (2001). A bin counts by its share of the energy that is still
 * to come, as it does in the decay curve. With a fixed start and a fixed number of rounds, the
 * result changes smoothly with the echogram, and so does the sound when something moves. */
#include "late/field/blend.h"

#include <string.h>

enum { STEPS = QS_BLEND_STEPS, BINS = QS_BLEND_BINS, BANDS = QS_BLEND_BANDS };
enum { CELLS = QS_FEED_TAPS, ROUNDS = 24 };

const int qs_blend_edges[BINS] = {0,   1,   2,   3,   4,   6,    8,    11,  14,  18,
                                  23,  29,  36,  44,  53,  62,   80,   104, 135, 175,
                                  230, 300, 400, 550, 800, 1200, 2000, 4000};

/* Errors more than 55 dB down hardly count. */
static const float negligible = 3e-6F;
static const float tiny = 1e-20F;

typedef struct {
    qs_energies steps[QS_SLOPES][STEPS]; /* what is heard of unit energy in each */
    qs_energies weights, ratios;
    float step_weights[QS_SLOPES][STEPS][BANDS];
} fitter;

/* The energy that leaves the lines of a lossless network in each cell after an impulse, which is
 * heard itself in cell 0. Returns the value on which it settles. */
static double circulate(const qs_field_plan *plan, int slope, double *energy)
{
    double total = 0;
    memset(energy, 0, CELLS * sizeof *energy);
    energy[0] = 1;
    double returns[CELLS + 1] = {0};
    for (int line = 0; line < QS_FIELD_LINES; line++) {
        double cells = (double)plan->delays[slope][line] / plan->cell_frames;
        int whole = QS_MIN((int)cells, CELLS - 1);
        returns[whole] += (1 - (cells - floor(cells))) / QS_FIELD_LINES;
        returns[whole + 1] += (cells - floor(cells)) / QS_FIELD_LINES;
        total += cells;
    }
    for (int cell = 0; cell < CELLS; cell++)
        for (int later = cell + 1; later < CELLS; later++)
            energy[later] += energy[cell] * returns[later - cell];
    return QS_FIELD_LINES / total;
}

/* With S the impulse's energy summed backwards twice, a step from a to b leaves
 * (S(c - b + 1) - S(c - a + 1)) / (b - a) after cell c. */
static void respond(const double *lossless, double settled, double loss, int band,
                    qs_energies *steps)
{
    double kept = exp(-loss);
    double far = settled / pow(expm1(-loss), 2);
    double powers[CELLS + 1] = {1};
    for (int cell = 0; cell < CELLS; cell++)
        powers[cell + 1] = powers[cell] * kept;
    double twice[CELLS + 1];
    twice[CELLS] = far * powers[CELLS];
    double once = twice[CELLS] * (1 - kept);
    for (int cell = CELLS - 1; cell >= 0; cell--) {
        once += lossless[cell] * powers[cell];
        twice[cell] = twice[cell + 1] + once;
    }
    double later[STEPS] = {0};
    for (int bin = BINS - 1; bin >= 0; bin--) {
        int edge = qs_blend_edges[bin] + 1;
        double beyond = edge > CELLS ? far * exp(-loss * (edge - CELLS)) : 0;
        double sums[STEPS + 1];
        for (int step = 0; step <= STEPS; step++) {
            int cell = edge - qs_blend_edges[step];
            sums[step] = cell > CELLS ? beyond * powers[CELLS - qs_blend_edges[step]]
                         : cell >= 0  ? twice[cell]
                                      : twice[0] - cell * once;
        }
        for (int step = 0; step < STEPS && step <= bin; step++) {
            double left =
                (sums[step + 1] - sums[step]) / (qs_blend_edges[step + 1] - qs_blend_edges[step]);
            steps[step].at[bin][band] = (float)QS_MAX(left - later[step], 0);
            later[step] = left;
        }
    }
}

/* Filling each line for as long as it is gives a plain exponential. */
static void start_profile(const qs_field_plan *plan, int slope, double loss, float *profile)
{
    for (int step = 0; step < STEPS; step++) {
        double width = qs_blend_edges[step + 1] - qs_blend_edges[step];
        double filling = 0.2 * width;
        for (int line = 0; line < QS_FIELD_LINES; line++)
            filling += qs_clamp((double)plan->delays[slope][line] / plan->cell_frames -
                                    qs_blend_edges[step],
                                0, width);
        profile[step] = (float)(filling / QS_FIELD_LINES * exp(-loss * qs_blend_edges[step]));
    }
}

static void weigh_bins(const qs_energies *wanted, int band_count, qs_energies *weights)
{
    for (int band = 0; band < band_count; band++) {
        float remaining = negligible;
        for (int bin = BINS - 1; bin >= 0; bin--) {
            weights->at[bin][band] = 1 / (remaining + wanted->at[bin][band] / 2);
            remaining += wanted->at[bin][band];
        }
    }
}

static void sum_products(const qs_energies *a, const qs_energies *b, int first_bin,
                         float *restrict sums)
{
    float sum[BANDS] = {0};
    for (int bin = first_bin; bin < BINS; bin++)
#pragma GCC unroll 4
        for (int band = 0; band < BANDS; band++)
            sum[band] += a->at[bin][band] * b->at[bin][band];
    memcpy(sums, sum, sizeof sum);
}

static void play_profiles(const fitter *restrict f, qs_blend *restrict blend)
{
    memset(blend->heard, 0, sizeof blend->heard);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int step = 0; step < STEPS; step++) {
            float energy = blend->profiles[slope][step];
            float *heard = blend->heard[slope].at[0];
            const float *of_step = f->steps[slope][step].at[0];
            for (int i = step * BANDS; i < BINS * BANDS; i++)
                heard[i] += energy * of_step[i];
        }
}

static void compare(fitter *restrict f, const qs_blend *blend, const qs_energies *wanted)
{
    for (int bin = 0; bin < BINS; bin++)
        for (int band = 0; band < BANDS; band++) {
            float heard = tiny;
            for (int slope = 0; slope < QS_SLOPES; slope++)
                heard += blend->gains[slope][band] * blend->heard[slope].at[bin][band];
            f->ratios.at[bin][band] = f->weights.at[bin][band] * wanted->at[bin][band] / heard;
        }
}

static void update_gains(fitter *f, qs_blend *blend, const qs_energies *wanted)
{
    compare(f, blend, wanted);
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        float up[BANDS], down[BANDS];
        sum_products(&blend->heard[slope], &f->ratios, 0, up);
        sum_products(&blend->heard[slope], &f->weights, 0, down);
        for (int band = 0; band < BANDS; band++)
            blend->gains[slope][band] *= up[band] / (down[band] + tiny);
    }
}

static void update_profiles(fitter *f, qs_blend *blend, const qs_energies *wanted)
{
    compare(f, blend, wanted);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int step = 0; step < STEPS; step++) {
            float ups[BANDS];
            sum_products(&f->steps[slope][step], &f->ratios, step, ups);
            float up = 0, down = tiny;
            for (int band = 0; band < BANDS; band++) {
                up += blend->gains[slope][band] * ups[band];
                down += blend->gains[slope][band] * f->step_weights[slope][step][band];
            }
            blend->profiles[slope][step] *= up / down;
        }
}

static void prepare(fitter *f, qs_blend *blend, const qs_slopes *slopes, int slope,
                    const qs_field_plan *plan, double rate_hz)
{
    double lossless[CELLS];
    double settled = circulate(plan, slope, lossless);
    double loss_ms = 2 * QS_LN_1000 * 1000 * plan->cell_frames / rate_hz;
    qs_curve decay = qs_field_decay(slopes, slope);
    for (int band = 0; band < decay.count; band++) {
        respond(lossless, settled, loss_ms / decay.values[band], band, f->steps[slope]);
        blend->gains[slope][band] = 1;
    }
    start_profile(plan, slope, loss_ms / qs_curve_at(&decay, 1000), blend->profiles[slope]);
    for (int step = 0; step < STEPS; step++)
        sum_products(&f->steps[slope][step], &f->weights, step, f->step_weights[slope][step]);
}

void qs_blend_fit(qs_blend *blend, const qs_energies *wanted, const qs_slopes *slopes,
                  const qs_field_plan *plan, double rate_hz)
{
    fitter f = {0};
    memset(blend, 0, sizeof *blend);
    weigh_bins(wanted, slopes->band_count, &f.weights);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        prepare(&f, blend, slopes, slope, plan, rate_hz);
    for (int round = 0;; round++) {
        play_profiles(&f, blend);
        update_gains(&f, blend, wanted);
        update_gains(&f, blend, wanted);
        if (round == ROUNDS)
            return;
        update_profiles(&f, blend, wanted);
    }
}
