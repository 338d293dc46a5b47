#include "modal/refine.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "modal/blocks.h"

#include <string.h>

enum { MAX_REPEATS = 48 };

/* Eigenvalues closer than this share count as one. */
#define REPEAT_TOLERANCE 2e-5

/* A round hole's end correction. */
#define END_PER_RADIUS 0.8

/* The product of two modes' gradients, integrated with unrelated weights for the axes. */
static double lopsided_stiffness(const qs_grid *grid, const float *a, const float *b)
{
    static const double weights[3] = {1, 1.6180339887, 2.7182818285};
    double sum = 0;
    for (int cell = 0; cell < grid->op.size; cell++) {
        const qs_operator_row *row = &grid->op.rows[cell];
        for (int axis = 0; axis < 3; axis++) {
            int next = row->neighbour[2 * axis];
            double ratio = grid->cells[next].to_pressure / grid->cells[cell].to_pressure;
            sum += weights[axis] * row->coupling[2 * axis] / ratio * (a[cell] - ratio * a[next]) *
                   (b[cell] - ratio * b[next]);
        }
    }
    return sum;
}

static bool separate(const qs_grid *grid, qs_eigenpair *pairs, int count, qs_task *task,
                     qs_error *error)
{
    double mixtures[MAX_REPEATS * MAX_REPEATS] = {0}, before[MAX_REPEATS];
    for (int i = 0; i < count; i++) {
        for (int j = 0; j <= i; j++)
            mixtures[i * count + j] = lopsided_stiffness(grid, pairs[i].vector, pairs[j].vector);
        if (!qs_task_continue(task, 0, error))
            return false;
    }
    if (!qs_symmetric_eigen(mixtures, count, before, error))
        return false;
    for (int cell = 0; cell < grid->op.size; cell++) {
        for (int i = 0; i < count; i++)
            before[i] = pairs[i].vector[cell];
        for (int i = 0; i < count; i++) {
            double sum = 0;
            for (int j = 0; j < count; j++)
                sum += mixtures[i * count + j] * before[j];
            pairs[i].vector[cell] = (float)sum;
        }
    }
    return true;
}

bool qs_refine_repeats(const qs_grid *grid, qs_eigenpairs *list, qs_task *task, qs_error *error)
{
    for (size_t first = grid->sealed_count, end = 0; first < list->count; first = end) {
        double limit = list->pairs[first].value * (1 + REPEAT_TOLERANCE);
        end = first + 1;
        while (end < QS_MIN(list->count, first + MAX_REPEATS) && list->pairs[end].value <= limit)
            end++;
        if (end > first + 1 &&
            !separate(grid, list->pairs + first, (int)(end - first), task, error))
            return false;
    }
    return true;
}

/* A wave along an axis with step h has the eigenvalue (2 / h)^2 sin^2(k h / 2) in place of k^2.
 * For any other mode the same holds closely with an effective step, which follows from how its
 * curvature is shared between the axes. */
static double effective_step_squared(const qs_grid *grid, const float *vector)
{
    const double *step_m = grid->lattice.step_m;
    double apart = 0, together = 0;
    for (int cell = 0; cell < grid->op.size; cell++) {
        if (!grid->cells[cell].whole)
            continue;
        const qs_operator_row *row = &grid->op.rows[cell];
        double own = qs_grid_pressure(grid, vector, cell), laplacian = 0;
        for (int axis = 0; axis < 3; axis++) {
            double second = qs_grid_pressure(grid, vector, row->neighbour[2 * axis]) - 2 * own +
                            qs_grid_pressure(grid, vector, row->neighbour[2 * axis + 1]);
            double curvature = second * (1 / (step_m[axis] * step_m[axis]));
            apart += second * curvature;
            laplacian += curvature;
        }
        together += laplacian * laplacian;
    }
    double longest_m = QS_MAX(step_m[0], QS_MAX(step_m[1], step_m[2]));
    return together > 0 ? QS_MIN(apart / together, longest_m * longest_m) : 0;
}

double qs_refine_eigenvalue(const qs_grid *grid, const qs_eigenpair *pair)
{
    double sine =
        sqrt(qs_clamp(effective_step_squared(grid, pair->vector) * pair->value / 4, 0, 1));
    return sine > 0 ? pair->value * pow(asin(sine) / sine, 2) : pair->value;
}

/* The squared gradient along a wall: the mean of that from the lower and the upper neighbours. */
static double slope_along_wall(const qs_grid *grid, const float *vector, int cell, qs_vec3 normal)
{
    const int *neighbour = grid->op.rows[cell].neighbour;
    double own = qs_grid_pressure(grid, vector, cell), sum = 0;
    for (int upper = 0; upper < 2; upper++) {
        double slope[3];
        for (int axis = 0; axis < 3; axis++) {
            int side = 2 * axis + upper;
            /* Only at a wall square to the axis does a closed side mean no slope. */
            side ^= neighbour[side] == cell && !grid->cells[cell].whole;
            slope[axis] = (qs_grid_pressure(grid, vector, neighbour[side]) - own) *
                          (side % 2 ? 1 : -1) / grid->lattice.step_m[axis];
        }
        qs_vec3 along = qs_vec3_cross((qs_vec3){slope[0], slope[1], slope[2]}, normal);
        sum += qs_vec3_dot(along, along);
    }
    return sum / 2;
}

/* (tan(x) / x)^2, as a series in x^2. */
static double tangent_ratio_squared(double x2)
{
    return 1 + x2 * (2.0 / 3 + x2 * 17.0 / 45);
}

/* A hole that is small beside the wave radiates alike at every angle. */
static qs_contact contact_with_hole(const qs_patch *patch, qs_contact hard,
                                    double wavenumber_squared)
{
    double share = pow(patch->end_m / patch->depth_m, 2);
    double size = wavenumber_squared * pow(patch->end_m / END_PER_RADIUS, 2);
    double head_on = hard.head_on + (hard.total - hard.head_on) / (1 + size * size);
    return (qs_contact){share * hard.total, share * head_on};
}

/* What the mode does not vary along the wall it varies across it: head_on = phi^2 - slope^2 / k^2.
 * Across, it is a cosine that peaks at the wall, so phi^2 there exceeds the cell's by tan^2. */
void qs_refine_contacts(const qs_grid *grid, const qs_eigenpair *pair, qs_contact *contacts)
{
    const qs_geometry *geometry = grid->geometry;
    memset(contacts, 0, sizeof *contacts * geometry->material_count);
    for (size_t i = 0; i < grid->patch_count; i++) {
        const qs_patch *patch = &grid->patches[i];
        const qs_wall *wall = &geometry->walls[patch->wall];
        double square = pow(qs_grid_pressure(grid, pair->vector, patch->cell), 2);
        double head_on =
            square - slope_along_wall(grid, pair->vector, patch->cell, wall->normal) / pair->value;
        double phase2 = pair->value * patch->distance_m * patch->distance_m;
        phase2 *= 1 + phase2 / 3;
        double cosine2 = head_on > 0 ? head_on / square : 0;
        double rise = head_on * phase2 * tangent_ratio_squared(phase2 * cosine2);
        qs_contact own = {square + rise, head_on + rise};
        if (patch->end_m > 0)
            own = contact_with_hole(patch, own, pair->value);
        else if (patch->depth_m > 0)
            own.total = own.head_on = square / (pair->value * patch->depth_m * patch->depth_m);
        contacts[wall->material].total += patch->area_m2 * own.total;
        contacts[wall->material].head_on += patch->area_m2 * own.head_on;
    }
    for (int i = 0; i < geometry->material_count; i++) {
        contacts[i].total = fmax(contacts[i].total, 0);
        contacts[i].head_on = qs_clamp(contacts[i].head_on, 0, contacts[i].total);
    }
}
