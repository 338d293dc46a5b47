/* How long work reports its progress and learns that it should stop.
 *
 * Every function accepts a NULL task, which never stops. Check every few milliseconds of work:
 *
 *     if (!qs_task_continue(task, (double)done / total, error))
 *         return false;
 */
#ifndef QS_BASE_TASK_H
#define QS_BASE_TASK_H

#include "base/error.h"

#include <stdatomic.h>

/* Starts zeroed. */
typedef struct {
    atomic_bool cancelled;
    atomic_int progress_ppm;
    double stage_start, stage_end; /* the working thread's alone */
} qs_task;

/* From now on, progress from 0 to 1 stands for this part of the whole task. */
void qs_task_stage(qs_task *task, double start, double end);

/* Records progress, which never moves back. False, with an error, once the task is cancelled. */
bool qs_task_continue(qs_task *task, double progress, qs_error *error);

/* These three may be called from any thread. */
void qs_task_cancel(qs_task *task);
bool qs_task_cancelled(const qs_task *task);
double qs_task_progress(const qs_task *task);

#endif
