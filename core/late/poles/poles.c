#include "late/poles/poles.h"

#include "base/memory.h"

#include <float.h>
#include <stdlib.h>

/* A root, mirrored into the upper half plane. */
typedef struct {
    double complex z;
    double angle;
    double doubt;    /* roots nearer than the sum of their doubts are merged */
    double disc;     /* the radius of a disc that holds a root */
    int weight;      /* 2 if it stands for its conjugate too */
    int pole;        /* from 1; 0 until it has one */
    int next_member; /* of the same pole; -1 after the last */
} root;

typedef struct {
    root *items;
    int count;
} root_list;

/* A polynomial of degree N has a root within N |p / p'| of any point. */
static void examine(root *r, const qs_roots *roots, qs_resolvent *loop)
{
    const qs_network *network = loop->network;
    double newton = 0;
    for (int pass = 0; pass < 30; pass++) {
        qs_resolvent_tune(loop, r->z);
        qs_resolvent_at(loop, r->z);
        double complex step = qs_times(r->z, qs_reciprocal(loop->slope - roots->at_zero));
        newton = sqrt(qs_abs_squared(step));
        if (newton < DBL_EPSILON || loop->closeness * DBL_EPSILON * (network->longest + 4) > 0.5)
            break;
        r->z -= step;
        if (newton < 1e-14)
            break;
    }
    r->z = qs_complex(creal(r->z), fabs(cimag(r->z)));
    r->angle = carg(r->z);
    double sensitivity = newton * loop->closeness * (network->longest + 4);
    double error = newton + sensitivity * DBL_EPSILON;
    r->disc = roots->count * error;
    /* Rounding trades residue between close poles, the more so the more sensitive they are, so
     * they are best taken together. */
    double near = sensitivity > 300 ? 1e-3 : 2e-5;
    r->doubt = 4 * network->lines * error + 1e-12 +
               near * fmin(10 * fabs(1 - cabs(r->z)), cabs(r->z) / roots->count);
}

static int by_angle(const void *left, const void *right)
{
    const root *a = left;
    const root *b = right;
    if (a->angle != b->angle)
        return a->angle < b->angle ? -1 : 1;
    return (creal(a->z) > creal(b->z)) - (creal(a->z) < creal(b->z));
}

/* No root at this angle from `from`, or at a wider one, is nearer to it than this. */
static double least_distance(const root *from, const root *to)
{
    return (fabs(creal(from->z)) + cimag(from->z)) * fmin(fabs(to->angle - from->angle), 1) / 2;
}

/* Chains together all the roots that `first` is linked to. */
static void collect_members(root_list *list, int first, int pole)
{
    root *items = list->items;
    items[first].pole = pole;
    items[first].next_member = -1;
    int last = first;
    for (int at = first; at >= 0; at = items[at].next_member)
        for (int k = first + 1; k < list->count; k++) {
            if (k > at && least_distance(&items[at], &items[k]) > 100 * items[at].doubt)
                break;
            if (items[k].pole || cabs(items[k].z - items[at].z) > items[k].doubt + items[at].doubt)
                continue;
            items[k].pole = pole;
            items[k].next_member = -1;
            items[last].next_member = k;
            last = k;
        }
}

static double clearance_of(const root_list *list, int first, const qs_pole *pole)
{
    const root *own = &list->items[first];
    double nearest = fmin(cabs(pole->z), pole->real ? 1 : 2 * cimag(pole->z));
    for (int side = -1; side <= 1; side += 2)
        for (int k = first + side; k >= 0 && k < list->count; k += side) {
            const root *other = &list->items[k];
            if (least_distance(own, other) > nearest + pole->spread)
                break;
            if (other->pole != own->pole)
                nearest = fmin(nearest, sqrt(qs_abs_squared(other->z - pole->z)));
        }
    return nearest;
}

/* False if the members are an odd number off the real axis, which conjugates cannot be. */
static bool describe(qs_pole *pole, const root_list *list, int first)
{
    const root *items = list->items;
    int weight = 0;
    *pole = (qs_pole){0};
    for (int k = first; k >= 0; k = items[k].next_member) {
        weight += items[k].weight;
        pole->z += items[k].weight * (items[k].z - items[first].z);
        pole->real |= cimag(items[k].z) <= items[k].doubt;
    }
    pole->z = items[first].z + pole->z / weight;
    if (pole->real)
        pole->z = creal(pole->z);
    pole->multiplicity = pole->real ? weight : weight / 2;
    for (int k = first; k >= 0; k = items[k].next_member)
        pole->spread = fmax(pole->spread, cabs(items[k].z - pole->z));
    pole->clearance = clearance_of(list, first, pole);
    pole->certain = pole->spread + items[first].disc < pole->clearance / 2;
    return pole->real || weight % 2 == 0;
}

static bool merge(qs_poles *poles, root_list *list, qs_error *error)
{
    qsort(list->items, list->count, sizeof *list->items, by_angle);
    for (int k = 0; k < list->count; k++)
        if (!list->items[k].pole)
            collect_members(list, k, ++poles->count);
    poles->items = qs_alloc(poles->count, sizeof *poles->items, error);
    if (!poles->items)
        return false;
    for (int k = 0, next = 0; k < list->count; k++)
        if (list->items[k].pole > next && !describe(&poles->items[next++], list, k))
            return qs_fail(error, "a pole lacks its conjugate");
    return true;
}

bool qs_poles_gather(qs_poles *poles, const qs_roots *roots, qs_resolvent *loop, qs_task *task,
                     qs_error *error)
{
    *poles = (qs_poles){0};
    size_t needed = 0;
    for (int k = 0; k < roots->count; k++)
        needed += 2 * k < roots->count || !roots->paired[k];
    root_list list = {qs_alloc(needed, sizeof *list.items, error)};
    bool going = list.items != NULL;
    for (int k = 0; going && k < roots->count; k++) {
        if (2 * k >= roots->count && roots->paired[k])
            continue;
        root *r = &list.items[list.count++];
        *r = (root){roots->points[k], .weight = 1 + roots->paired[k]};
        examine(r, roots, loop);
        going = qs_task_continue(task, (double)list.count / (double)needed, error) &&
                (isfinite(r->doubt + r->angle) || qs_fail(error, "a pole is beyond reckoning"));
    }
    going = going && merge(poles, &list, error);
    qs_free(list.items);
    return going;
}
