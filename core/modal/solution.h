/* The modes of a room's shape. They are the costly part, and depend on neither positions nor
 * materials, except on which of those are soft or open. A solution never changes once made. */
#ifndef QS_MODAL_SOLUTION_H
#define QS_MODAL_SOLUTION_H

#include "modal/boundary.h"
#include "modal/refine.h"

enum {
    QS_MODAL_MAX_COUNT = 2000,
    QS_MODAL_MAX_BOXES = 2000000,
    QS_MODAL_MAX_VALUES = 250000000 /* cells times modes; four bytes each */
};

typedef struct {
    double wavenumber; /* the highest wanted, in rad/m; may be HUGE_VAL */
    int count;         /* the most wanted, 1 to QS_MODAL_MAX_COUNT */
    double spacing_m;  /* 0 to suit the highest mode */
    qs_boundaries boundaries;
    bool keeps_uniform_mode; /* heavy walls make a resonance of the mode at 0 Hz, so keep it */
} qs_modal_plan;

typedef enum { QS_REACHED_LIMIT, QS_REACHED_COUNT, QS_REACHED_SPACING } qs_modal_end;

typedef struct {
    double wavenumber;
    const float *vector;
    const qs_contact *contacts; /* by material */
} qs_room_mode;

typedef struct {
    qs_modal_plan plan;
    qs_grid grid;
    qs_room_mode *modes; /* rising, without those at 0 Hz unless the plan keeps one */
    int count;
    double complete_to; /* the wavenumber below which no mode is missing */
    qs_modal_end end;   /* what stopped the search there */
    qs_eigenpairs eigenpairs;
    qs_contact *contacts;
} qs_modal_solution;

/* The geometry must be closed. NULL on failure. */
qs_modal_solution *qs_modal_solution_new(const qs_geometry *geometry, qs_modal_plan plan,
                                         qs_task *task, qs_error *error);
void qs_modal_solution_free(qs_modal_solution *solution);

/* Whether it is what qs_modal_solution_new would give. Accepts NULL. */
bool qs_modal_solution_fits(const qs_modal_solution *solution, const qs_geometry *geometry,
                            qs_modal_plan plan);

/* Weyl's estimate of how many modes lie below a wavenumber; in a pipe, their number along it. */
double qs_modal_count_below(const qs_geometry *geometry, double wavenumber);

#endif
