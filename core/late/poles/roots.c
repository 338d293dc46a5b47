#include "late/poles/roots.h"

#include "base/memory.h"
#include "base/random.h"
#include "late/network/winding.h"
#include "late/poles/repulsion.h"

#include <float.h>

enum {
    MAX_SWEEPS = 3000,
    SWEEPS_BEFORE_AXIS_SPLIT = 5, /* then pairs near the real axis split */
    SWEEPS_BEFORE_SPLIT = 40,     /* then all do */
    FEW_ESTIMATES = 12            /* for these, exact sums cost less than a new tree */
};

typedef struct {
    qs_roots *roots;
    qs_resolvent *loop;
    qs_repulsion *repulsion;
    qs_random random;
    int *active; /* the estimates still moving; of a pair, one */
    int active_count;
    double least_radius, spacing;
    double blend; /* from 0 for the largest gains to 1 for each frequency's own */
    qs_task *task;
    qs_error *error;
} solver;

static double complex jitter(solver *s, double size)
{
    return size * cexp(I * QS_TWO_PI * qs_random_uniform(&s->random));
}

static void tune(const solver *s, double complex z)
{
    if (s->blend == 0)
        return;
    double largest[QS_MAX_LINES];
    qs_network_largest_gains(s->loop->network, largest);
    qs_resolvent_tune(s->loop, z);
    for (int i = 0; i < s->loop->network->lines && s->blend < 1; i++)
        s->loop->gains[i] = largest[i] * pow(s->loop->gains[i] / largest[i], s->blend);
}

/* The smallest circle on which rounding does not yet drown p. */
static double deepest_radius(qs_resolvent *loop, int attempt)
{
    double depth = 1.0 / loop->network->longest;
    while (1.25 * depth * loop->network->longest < 230) {
        qs_resolvent_at(loop, cexp(qs_complex(-1.25 * depth, 1.2345)));
        if (!(loop->closeness < pow(100, 5 - attempt)))
            break;
        depth *= 1.25;
    }
    return exp(-depth);
}

/* Sets aside the roots at zero, and finds the geometric mean of the others' radii. */
static bool measure(solver *s, int attempt, double *radius)
{
    const qs_network *network = s->loop->network;
    qs_resolvent_at(s->loop, 0);
    double log_product = creal(qs_resolvent_log_determinant(s->loop));
    if (!(s->loop->closeness < 1e11)) {
        s->least_radius = deepest_radius(s->loop, attempt);
        qs_winding winding =
            qs_wind(s->loop, s->least_radius, 100.0 * network->order + 1e4, s->task);
        if (winding.end != QS_WINDING_DONE || winding.inside < 0 || winding.inside > network->order)
            return qs_fail(s->error, "the mix is singular, and its poles could not be counted");
        s->roots->at_zero = winding.inside;
        log_product = winding.mean_log_size - winding.inside * log(s->least_radius);
    }
    s->roots->count = network->order - s->roots->at_zero;
    s->spacing = QS_TWO_PI / QS_MAX(s->roots->count, 1);
    *radius = exp(log_product / QS_MAX(s->roots->count, 1));
    return true;
}

static void start_on_circle(solver *s, double radius, int attempt)
{
    qs_roots *roots = s->roots;
    for (int k = 0; 2 * k < roots->count; k++) {
        int twin = roots->count - 1 - k;
        double complex offset = jitter(s, s->spacing * (attempt ? 0.3 : 0.05));
        roots->points[k] = radius * cexp(qs_complex(0, (k + 0.5) * s->spacing) + offset);
        roots->points[twin] = conj(roots->points[k]);
        roots->paired[k] = roots->paired[twin] = k != twin;
    }
}

/* Near a root of multiplicity m the slope is m / distance and the curvature -m / distance^2, once
 * the slope that a ring of roots gives by itself is taken off. */
static double complex multiplicity_seen(const solver *s, double complex *log_distance)
{
    double complex slope = s->loop->slope - s->roots->at_zero - s->roots->count / 2.0;
    *log_distance = -qs_times(slope, qs_reciprocal(s->loop->curvature));
    return qs_times(slope, *log_distance);
}

/* p'/p less the field of the other estimates. Where the two nearly cancel, the estimate has far to
 * go, and the field is summed more exactly. */
static double complex deflate(const solver *s, int k, double complex log_derivative, double opening,
                              qs_repulsion_sum *field, double reach)
{
    *field = qs_repulsion_at(s->repulsion, k, opening, reach);
    double doubt = 20 * pow(opening, 6) * s->roots->count * (opening > 0.1 ? 0.1 : 1);
    if (qs_abs_squared(log_derivative - field->sum) < doubt * doubt)
        return deflate(s, k, log_derivative, opening > 0.1 ? 0.08 : 0, field, reach);
    return log_derivative - field->sum;
}

static void move(solver *s, int k, double complex to)
{
    qs_roots *roots = s->roots;
    double radius = sqrt(qs_abs_squared(to));
    double farthest = 1 + s->spacing / 4;
    if (radius > farthest || radius < s->least_radius)
        to *= qs_clamp(radius, s->least_radius, farthest) / (radius + 1e-300);
    roots->points[k] = to;
    qs_repulsion_move(s->repulsion, k, to);
    if (roots->paired[k]) {
        roots->points[roots->count - 1 - k] = conj(to);
        qs_repulsion_move(s->repulsion, roots->count - 1 - k, conj(to));
    }
}

/* One step for one estimate; true once it has arrived. */
static bool step(solver *s, int k, double opening)
{
    double complex z = s->roots->points[k];
    tune(s, z);
    qs_resolvent_at(s->loop, z);
    double complex slope = s->loop->slope - s->roots->at_zero;
    double newton = 1 / sqrt(qs_abs_squared(slope)); /* relative to |z| */
    double rounding = DBL_EPSILON * (s->loop->network->longest + 4);
    if (newton < DBL_EPSILON || (s->loop->closeness * rounding > 0.5 && newton < s->spacing / 50))
        return true;

    double complex log_distance;
    double complex seen = multiplicity_seen(s, &log_distance);
    double multiplicity = round(creal(seen));
    bool clear = qs_abs_squared(seen - multiplicity) < 0.01;
    bool repeated = clear && multiplicity > 1 && multiplicity <= s->loop->network->lines;
    double reach = repeated ? 2.5 * cabs(z * log_distance) : 0;
    qs_repulsion_sum field;
    double complex deflated =
        deflate(s, k, qs_times(slope, qs_reciprocal(z)), opening, &field, reach);

    /* At a repeated root the iteration crawls; if there is room there, go most of the way. */
    double complex to = repeated && field.crowd < multiplicity ? z * cexp(-log_distance * 0.95)
                                                               : z - qs_reciprocal(deflated);
    move(s, k, isfinite(qs_abs_squared(to)) ? to : z + jitter(s, s->spacing));
    return clear && multiplicity == 1 &&
           newton * newton * qs_abs_squared(z) < 1e-12 * field.nearest_squared;
}

static void split_pairs(solver *s, int sweep)
{
    qs_roots *roots = s->roots;
    for (int a = s->active_count - 1; a >= 0 && sweep >= SWEEPS_BEFORE_AXIS_SPLIT; a--) {
        int k = s->active[a];
        double height = fabs(cimag(roots->points[k]));
        bool last_ones = sweep >= SWEEPS_BEFORE_SPLIT || s->active_count <= FEW_ESTIMATES;
        if (!roots->paired[k] || (!last_ones && height > 2 * s->spacing))
            continue;
        int twin = roots->count - 1 - k;
        roots->paired[k] = roots->paired[twin] = false;
        s->active[s->active_count++] = twin;
        move(s, twin, roots->points[twin] + jitter(s, 0.1 * fmin(height, 0.01 * s->spacing)));
    }
}

static bool converge(solver *s, double progress_from, double progress_to)
{
    qs_roots *roots = s->roots;
    s->active_count = 0;
    for (int k = 0; k < roots->count; k++)
        if (2 * k < roots->count || !roots->paired[k])
            s->active[s->active_count++] = k;

    double work = 0;
    double usual_work = 4.0 * s->active_count;
    for (int sweep = 0; s->active_count && sweep < MAX_SWEEPS; sweep++) {
        bool few = s->active_count <= FEW_ESTIMATES;
        if (!few || !sweep)
            qs_repulsion_build(s->repulsion, roots->points);
        int left = 0;
        for (int a = 0; a < s->active_count; a++) {
            work++;
            double done = work / (work + usual_work);
            if (!qs_task_continue(s->task, progress_from + done * (progress_to - progress_from),
                                  s->error))
                return false;
            if (!step(s, s->active[a], few ? 0 : 0.45))
                s->active[left++] = s->active[a];
        }
        s->active_count = left;
        split_pairs(s, sweep);
    }
    return !s->active_count ||
           qs_fail(s->error, "%d poles did not settle%s", s->active_count,
                   s->blend > 0 ? "; the gains differ too much between bands for lines this short"
                                : "");
}

/* Moves each root inwards as the loss at its frequency grows by `share` of its excess over the
 * least. For loss in proportion to length, that is exact. */
static void predict(solver *s, double share, double nudge)
{
    const qs_network *network = s->loop->network;
    double largest = -INFINITY;
    for (int band = 0; band < network->loss.count; band++)
        largest = fmax(largest, qs_network_log_gain(network, network->loss.hz[band]));
    qs_roots *roots = s->roots;
    for (int k = 0; k < roots->count; k++) {
        double excess = qs_network_log_gain(network, qs_frequency_of(network, roots->points[k]));
        double complex moved =
            roots->points[k] * cexp(share * (excess - largest) + jitter(s, nudge));
        bool follows = roots->paired[k] && 2 * k >= roots->count;
        roots->points[k] = follows ? conj(roots->points[roots->count - 1 - k]) : moved;
    }
}

static bool solve(solver *s)
{
    const qs_network *network = s->loop->network;
    bool banded = !qs_curve_is_flat(&network->loss);
    int stages = 0;
    if (banded && network->loss_kind == QS_LOSS_GAINS) {
        double ratio = qs_curve_min(&network->loss) / qs_curve_max(&network->loss);
        stages = (int)ceil(-log(fmax(ratio, 1e-6)));
    }
    if (!converge(s, 0, 1.0 / (stages + 1)))
        return false;
    s->least_radius = banded ? 0 : s->least_radius;
    if (banded && !stages)
        predict(s, 1, 0);
    for (int stage = 1; stage <= stages; stage++) {
        s->blend = (double)stage / stages;
        predict(s, 1.0 / stages, 0.01 * s->spacing);
        if (!converge(s, (double)stage / (stages + 1), (stage + 1.0) / (stages + 1)))
            return false;
    }
    return true;
}

bool qs_roots_find(qs_roots *roots, qs_resolvent *loop, int attempt, qs_task *task, qs_error *error)
{
    solver s = {roots, loop, .random = qs_random_start(0, attempt), .task = task, .error = error};
    *roots = (qs_roots){0};
    qs_network_largest_gains(loop->network, loop->gains);
    double radius;
    if (!measure(&s, attempt, &radius))
        return false;
    roots->points = qs_alloc(roots->count, sizeof *roots->points, error);
    roots->paired = qs_alloc(roots->count, sizeof *roots->paired, error);
    s.active = qs_alloc(roots->count, sizeof *s.active, error);
    s.repulsion = qs_repulsion_new(roots->count, error);
    bool found = roots->points && roots->paired && s.active && s.repulsion;
    if (found) {
        start_on_circle(&s, radius, attempt);
        found = solve(&s);
    }
    qs_free(s.active);
    qs_repulsion_free(s.repulsion);
    return found;
}

void qs_roots_free(qs_roots *roots)
{
    qs_free(roots->points);
    qs_free(roots->paired);
    *roots = (qs_roots){0};
}
