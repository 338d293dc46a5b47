#include "qreverb/level.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <gsl/gsl_sf_bessel.h>

/* Bounds on the log response, in nepers. The presets stay below all three. */
#define MAX_SCATTERED 1.3 /* RMS of the part that adds in power */
#define MAX_ALIGNED 1.5   /* the part that adds in amplitude */
#define MAX_GROUP_AT_DC 4.0
#define LOWEST_HZ 20.0

#define MIN_WET_GAIN 0.05

/* Reflections sooner than this, such as those that jitter has pushed to one sample, are in phase
 * with the input at all the frequencies that count. */
#define IMMEDIATE_MS 0.3

/* Sums over a draw's gains. A cluster is the substates of one state. */
typedef struct {
    double immediate, collapsed, superposed, greatest_group;
    double squares, fourth_powers, cluster_products;
    double surviving; /* the mean share of an echo's power that `decay` leaves */
} gain_sums;

static gain_sums sum_gains(const qs_draw *draw)
{
    gain_sums sums = {0};
    double group = 0, immediate_ms = QS_MAX(IMMEDIATE_MS, 1000 / draw->rate_hz);
    for (int state = 0; state < draw->shape.states; state++) {
        qs_reflection reflections[QS_QREVERB_MAX_SUBSTATES];
        int count = qs_draw_reflections(draw, state, reflections);
        double cluster = 0;
        for (int i = 0; i < count; i++) {
            double gain = reflections[i].gain;
            double left = qs_loss_gain(draw->loss, reflections[i].delay_ms);
            sums.surviving += left * left / (count * draw->shape.states);
            if (reflections[i].delay_ms <= immediate_ms) {
                sums.immediate += gain;
                continue;
            }
            sums.squares += gain * gain;
            sums.fourth_powers += gain * gain * gain * gain;
            sums.cluster_products += 2 * gain * cluster;
            cluster += gain;
        }
        *(reflections[0].substate ? &sums.superposed : &sums.collapsed) += cluster;
        group = cluster + (state % QS_STATES_PER_GROUP ? group : 0);
        sums.greatest_group = QS_MAX(sums.greatest_group, group);
    }
    return sums;
}

/* How far normally distributed delays agree in phase, from 0 to 1. */
static double coherence(double deviation_ms, double hz)
{
    double radians = QS_TWO_PI * hz * deviation_ms / 1000;
    return radians < 8 ? exp(-radians * radians / 2) : 0;
}

/* The same for the states' times, whose folding at zero leaves an edge that falls as 1/f. */
static double folded_coherence(const qs_shape *shape, double hz)
{
    if (shape->spread_ms == 0)
        return 1;
    double z = QS_MIN(shape->mean_ms / shape->spread_ms, 8);
    double radians = QS_TWO_PI * hz * shape->spread_ms / 1000;
    double edge = sqrt(2 / QS_PI) * exp(-z * z / 2) / QS_MAX(radians, 1);
    return fmax(coherence(shape->spread_ms, hz), edge);
}

typedef struct {
    double aligned, scattered_power;
} log_response;

static log_response response_at(const gain_sums *sums, const qs_shape *shape, double hz)
{
    double states = folded_coherence(shape, hz), cluster = coherence(shape->jitter_ms, hz);
    double clustered = sums->squares + sums->cluster_products * cluster * cluster;
    /* A state is not aligned with itself, so its own power stays in the scattered part. */
    double sum = sums->collapsed + sums->superposed * cluster;
    return (log_response){states * sqrt(fmax(sum * sum - clustered, 0)), clustered};
}

static double restraint(const gain_sums *sums, const qs_shape *shape)
{
    log_response lowest = response_at(sums, shape, LOWEST_HZ);
    double excess = fmax(sqrt(lowest.scattered_power) / MAX_SCATTERED,
                         (lowest.aligned + sums->immediate) / MAX_ALIGNED);
    excess = fmax(excess, sums->greatest_group / MAX_GROUP_AT_DC);
    return 1 / fmax(excess, 1);
}

/* One comb passes 1 / (1 - a^2) = exp(a^2 + a^4 / 2 + ...) of the power, and aligned combs I0 of
 * twice their sum. Immediate ones are a plain gain. The input itself is then taken away. */
static double cascade_power(log_response response, const gain_sums *sums, double scale)
{
    double square = scale * scale, plain = exp(scale * sums->immediate);
    double swing = 2 * scale * fabs(response.aligned); /* GSL's unscaled I0 aborts on overflow */
    double delayed =
        exp(square * response.scattered_power + square * square * sums->fourth_powers / 2 + swing) *
        gsl_sf_bessel_I0_scaled(swing);
    return plain * plain * delayed - 2 * plain + 1;
}

static double taps_power(log_response response, const gain_sums *sums)
{
    return response.scattered_power + response.aligned * response.aligned +
           sums->immediate * sums->immediate;
}

/* Without loss, the combs would spread their power over about twice their mean delay, and the
 * sustain would go on at that rate for ever. */
static double sustained_share(const qs_draw *draw, const gain_sums *sums)
{
    if (draw->loss.overall == 0)
        return 0;
    double lasting = 1 / (2 * draw->loss.overall);
    return lasting / (lasting + 2 * fmax(qs_expected_delay_ms(&draw->shape), 1) * sums->surviving);
}

qs_level qs_level_of(const qs_draw *draw, qs_topology topology)
{
    static const double octaves_hz[] = {63, 125, 250, 500, 1000, 2000};
    const size_t octaves = QS_COUNT(octaves_hz);
    gain_sums sums = sum_gains(draw);
    bool cascade = topology == QS_TOPOLOGY_CASCADE;
    double scale = cascade ? restraint(&sums, &draw->shape) : 1, power = 0;
    for (size_t i = 0; i < octaves; i++) {
        log_response response = response_at(&sums, &draw->shape, octaves_hz[i]);
        power += cascade ? cascade_power(response, &sums, scale) : taps_power(response, &sums);
    }
    double gain = fmax(sqrt(fmax(power, 0) / (double)octaves), MIN_WET_GAIN);
    double sustained = fmin(sustained_share(draw, &sums), 0.999);
    return (qs_level){scale, gain / sqrt(1 - sustained), sustained};
}
