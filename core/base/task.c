#include "base/task.h"

#include "base/numbers.h"

void qs_task_stage(qs_task *task, double start, double end)
{
    if (!task)
        return;
    task->stage_start = start;
    task->stage_end = end;
}

bool qs_task_continue(qs_task *task, double progress, qs_error *error)
{
    if (!task)
        return true;
    double span = task->stage_end > 0 ? task->stage_end - task->stage_start : 1;
    int ppm = (int)(1e6 * (task->stage_start + span * qs_clamp(progress, 0, 1)));
    if (ppm > atomic_load_explicit(&task->progress_ppm, memory_order_relaxed))
        atomic_store_explicit(&task->progress_ppm, ppm, memory_order_relaxed);
    return !qs_task_cancelled(task) || qs_fail(error, "cancelled");
}

void qs_task_cancel(qs_task *task)
{
    if (task)
        atomic_store(&task->cancelled, true);
}

bool qs_task_cancelled(const qs_task *task)
{
    return task && atomic_load_explicit(&task->cancelled, memory_order_relaxed);
}

double qs_task_progress(const qs_task *task)
{
    return task ? atomic_load_explicit(&task->progress_ppm, memory_order_relaxed) / 1e6 : 0;
}
