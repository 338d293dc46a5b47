#include "modal/modal.h"

#include "base/numbers.h"

#define HIGHEST_LIMIT_HZ 1e6

const qs_param qs_modal_params[] = {
    {"limit", QS_REAL(qs_modal_settings, limit_hz), .unit = "Hz", .min = 1, .max = HIGHEST_LIMIT_HZ,
     .word = "auto", .help = "highest frequency; auto is the Schroeder frequency times reach"},
    {"reach", QS_REAL(qs_modal_settings, reach), .min = 0.1, .max = 10, .initial = 1,
     .help = "the automatic limit, as a multiple of the Schroeder frequency"},
    {"count", QS_WHOLE(qs_modal_settings, count), .min = 1, .max = QS_MODAL_MAX_COUNT,
     .word = "auto", .help = "most modes; auto is 400, with a warning if there are more"},
    {"spacing", QS_REAL(qs_modal_settings, spacing_m), .unit = "m", .min = 1e-5, .max = 100,
     .word = "auto", .help = "of the grid; auto is a sixth of the shortest wave, or finer"},
    {"rate", QS_REAL(qs_modal_settings, rate_hz), .unit = "Hz", .min = 1000, .max = 1536000,
     .word = "auto", .help = "of the amplitudes; auto is Pd's sample rate"},
    {0}};

/* The Schroeder frequency moves with every change of a material. Solving up to the next semitone
 * lets most such changes keep the solution. */
static double next_semitone(double wavenumber)
{
    return exp2(ceil(12 * log2(wavenumber)) / 12);
}

static double schroeder_hz(const qs_walls *walls)
{
    return fmin(qs_walls_schroeder_hz(walls), HIGHEST_LIMIT_HZ);
}

static double limit_hz(const qs_modal_settings *settings, const qs_walls *walls)
{
    return settings->limit_hz ? settings->limit_hz : settings->reach * schroeder_hz(walls);
}

static double wavenumber_per_hz(const qs_walls *walls)
{
    return QS_TWO_PI / walls->acoustics->speed_m_per_s;
}

qs_modal_plan qs_modal_plan_for(const qs_modal_settings *settings, const qs_walls *walls)
{
    double limit = limit_hz(settings, walls) * wavenumber_per_hz(walls);
    qs_modal_plan plan = {settings->limit_hz ? limit : next_semitone(limit),
                          settings->count ? settings->count : QS_MODAL_USUAL_COUNT,
                          settings->spacing_m, walls->boundaries,
                          qs_walls_have_helmholtz_mode(walls)};
    if (qs_modal_count_below(walls->geometry, limit) > 3.0 * plan.count + 100)
        plan.wavenumber = HUGE_VAL;
    return plan;
}

qs_modal_range qs_modal_range_of(const qs_modal_solution *s, const qs_modal_settings *settings,
                                 const qs_walls *walls)
{
    double hz = limit_hz(settings, walls), limit = hz * wavenumber_per_hz(walls);
    qs_modal_range range = {s->count, fmin(s->complete_to, limit) / wavenumber_per_hz(walls), hz,
                            schroeder_hz(walls),
                            s->complete_to < limit ? s->end : QS_REACHED_LIMIT};
    while (range.count > 0 && s->modes[range.count - 1].wavenumber > limit)
        range.count--;
    return range;
}

bool qs_modal_update(qs_modal_solution **solution, const qs_modal_settings *settings,
                     const qs_walls *walls, qs_modal_range *range, qs_task *task, qs_error *error)
{
    qs_modal_plan plan = qs_modal_plan_for(settings, walls);
    if (!qs_modal_solution_fits(*solution, walls->geometry, plan)) {
        qs_modal_solution *fresh = qs_modal_solution_new(walls->geometry, plan, task, error);
        if (!fresh)
            return false;
        qs_modal_solution_free(*solution);
        *solution = fresh;
    }
    *range = qs_modal_range_of(*solution, settings, walls);
    return true;
}
