/* Multiplicative updates for the Kullback-Leibler divergence: Lee and Seung, "Algorithms for
 * non-negative matrix factorization" (2001). A bin counts by its share of the energy that is still
 * to come, as it does in the decay curve. With a fixed start and a fixed number of rounds, the
 * result changes smoothly with the echogram, and so does the sound when something moves. */
#include "late/field/blend.h"

#include <string.h>

enum { STEPS = QS_BLEND_STEPS, BINS = QS_BLEND_BINS, LANES = 8 };
enum { CELLS = QS_FEED_TAPS, ROUNDS = 20, GAIN_ROUNDS = 16 };

const int qs_blend_edges[BINS] = {0,   1,   2,   3,   4,   6,    8,    11,  14,  18,
                                  23,  29,  36,  44,  53,  62,   80,   104, 135, 175,
                                  230, 300, 400, 550, 800, 1200, 2000, 4000};

/* Errors more than 45 dB down count less and less. */
static const float negligible = 3e-5F;
/* Bands above this have little say in the profiles, which all bands share. */
static const double treble_hz = 5000;
static const float quick_cells = 8;
static const float tiny = 1e-20F;

typedef struct {
    float at[BINS][LANES];
} energies;

/* Works on up to eight bands at once. */
typedef struct {
    int count, bands[LANES];
    energies steps[QS_SLOPES][STEPS]; /* what is heard of unit energy in each */
    energies wanted, weights, ratios, heard[QS_SLOPES];
    float step_weights[QS_SLOPES][STEPS][LANES];
    float gains[QS_SLOPES][LANES], says[LANES];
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
static void respond(const double *lossless, double settled, double loss, int lane, energies *steps)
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
            steps[step].at[bin][lane] = (float)QS_MAX(left - later[step], 0);
            later[step] = left;
        }
    }
}

static void sum_products(const energies *a, const energies *b, int first_bin, float *restrict sums)
{
    float sum[LANES] = {0};
    for (int bin = first_bin; bin < BINS; bin++)
#pragma GCC unroll 2
        for (int lane = 0; lane < LANES; lane++)
            sum[lane] += a->at[bin][lane] * b->at[bin][lane];
    memcpy(sums, sum, sizeof sum);
}

static void play_profiles(fitter *restrict f, const qs_blend *restrict blend)
{
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int bin = 0; bin < BINS; bin++) {
            float sum[LANES] = {0};
            for (int step = 0; step < QS_MIN(bin + 1, STEPS); step++)
#pragma GCC unroll 2
                for (int lane = 0; lane < LANES; lane++)
                    sum[lane] += blend->profiles[slope][step] * f->steps[slope][step].at[bin][lane];
            memcpy(f->heard[slope].at[bin], sum, sizeof sum);
        }
}

static void compare(fitter *f)
{
    for (int bin = 0; bin < BINS; bin++)
#pragma GCC unroll 2
        for (int lane = 0; lane < LANES; lane++) {
            float heard = tiny;
            for (int slope = 0; slope < QS_SLOPES; slope++)
                heard += f->gains[slope][lane] * f->heard[slope].at[bin][lane];
            f->ratios.at[bin][lane] = f->weights.at[bin][lane] * f->wanted.at[bin][lane] / heard;
        }
}

static void update_gains(fitter *f, int rounds)
{
    float downs[QS_SLOPES][LANES];
    for (int slope = 0; slope < QS_SLOPES; slope++)
        sum_products(&f->heard[slope], &f->weights, 0, downs[slope]);
    for (int round = 0; round < rounds; round++) {
        compare(f);
        for (int slope = 0; slope < QS_SLOPES; slope++) {
            float ups[LANES];
            sum_products(&f->heard[slope], &f->ratios, 0, ups);
            for (int lane = 0; lane < LANES; lane++)
                f->gains[slope][lane] *= ups[lane] / (downs[slope][lane] + tiny);
        }
    }
}

/* Taking each factor to the power of 1.75 does the work of nearly two rounds. */
static void update_profiles(fitter *f, qs_blend *blend)
{
    compare(f);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int step = 0; step < STEPS; step++) {
            float ups[LANES];
            sum_products(&f->steps[slope][step], &f->ratios, step, ups);
            float up = 0, down = tiny;
            for (int lane = 0; lane < LANES; lane++) {
                float say = f->says[lane] * f->gains[slope][lane];
                up += say * ups[lane];
                down += say * f->step_weights[slope][step][lane];
            }
            float root = sqrtf(QS_MIN(up / down, 4));
            blend->profiles[slope][step] *= up / down * root * sqrtf(root);
        }
}

/* The fitter's bands are set, and the rest is zero. */
static void prepare(fitter *f, const qs_energies *wanted, const qs_slopes *slopes,
                    const qs_field_plan *plan, double loss_ms)
{
    for (int lane = 0; lane < f->count; lane++) {
        float remaining = negligible;
        for (int bin = BINS - 1; bin >= 0; bin--) {
            f->wanted.at[bin][lane] = wanted->at[bin][f->bands[lane]];
            f->weights.at[bin][lane] = 1 / (remaining + f->wanted.at[bin][lane] / 2);
            remaining += f->wanted.at[bin][lane];
        }
        f->says[lane] = (float)(1 / (1 + pow(slopes->band_hz[f->bands[lane]] / treble_hz, 4)));
    }
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        double lossless[CELLS];
        double settled = circulate(plan, slope, lossless);
        qs_curve decay = qs_field_decay(slopes, slope);
        for (int lane = 0; lane < f->count; lane++) {
            respond(lossless, settled, loss_ms / decay.values[f->bands[lane]], lane,
                    f->steps[slope]);
            f->gains[slope][lane] = 1;
        }
        for (int step = 0; step < STEPS; step++)
            sum_products(&f->steps[slope][step], &f->weights, step, f->step_weights[slope][step]);
    }
}

/* To begin with, each slope tries to play the echogram alone: every step gives what the ones
 * before it leave lacking. The quickest only plays the start. */
static void start_profiles(const fitter *f, qs_blend *blend)
{
    for (int slope = 0; slope < QS_SLOPES; slope++) {
        float *profile = blend->profiles[slope];
        for (int step = 0; step < STEPS; step++) {
            float wanted = 0, heard = 0, own = tiny;
            for (int lane = 0; lane < f->count; lane++) {
                wanted += f->says[lane] * f->wanted.at[step][lane];
                own += f->says[lane] * f->steps[slope][step].at[step][lane];
                for (int before = 0; before < step; before++)
                    heard +=
                        f->says[lane] * profile[before] * f->steps[slope][before].at[step][lane];
            }
            profile[step] = (QS_MAX(wanted - heard, 0.1F * wanted) / own + 1e-5F);
            if (slope == QS_SLOPES - 1)
                profile[step] *= expf((float)-qs_blend_edges[step] / quick_cells);
        }
    }
}

static void finish(fitter *f, qs_blend *blend)
{
    play_profiles(f, blend);
    update_gains(f, GAIN_ROUNDS);
    for (int slope = 0; slope < QS_SLOPES; slope++)
        for (int lane = 0; lane < f->count; lane++) {
            blend->gains[slope][f->bands[lane]] = f->gains[slope][lane];
            for (int bin = 0; bin < BINS; bin++)
                blend->heard[slope].at[bin][f->bands[lane]] = f->heard[slope].at[bin][lane];
        }
}

/* Eight bands, spread over all but the highest, shape the profiles. The others only get gains. */
void qs_blend_fit(qs_blend *blend, const qs_energies *wanted, const qs_slopes *slopes,
                  const qs_field_plan *plan, double rate_hz)
{
    double loss_ms = 2 * QS_LN_1000 * 1000 * plan->cell_frames / rate_hz;
    memset(blend, 0, sizeof *blend);
    int span = QS_MAX(slopes->band_count - 1, LANES);
    for (int pass = 0; pass < 2; pass++) {
        fitter f = {0};
        for (int band = 0; band < slopes->band_count; band++)
            if ((band < span && (band + 1) * LANES / span > band * LANES / span) == (pass == 0))
                f.bands[f.count++] = band;
        prepare(&f, wanted, slopes, plan, loss_ms);
        if (pass == 0)
            start_profiles(&f, blend);
        for (int round = 0; round < ROUNDS && pass == 0; round++) {
            play_profiles(&f, blend);
            update_gains(&f, 2);
            update_profiles(&f, blend);
        }
        finish(&f, blend);
    }
}
