/* Running another program on a file, without a shell, so that neither its crash nor its hanging
 * reaches the host. Paths are UTF-8. */
#ifndef QS_SCENE_FILES_PROGRAM_H
#define QS_SCENE_FILES_PROGRAM_H

#include "base/file.h"
#include "base/task.h"

typedef struct {
    double seconds; /* of the clock */
    int memory_mb;
} qs_program_limits;

/* Looks in the absolute folders of PATH, and where macOS's package managers install. */
bool qs_program_find(const char *name, char path[QS_LONGEST_PATH]);

/* `arguments` start with the program's path and end with NULL. What it prints goes to a new file.
 * True if it ended by itself, with whatever status; it is killed at a limit or a cancellation. */
bool qs_program_run(const char *const *arguments, const char *log_path, qs_program_limits limits,
                    qs_task *task, qs_error *error);

/* A new, private folder among the system's temporary files, and its removal with its files. */
bool qs_scratch_make(char path[QS_LONGEST_PATH], qs_error *error);
void qs_scratch_remove(const char *path);

/* For the two systems' versions: false, with the cause, once a running program has to go. */
static inline bool qs_program_may_go_on(qs_program_limits limits, double seconds, double memory_mb,
                                        qs_task *task, qs_error *error)
{
    if (seconds > limits.seconds)
        return qs_fail(error, "it did not finish in %.0f s", limits.seconds);
    if (memory_mb > limits.memory_mb)
        return qs_fail(error, "it needed more than %d MB of memory", limits.memory_mb);
    return qs_task_continue(task, 0, error);
}

#endif
