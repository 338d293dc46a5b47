/* The length is convex in the places along the edges, and its Hessian tridiagonal, so Newton's
 * method, projected onto the edges' ends, takes a few steps. */
#include "early/diffraction/taut.h"

#include "base/numbers.h"

enum { MAX_STEPS = 24, MAX_HALVINGS = 12 };

typedef struct {
    int count;
    qs_vec3 starts[QS_TAUT_MAX_EDGES], axes[QS_TAUT_MAX_EDGES];
    double lengths_m[QS_TAUT_MAX_EDGES], along_m[QS_TAUT_MAX_EDGES];
    double rounding_m; /* smooths the kink where two points meet at a corner */
    qs_vec3 *points;
} thread;

static double leg_m(const thread *t, int leg)
{
    qs_vec3 way = qs_vec3_sub(t->points[leg + 1], t->points[leg]);
    return sqrt(qs_vec3_dot(way, way) + t->rounding_m * t->rounding_m);
}

/* Places the points, and returns the length. */
static double lay(thread *t, const double *along_m)
{
    double length_m = 0;
    for (int i = 0; i < t->count; i++) {
        t->points[i + 1] = qs_vec3_step(t->starts[i], t->axes[i], along_m[i]);
        length_m += leg_m(t, i);
    }
    return length_m + leg_m(t, t->count);
}

/* Returns how much shorter the step promises to make the thread, doubled. */
static double newton_step(const thread *t, double *step)
{
    double slope[QS_TAUT_MAX_EDGES] = {0};
    double diagonal[QS_TAUT_MAX_EDGES] = {0};
    double coupling[QS_TAUT_MAX_EDGES + 1] = {0}; /* of points i - 1 and i */
    for (int leg = 0; leg <= t->count; leg++) {
        double per_m = 1 / leg_m(t, leg);
        qs_vec3 unit = qs_vec3_scale(qs_vec3_sub(t->points[leg + 1], t->points[leg]), per_m);
        double cosines[2] = {0, 0};
        for (int side = 0, i = leg - 1; side < 2; side++, i++) {
            if (i < 0 || i == t->count)
                continue;
            cosines[side] = qs_vec3_dot(t->axes[i], unit);
            slope[i] += side ? cosines[side] : -cosines[side];
            diagonal[i] += (1 + 1e-12 - cosines[side] * cosines[side]) * per_m;
        }
        if (leg > 0 && leg < t->count)
            coupling[leg] =
                (cosines[0] * cosines[1] - qs_vec3_dot(t->axes[leg - 1], t->axes[leg])) * per_m;
    }
    for (int i = 0; i < t->count; i++) {
        if (slope[i] > 0 ? t->along_m[i] <= 0 : t->along_m[i] >= t->lengths_m[i])
            slope[i] = coupling[i] = coupling[i + 1] = 0;
        step[i] = -slope[i];
        if (i > 0) {
            double factor = coupling[i] / diagonal[i - 1];
            diagonal[i] -= factor * coupling[i];
            step[i] -= factor * step[i - 1];
        }
    }
    double promise_m = 0;
    for (int i = t->count - 1; i >= 0; i--) {
        step[i] = (step[i] - (i + 1 < t->count ? coupling[i + 1] * step[i + 1] : 0)) / diagonal[i];
        promise_m -= slope[i] * step[i];
    }
    return promise_m;
}

/* False once no step makes it shorter. */
static bool tighten(thread *t, double *length_m)
{
    double step[QS_TAUT_MAX_EDGES];
    if (!(newton_step(t, step) > 1e-14 * *length_m))
        return false;
    double share = 1;
    for (int halving = 0; halving < MAX_HALVINGS; halving++) {
        double along_m[QS_TAUT_MAX_EDGES];
        for (int i = 0; i < t->count; i++)
            along_m[i] = qs_clamp(t->along_m[i] + share * step[i], 0, t->lengths_m[i]);
        double tried_m = lay(t, along_m);
        if (tried_m < *length_m) {
            *length_m = tried_m;
            for (int i = 0; i < t->count; i++)
                t->along_m[i] = along_m[i];
            return true;
        }
        share /= 3;
    }
    return false;
}

double qs_pull_taut(const qs_geometry *geometry, const int *edges, int count, qs_vec3 *points)
{
    thread t = {.count = count, .rounding_m = geometry->tolerance_m / 4, .points = points};
    for (int i = 0; i < count; i++) {
        const qs_edge *edge = &geometry->edges[edges[i]];
        t.starts[i] = edge->start;
        t.axes[i] = qs_vec3_cross(edge->tangent, edge->normal);
        t.lengths_m[i] = qs_vec3_distance(edge->start, edge->end);
        t.along_m[i] =
            qs_taut_apex_m(t.starts[i], t.axes[i], t.lengths_m[i], points[i], points[count + 1]);
        points[i + 1] = qs_vec3_step(t.starts[i], t.axes[i], t.along_m[i]);
    }
    double length_m = lay(&t, t.along_m);
    for (int i = 0; count > 1 && i < MAX_STEPS; i++)
        if (!tighten(&t, &length_m))
            break;
    t.rounding_m = 0;
    return lay(&t, t.along_m);
}
