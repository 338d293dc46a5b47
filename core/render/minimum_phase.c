#include "render/minimum_phase.h"

#include "base/numbers.h"

#include <gsl/gsl_sf_dilog.h>

static const double steepest_fall = 0.1; /* from node to node, as far as the phase is concerned */

/* The integral from 0 to `distance` of Bode's weight, ln coth(|u| / 2) / pi. */
static double bode_integral(double distance)
{
    double y = exp(-fabs(distance));
    return copysign(QS_PI / 4 - (gsl_sf_dilog(y) - gsl_sf_dilog(-y)) / QS_PI, distance);
}

void qs_phase_rule_init(qs_phase_rule *rule, const double *log_frequencies, int count)
{
    *rule = (qs_phase_rule){count};
    for (int at = 0; at < count; at++) {
        for (int from = 0; from + 1 < count; from++) {
            double low = log_frequencies[from] - log_frequencies[at];
            double high = log_frequencies[from + 1] - log_frequencies[at];
            double weight = (bode_integral(high) - bode_integral(low)) / (high - low);
            rule->phase_per_level[at][from] -= weight;
            rule->phase_per_level[at][from + 1] += weight;
        }
    }
}

void qs_add_minimum_phase(const qs_phase_rule *rule, const double *sizes, double sign,
                          double complex *responses)
{
    double levels[QS_MAX_PHASE_NODES] = {0};
    double least = 0;
    for (int i = 0; i < rule->count; i++)
        levels[i] = least = QS_MAX(sizes[i], least * steepest_fall);
    for (int i = rule->count - 1; i >= 0; i--) {
        least = QS_MAX(levels[i], least * steepest_fall);
        levels[i] = logf((float)least + 1e-37F);
    }
    for (int i = 0; i < rule->count; i++) {
        double phase = 0;
        for (int from = 0; from < rule->count; from++)
            phase += rule->phase_per_level[i][from] * levels[from];
        responses[i] += sign * sizes[i] * (cosf((float)phase) + I * sinf((float)phase));
    }
}
