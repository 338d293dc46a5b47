/* The low modes of a scene: settings, and the way from them to a solution.
 *
 *     qs_walls_init(&walls, geometry, acoustics, &impedances);
 *     if (qs_modal_update(&solution, &settings, &walls, &range, task, error))
 *         qs_modal_response(solution, range.count, &walls, &layout, &set, error);
 */
#ifndef QS_MODAL_MODAL_H
#define QS_MODAL_MODAL_H

#include "base/param.h"
#include "modal/walls.h"

enum { QS_MODAL_USUAL_COUNT = 400 };

/* 0 stands for `auto` in each but the reach. */
typedef struct {
    double limit_hz, reach, spacing_m, rate_hz;
    int count;
} qs_modal_settings;

extern const qs_param qs_modal_params[];

typedef struct {
    int count;          /* the solution's first modes are those asked for */
    double complete_hz; /* none is missing below it */
    double limit_hz, schroeder_hz;
    qs_modal_end end;
} qs_modal_range;

qs_modal_plan qs_modal_plan_for(const qs_modal_settings *settings, const qs_walls *walls);

/* The part of a solution of that plan which the settings ask for. */
qs_modal_range qs_modal_range_of(const qs_modal_solution *solution,
                                 const qs_modal_settings *settings, const qs_walls *walls);

/* Replaces *solution, which may be NULL, unless it already fits. On failure it stays as it was.
 * The geometry must be closed. */
bool qs_modal_update(qs_modal_solution **solution, const qs_modal_settings *settings,
                     const qs_walls *walls, qs_modal_range *range, qs_task *task, qs_error *error);

#endif
