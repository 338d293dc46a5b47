#include "modal/solution.h"

#include "base/memory.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

enum {
    USUAL_CELLS_PER_WAVE = 6,
    FEWEST_CELLS_PER_WAVE = 4,
    /* So that the room's shape is resolved, however low the limit. */
    FEWEST_USUAL_CELLS = 6000,
    /* But no finer than this for the shape's sake: rounding would reach a pipe's lowest mode. */
    CELLS_ALONG_A_PIPE = 200,
    /* So that the count cuts through no group of repeats unseen. */
    SPARE_MODES = 5,
    /* A filter for fewer modes is steeper, and costs more than it saves. */
    FEWEST_FILTERED_MODES = 24
};

static double span_m(const qs_geometry *geometry)
{
    return qs_vec3_length(qs_bounds_extent(geometry->air_bounds));
}

double qs_modal_count_below(const qs_geometry *geometry, double wavenumber)
{
    double as_pipe = span_m(geometry) * wavenumber / QS_PI;
    return fmax(as_pipe, geometry->volume_m3 * pow(wavenumber, 3) / (6 * QS_PI * QS_PI) +
                             geometry->area_m2 * pow(wavenumber, 2) / (16 * QS_PI));
}

static double wavenumber_of_count(const qs_geometry *geometry, double count)
{
    double wavenumber = 1 / span_m(geometry);
    while (qs_modal_count_below(geometry, wavenumber) < count)
        wavenumber *= 1.005;
    return wavenumber;
}

static double usual_spacing_m(const qs_geometry *geometry, double wavenumber)
{
    double for_shape_m =
        fmax(cbrt(geometry->volume_m3 / FEWEST_USUAL_CELLS), span_m(geometry) / CELLS_ALONG_A_PIPE);
    double spacing_m = fmin(QS_TWO_PI / wavenumber / USUAL_CELLS_PER_WAVE, for_shape_m);
    while (qs_lattice_size(geometry, spacing_m) > QS_MODAL_MAX_BOXES)
        spacing_m *= 1.1;
    return spacing_m;
}

static bool check_size(const qs_geometry *geometry, double spacing_m, double modes, qs_error *error)
{
    double boxes = qs_lattice_size(geometry, spacing_m);
    double cells = fmin(boxes, geometry->volume_m3 / pow(spacing_m, 3) +
                                   geometry->area_m2 / pow(spacing_m, 2) / 4);
    if (boxes > QS_MODAL_MAX_BOXES)
        return qs_fail(error, "spacing %g m makes a grid of %.0f cells; up to %d are allowed",
                       spacing_m, boxes, QS_MODAL_MAX_BOXES);
    if (cells * modes > QS_MODAL_MAX_VALUES)
        return qs_fail(error,
                       "%.0f modes on %.0f cells are too many; their product may be up to %d: "
                       "lower count or limit, or raise spacing",
                       modes, cells, QS_MODAL_MAX_VALUES);
    return true;
}

static int by_wavenumber(const void *a, const void *b)
{
    const qs_room_mode *first = a, *second = b;
    if (first->wavenumber != second->wavenumber)
        return first->wavenumber > second->wavenumber ? 1 : -1;
    return (first->contacts > second->contacts) - (first->contacts < second->contacts);
}

/* An even pressure, next to 0 Hz until the walls tune it. Like any other mode of a pipe it has
 * phi^2 = 2 / volume at the walls, which makes its frequency, decay and level exact there. */
static void add_breathing_mode(qs_modal_solution *s)
{
    const qs_grid *grid = &s->grid;
    float *vector = s->eigenpairs.pairs[0].vector;
    for (int cell = 0; cell < grid->op.size; cell++)
        vector[cell] = (float)(sqrt(2 / grid->volume_m3) / grid->cells[cell].to_pressure);
    for (size_t i = 0; i < grid->patch_count; i++) {
        qs_contact *contact = &s->contacts[grid->geometry->walls[grid->patches[i].wall].material];
        contact->head_on = contact->total += 2 * grid->patches[i].area_m2 / grid->volume_m3;
    }
    s->modes[s->count++] = (qs_room_mode){1e-3 / span_m(grid->geometry), vector, s->contacts};
}

static bool describe_modes(qs_modal_solution *s, qs_task *task, qs_error *error)
{
    size_t materials = s->grid.geometry->material_count;
    s->modes = qs_alloc(s->eigenpairs.count, sizeof *s->modes, error);
    s->contacts = qs_alloc(s->eigenpairs.count, materials * sizeof *s->contacts, error);
    if (!s->modes || !s->contacts || !qs_refine_repeats(&s->grid, &s->eigenpairs, task, error))
        return false;
    if (s->plan.keeps_uniform_mode && s->grid.space_count == 1 && s->grid.sealed_count == 1 &&
        s->eigenpairs.count > 0)
        add_breathing_mode(s);
    for (size_t i = s->grid.sealed_count; i < s->eigenpairs.count; i++) {
        const qs_eigenpair *pair = &s->eigenpairs.pairs[i];
        if (!qs_task_continue(task, 1, error))
            return false;
        if (pair->value <= 0)
            continue;
        qs_refine_contacts(&s->grid, pair, s->contacts + i * materials);
        s->modes[s->count++] = (qs_room_mode){sqrt(qs_refine_eigenvalue(&s->grid, pair)),
                                              pair->vector, s->contacts + i * materials};
    }
    qsort(s->modes, s->count, sizeof *s->modes, by_wavenumber);
    return true;
}

static void cut_to_plan(qs_modal_solution *s)
{
    while (s->count > 0 && s->modes[s->count - 1].wavenumber > s->complete_to)
        s->count--;
    if (s->count > s->plan.count) {
        s->count = s->plan.count;
        s->complete_to = s->modes[s->count - 1].wavenumber;
        s->end = QS_REACHED_COUNT;
    }
}

/* Finds the modes up to a wavenumber, or as far as the plan's count and spacing allow. */
static bool solve_to(qs_modal_solution *s, const qs_geometry *geometry, double wavenumber,
                     qs_task *task, qs_error *error)
{
    double spacing_m =
        s->plan.spacing_m ? s->plan.spacing_m : usual_spacing_m(geometry, wavenumber);
    double resolved = QS_TWO_PI / spacing_m / FEWEST_CELLS_PER_WAVE;
    s->complete_to = fmin(wavenumber, resolved);
    s->end = resolved < wavenumber ? QS_REACHED_SPACING : QS_REACHED_LIMIT;
    double expected = fmin(s->plan.count, qs_modal_count_below(geometry, s->complete_to));
    qs_task_stage(task, 0, 0.05);
    if (!check_size(geometry, spacing_m, ceil(expected), error) ||
        !qs_grid_build(&s->grid, geometry, spacing_m, task, error) ||
        !qs_boundaries_apply(&s->plan.boundaries, &s->grid, task, error))
        return false;
    /* Dispersion lowers the eigenvalues unequally, so some beyond the count may belong before it.
     */
    double disorder = pow(s->complete_to * spacing_m, 2) / 12;
    double least_bound = fmin(wavenumber_of_count(geometry, FEWEST_FILTERED_MODES), resolved);
    qs_eigen_request request = {.bound = pow(fmax(s->complete_to, least_bound), 2),
                                .count = (int)(s->plan.count * (1 + disorder)) + SPARE_MODES +
                                         s->grid.sealed_count,
                                .simd = qs_simd_best()};
    qs_task_stage(task, 0.05, 0.98);
    if (!qs_eigenpairs_find(&s->grid.op, request, &s->eigenpairs, task, error) ||
        !describe_modes(s, task, error))
        return false;
    cut_to_plan(s);
    return true;
}

qs_modal_solution *qs_modal_solution_new(const qs_geometry *geometry, qs_modal_plan plan,
                                         qs_task *task, qs_error *error)
{
    /* Weyl's estimate says how far the count reaches; should it fall short, look further. */
    for (double reach = wavenumber_of_count(geometry, 1.1 * plan.count + SPARE_MODES);;) {
        qs_modal_solution *s = qs_alloc(1, sizeof *s, error);
        if (!s)
            return NULL;
        s->plan = plan;
        if (!solve_to(s, geometry, fmin(reach, plan.wavenumber), task, error)) {
            qs_modal_solution_free(s);
            return NULL;
        }
        if (s->end != QS_REACHED_LIMIT || reach >= plan.wavenumber)
            return s;
        reach *= qs_clamp(1.05 * sqrt((plan.count + 1.0) / (s->count + 1)), 1.1, 2);
        qs_modal_solution_free(s);
    }
}

void qs_modal_solution_free(qs_modal_solution *solution)
{
    if (!solution)
        return;
    qs_grid_free(&solution->grid);
    qs_eigenpairs_free(&solution->eigenpairs);
    qs_free(solution->modes);
    qs_free(solution->contacts);
    qs_free(solution);
}

bool qs_modal_solution_fits(const qs_modal_solution *solution, const qs_geometry *geometry,
                            qs_modal_plan plan)
{
    return solution && solution->grid.geometry == geometry && solution->plan.count == plan.count &&
           solution->plan.wavenumber == plan.wavenumber &&
           solution->plan.spacing_m == plan.spacing_m &&
           solution->plan.keeps_uniform_mode == plan.keeps_uniform_mode &&
           memcmp(&solution->plan.boundaries, &plan.boundaries, sizeof plan.boundaries) == 0;
}
