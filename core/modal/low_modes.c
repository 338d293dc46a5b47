#include "modal/low_modes.h"

#include "base/memory.h"
#include "modal/crossover.h"
#include "modal/pickup.h"
#include "modal/probe.h"

#include <complex.h>

/* A solution whose vectors are stored cell by cell, so that a point reads all modes at once. */
typedef struct {
    atomic_int references;
    qs_modal_solution *solution;
    float *pressures; /* a row of solution->count for each cell */
} shape_table;

typedef struct {
    qs_low_modes shown;
    atomic_int references;
    shape_table *shapes; /* may be NULL if there are no modes */
    double speed_m_per_s;
} low_modes;

static void release_shapes(shape_table *shapes)
{
    if (!shapes || atomic_fetch_sub(&shapes->references, 1) > 1)
        return;
    qs_modal_solution_free(shapes->solution);
    qs_free(shapes->pressures);
    qs_free(shapes);
}

static bool tabulate(shape_table *shapes, qs_error *error)
{
    qs_modal_solution *s = shapes->solution;
    float *entry = qs_alloc_untouched(s->grid.op.size, s->count * sizeof *entry, error);
    shapes->pressures = entry;
    if (!entry)
        return false;
    for (int cell = 0; cell < s->grid.op.size; cell++)
        for (int mode = 0; mode < s->count; mode++)
            *entry++ = (float)qs_grid_pressure(&s->grid, s->modes[mode].vector, cell);
    for (int mode = 0; mode < s->count; mode++)
        s->modes[mode].vector = NULL;
    qs_eigenpairs_free(&s->eigenpairs);
    return true;
}

static shape_table *find_shapes(const qs_geometry *geometry, qs_modal_plan plan, shape_table *known,
                                qs_task *task, qs_error *error)
{
    if (known && qs_modal_solution_fits(known->solution, geometry, plan)) {
        atomic_fetch_add(&known->references, 1);
        return known;
    }
    shape_table *shapes = qs_alloc(1, sizeof *shapes, error);
    if (!shapes)
        return NULL;
    atomic_init(&shapes->references, 1);
    shapes->solution = qs_modal_solution_new(geometry, plan, task, error);
    if (shapes->solution && tabulate(shapes, error))
        return shapes;
    release_shapes(shapes);
    return NULL;
}

const qs_low_modes *qs_low_modes_new(const qs_walls *walls, const qs_low_modes *previous,
                                     qs_task *task, qs_error *error)
{
    static const qs_modal_settings settings = {.reach = QS_MODAL_REACH, .count = QS_LOW_MAX_MODES};
    low_modes *modes = qs_alloc(1, sizeof *modes, error);
    if (!modes)
        return NULL;
    atomic_init(&modes->references, 1);
    modes->speed_m_per_s = walls->acoustics->speed_m_per_s;
    if (!qs_modes_suit(walls))
        return &modes->shown;
    modes->shapes =
        find_shapes(walls->geometry, qs_modal_plan_for(&settings, walls),
                    previous ? ((const low_modes *)previous)->shapes : NULL, task, error);
    if (!modes->shapes) {
        qs_free(modes);
        return NULL;
    }
    const qs_modal_solution *solution = modes->shapes->solution;
    qs_modal_range range = qs_modal_range_of(solution, &settings, walls);
    modes->shown.crossover_hz = qs_crossover_hz(&range);
    modes->shown.count = modes->shown.crossover_hz > 0 ? range.count : 0;
    for (int mode = 0; mode < modes->shown.count; mode++)
        modes->shown.resonances[mode] = qs_walls_resonance(walls, &solution->modes[mode]);
    return &modes->shown;
}

const qs_low_modes *qs_low_modes_retain(const qs_low_modes *modes)
{
    if (modes)
        atomic_fetch_add(&((low_modes *)modes)->references, 1);
    return modes;
}

void qs_low_modes_release(const qs_low_modes *modes)
{
    low_modes *own = (low_modes *)modes;
    if (!own || atomic_fetch_sub(&own->references, 1) > 1)
        return;
    release_shapes(own->shapes);
    qs_free(own);
}

static void add_scaled(float *restrict sums, const float *row, float factor, int count)
{
    for (int i = 0; i < count; i++)
        sums[i] += factor * row[i];
}

/* Adds omni * phi + dot(dipole, gradient) of every mode to `sums`. */
static void read_modes(const low_modes *modes, const qs_probe *probe, qs_pattern pattern,
                       float *sums)
{
    size_t stride = modes->shapes->solution->count;
    for (int i = 0; i < QS_PROBE_CELLS; i++) {
        qs_probe_term term = qs_probe_term_at(probe, i);
        double factor = pattern.omni * term.weight + qs_vec3_dot(pattern.dipole, term.slope);
        if (factor != 0)
            add_scaled(sums, modes->shapes->pressures + stride * term.cell, (float)factor,
                       modes->shown.count);
    }
}

/* A figure of eight picks up the gradient over i k. */
static void couple_listener(const low_modes *modes, const qs_probe *probe, float *weights)
{
    read_modes(modes, probe, (qs_pattern){1}, weights);
    for (int axis = 0; axis < 3; axis++) {
        weights += modes->shown.count;
        read_modes(modes, probe, (qs_pattern){0, {axis == 0, axis == 1, axis == 2}}, weights);
        for (int mode = 0; mode < modes->shown.count; mode++)
            weights[mode] /= (float)-modes->shapes->solution->modes[mode].wavenumber;
    }
}

/* The source's share of 4 pi c^2 phi(source) phi(listener) sin(w t) / w. */
static void couple_source(const low_modes *modes, const qs_probe *probe, qs_pattern pattern,
                          double advance_ms, float *real)
{
    float *imaginary = real + modes->shown.count;
    read_modes(modes, probe, (qs_pattern){pattern.omni}, real);
    read_modes(modes, probe, (qs_pattern){0, pattern.dipole}, imaginary);
    for (int mode = 0; mode < modes->shown.count; mode++) {
        qs_resonance resonance = modes->shown.resonances[mode];
        double complex weight =
            (real[mode] - I * (imaginary[mode] / modes->shapes->solution->modes[mode].wavenumber)) *
            (2 * modes->speed_m_per_s * modes->speed_m_per_s / resonance.frequency_hz);
        if (advance_ms > 0)
            weight *= cexp(advance_ms * (I * (QS_TWO_PI * resonance.frequency_hz / 1000) -
                                         QS_LN_1000 / resonance.t60_ms));
        real[mode] = (float)creal(weight);
        imaginary[mode] = (float)cimag(weight);
    }
}

/* Si(x) / (pi / 2) by its series, held at +-1 from where it first gets there. */
static double sinc_integral(double x)
{
    x = qs_clamp(x, -2, 2);
    double x2 = x * x;
    return qs_clamp(x * (1 - x2 * (1.0 / 18 - x2 * (1.0 / 600 - x2 / 35280))) / (QS_PI / 2), -1, 1);
}

/* Modes up to the wavenumber K carry the direct sound as the pulses sinc(K (ct - r)) less
 * sinc(K (ct + r)). Near the source these cancel, and an advance cuts off their start. */
static double direct_lack(const low_modes *modes, double distance_m, double advance_ms)
{
    double top = QS_TWO_PI * QS_MODAL_REACH * modes->shown.crossover_hz / modes->speed_m_per_s;
    double cut_m = modes->speed_m_per_s * advance_ms / 1000;
    return 1 -
           (sinc_integral(top * (cut_m + distance_m)) - sinc_integral(top * (cut_m - distance_m))) /
               2;
}

qs_mode_coupling *qs_low_modes_couple(const qs_low_modes *modes, const qs_pose *sources,
                                      const double *advances_ms, int source_count, qs_vec3 listener,
                                      qs_error *error)
{
    const low_modes *own = (const low_modes *)modes;
    size_t count = modes->count;
    qs_mode_coupling *coupling = qs_alloc(
        1, sizeof *coupling + sizeof(float) * count * qs_coupling_source_row(source_count), error);
    if (!coupling)
        return NULL;
    coupling->mode_count = modes->count;
    coupling->source_count = source_count;
    for (int source = 0; source < source_count; source++)
        coupling->direct_lack[source] = 1;
    if (count == 0)
        return coupling;
    const qs_grid *grid = &own->shapes->solution->grid;
    qs_probe probe;
    qs_probe_place(&probe, grid, listener);
    if (!probe.in_air)
        return coupling;
    couple_listener(own, &probe, coupling->weights);
    int space = probe.space;
    for (int source = 0; source < source_count; source++) {
        qs_probe_place(&probe, grid, sources[source].position);
        if (!probe.in_air || probe.space != space)
            continue;
        double advance_ms = advances_ms ? advances_ms[source] : 0;
        coupling->served[source] = true;
        coupling->direct_lack[source] =
            direct_lack(own, qs_vec3_distance(sources[source].position, listener), advance_ms);
        couple_source(own, &probe, qs_source_pattern(&sources[source]), advance_ms,
                      coupling->weights + count * qs_coupling_source_row(source));
    }
    return coupling;
}
