/* Draws onsets towards a pulse. Each moves by the share `pull` of its way to the nearest beat, so
 * the Poisson process runs on a time of its own, which hurries near a beat and waits between them.
 * Starts zeroed. */
#ifndef QS_POISSON_GRID_H
#define QS_POISSON_GRID_H

#include "base/param.h"

typedef struct {
    double period_s; /* 0 without a grid */
    double pull;
    double phase; /* periods since the last beat, at the start of the coming chunk */
} qs_beat_grid;

/* From the setting `grid`. A grid that was off takes up the beat of a run of this age. */
void qs_beat_grid_set(qs_beat_grid *grid, const qs_list *setting, double run_s);
void qs_beat_grid_restart(qs_beat_grid *grid, double run_s);

/* How much of the process's time passes in the first `seconds` of the coming chunk. */
double qs_beat_grid_process_s(const qs_beat_grid *grid, double seconds);

/* When in the chunk an event sounds that comes after this much of the process's time. */
double qs_beat_grid_onset_s(const qs_beat_grid *grid, double process_s);

void qs_beat_grid_advance(qs_beat_grid *grid, double seconds);

#endif
