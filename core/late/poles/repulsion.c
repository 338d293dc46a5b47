#include "late/poles/repulsion.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "late/network/powers.h"

#include <string.h>

enum { MOMENTS = 6, LEAF_SIZE = 16 };

typedef struct {
    double complex centre;
    double radius;
    double complex moments[MOMENTS]; /* sums of (z_j - centre)^k */
} branch;

/* Branch 1 is the root, 2k and 2k + 1 are the children of k, and the last `leaves` are bins. */
struct qs_repulsion {
    int count, leaves;
    double complex *points; /* by bin */
    int *slots;             /* where each point went */
    int *starts;            /* of the bins */
    branch *branches;
};

qs_repulsion *qs_repulsion_new(int count, qs_error *error)
{
    qs_repulsion *r = qs_alloc(1, sizeof *r, error);
    if (!r)
        return NULL;
    r->count = count;
    for (r->leaves = 1; r->leaves * LEAF_SIZE < count;)
        r->leaves *= 2;
    r->points = qs_alloc(count, sizeof *r->points, error);
    r->slots = qs_alloc(count, sizeof *r->slots, error);
    r->starts = qs_alloc(r->leaves + 2, sizeof *r->starts, error);
    r->branches = qs_alloc(2 * (size_t)r->leaves, sizeof *r->branches, error);
    if (r->points && r->slots && r->starts && r->branches)
        return r;
    qs_repulsion_free(r);
    return NULL;
}

void qs_repulsion_free(qs_repulsion *repulsion)
{
    if (!repulsion)
        return;
    qs_free(repulsion->points);
    qs_free(repulsion->slots);
    qs_free(repulsion->starts);
    qs_free(repulsion->branches);
    qs_free(repulsion);
}

/* By a cheap stand-in for the angle, which rises with it. */
static int bin_of(double complex z, int bins)
{
    double across = creal(z) / (fabs(creal(z)) + fabs(cimag(z)) + 1e-300);
    double turn = cimag(z) >= 0 ? (1 - across) / 4 : (3 + across) / 4;
    return (int)qs_clamp(turn * bins, 0, bins - 1);
}

static void sum_bin(branch *leaf, const double complex *points, int count)
{
    branch sum = {0};
    for (int j = 0; j < count; j++)
        sum.centre += points[j];
    sum.centre /= QS_MAX(count, 1);
    for (int j = 0; j < count; j++) {
        double complex offset = points[j] - sum.centre;
        double complex power = offset;
        sum.radius = QS_MAX(sum.radius, qs_abs_squared(offset));
        for (int k = 2; k < MOMENTS; k++) {
            power = qs_times(power, offset);
            sum.moments[k] += power;
        }
    }
    sum.moments[0] = count;
    sum.radius = sqrt(sum.radius);
    *leaf = sum;
}

/* The moments move to the parent's centre by the binomial theorem, as repeated differences. */
static void add_child(branch *parent, const branch *child)
{
    if (creal(child->moments[0]) == 0)
        return;
    double complex shift = child->centre - parent->centre;
    double complex moments[MOMENTS];
    memcpy(moments, child->moments, sizeof moments);
    for (int pass = 1; pass < MOMENTS; pass++)
        for (int k = MOMENTS - 1; k >= pass; k--)
            moments[k] += qs_times(shift, moments[k - 1]);
    for (int k = 0; k < MOMENTS; k++)
        parent->moments[k] += moments[k];
    parent->radius = fmax(parent->radius, sqrt(qs_abs_squared(shift)) + child->radius);
}

static void sum_children(branch *parent, const branch *children)
{
    double left = creal(children[0].moments[0]);
    double right = creal(children[1].moments[0]);
    *parent = (branch){(left * children[0].centre + right * children[1].centre) /
                       QS_MAX(left + right, 1)};
    add_child(parent, &children[0]);
    add_child(parent, &children[1]);
}

void qs_repulsion_build(qs_repulsion *repulsion, const double complex *points)
{
    qs_repulsion *r = repulsion;
    memset(r->starts, 0, (r->leaves + 2) * sizeof *r->starts);
    for (int j = 0; j < r->count; j++) {
        r->slots[j] = bin_of(points[j], r->leaves);
        r->starts[r->slots[j] + 2]++;
    }
    for (int bin = 2; bin < r->leaves + 2; bin++)
        r->starts[bin] += r->starts[bin - 1];
    for (int j = 0; j < r->count; j++) {
        r->slots[j] = r->starts[r->slots[j] + 1]++;
        r->points[r->slots[j]] = points[j];
    }
    for (int bin = 0; bin < r->leaves; bin++)
        sum_bin(&r->branches[r->leaves + bin], r->points + r->starts[bin],
                r->starts[bin + 1] - r->starts[bin]);
    for (int k = r->leaves - 1; k >= 1; k--)
        sum_children(&r->branches[k], &r->branches[2 * k]);
}

void qs_repulsion_move(qs_repulsion *repulsion, int index, double complex to)
{
    repulsion->points[repulsion->slots[index]] = to;
}

static void add_points(qs_repulsion_sum *field, const qs_repulsion *r, int own, int from, int to,
                       double reach)
{
    qs_repulsion_sum total = *field;
    for (int j = from; j < to; j++) {
        if (j == own)
            continue;
        double complex offset = r->points[own] - r->points[j];
        double squared = qs_abs_squared(offset);
        total.sum += qs_reciprocal(offset);
        total.nearest_squared = QS_MIN(total.nearest_squared, squared);
        total.crowd += squared < reach * reach;
    }
    *field = total;
}

/* The sum of moment k over offset^(k + 1); about the centre, moment 1 is zero. */
static double complex far_field(const branch *b, double complex offset)
{
    double complex w = qs_reciprocal(offset);
    double complex w2 = qs_times(w, w);
    double complex low = b->moments[2] + qs_times(w, b->moments[3]);
    double complex high = b->moments[4] + qs_times(w, b->moments[5]);
    return creal(b->moments[0]) * w + qs_times(qs_times(w, w2), low + qs_times(w2, high));
}

qs_repulsion_sum qs_repulsion_at(const qs_repulsion *repulsion, int index, double opening,
                                 double reach)
{
    const qs_repulsion *r = repulsion;
    int own = r->slots[index];
    qs_repulsion_sum field = {.nearest_squared = 1};
    if (opening == 0) {
        add_points(&field, r, own, 0, r->count, reach);
        return field;
    }
    for (unsigned k = 1;;) {
        const branch *b = &r->branches[k];
        double complex offset = r->points[own] - b->centre;
        double squared = qs_abs_squared(offset);
        double clearance = b->radius + reach * opening;
        if (clearance * clearance < opening * opening * squared) {
            field.sum += far_field(b, offset);
            field.nearest_squared = QS_MIN(field.nearest_squared, squared / 4);
        } else if (k < (unsigned)r->leaves) {
            k *= 2;
            continue;
        } else {
            add_points(&field, r, own, r->starts[k - r->leaves], r->starts[k - r->leaves + 1],
                       reach);
        }
        /* On to the next branch to the right, at the highest level that has one. */
        k++;
        k >>= __builtin_ctz(k);
        if (k == 1)
            return field;
    }
}
