#include "scene/files/program.h"

#ifndef _WIN32

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#include <crt_externs.h>
#include <libproc.h>
#define environ (*_NSGetEnviron())
/* A program started from the Finder has none of these in its PATH. */
#define FURTHER_FOLDERS "/opt/homebrew/bin:/usr/local/bin:/opt/local/bin"
#define SPAWN_FLAGS POSIX_SPAWN_CLOEXEC_DEFAULT
#else
#define FURTHER_FOLDERS ""
#define SPAWN_FLAGS 0
#endif

enum { POLL_NS = 10000000, MEGABYTE = 1 << 20 };

static bool find_in(const char *folders, const char *name, char *path)
{
    while (folders && *folders) {
        int length = (int)strcspn(folders, ":");
        struct stat status;
        if (*folders == '/' &&
            snprintf(path, QS_LONGEST_PATH, "%.*s/%s", length, folders, name) < QS_LONGEST_PATH &&
            stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0)
            return true;
        folders += length + (folders[length] == ':');
    }
    return false;
}

bool qs_program_find(const char *name, char path[QS_LONGEST_PATH])
{
    return find_in(getenv("PATH"), name, path) || find_in(FURTHER_FOLDERS, name, path);
}

/* Watched from here, since macOS does not enforce a limit on the address space. */
static double resident_mb(pid_t child)
{
#ifdef __APPLE__
    struct proc_taskinfo info;
    bool is_known = proc_pidinfo(child, PROC_PIDTASKINFO, 0, &info, sizeof info) == sizeof info;
    return is_known ? (double)info.pti_resident_size / MEGABYTE : 0;
#else
    char text[128];
    snprintf(text, sizeof text, "/proc/%ld/statm", (long)child);
    int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return 0;
    ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    double pages = (double)strtol(text + strcspn(text, " "), NULL, 10);
    return pages * (double)sysconf(_SC_PAGESIZE) / MEGABYTE;
#endif
}

/* These hold even if the host quits first. */
static void limit_in_the_kernel(pid_t child, qs_program_limits limits)
{
#ifdef __linux__
    rlim_t seconds = (rlim_t)limits.seconds + 2, bytes = (rlim_t)limits.memory_mb * MEGABYTE;
    prlimit(child, RLIMIT_CPU, &(struct rlimit){seconds, seconds}, NULL);
    prlimit(child, RLIMIT_FSIZE, &(struct rlimit){bytes, bytes}, NULL);
    prlimit(child, RLIMIT_CORE, &(struct rlimit){0, 0}, NULL);
#else
    (void)child;
    (void)limits;
#endif
}

/* Not fork, which would make the audio thread copy every page that it writes to. */
static int spawn(pid_t *child, const char *const *arguments, const char *log_path)
{
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    int failure = posix_spawn_file_actions_init(&files);
    if (failure)
        return failure;
    failure = posix_spawnattr_init(&attributes);
    if (!failure) {
        sigset_t none;
        sigemptyset(&none);
        posix_spawnattr_setsigmask(&attributes, &none);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | SPAWN_FLAGS);
        posix_spawn_file_actions_addopen(&files, 0, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_addopen(&files, 1, log_path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
        posix_spawn_file_actions_adddup2(&files, 1, 2);
        char *const *words;
        memcpy(&words, &arguments, sizeof words); /* they are only read */
        failure = posix_spawn(child, arguments[0], &files, &attributes, words, environ);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&files);
    return failure;
}

static double clock_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool qs_program_run(const char *const *arguments, const char *log_path, qs_program_limits limits,
                    qs_task *task, qs_error *error)
{
    pid_t child = 0;
    int status = 0, failure = spawn(&child, arguments, log_path);
    if (failure)
        return qs_fail(error, "it could not be started: %s", strerror(failure));
    limit_in_the_kernel(child, limits);
    double start_s = clock_s();
    /* If the host reaps its children itself, waitpid fails, and the status stays unknown. */
    while (waitpid(child, &status, WNOHANG) == 0) {
        if (!qs_program_may_go_on(limits, clock_s() - start_s, resident_mb(child), task, error)) {
            kill(child, SIGKILL);
            while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
                continue;
            return false;
        }
        nanosleep(&(struct timespec){0, POLL_NS}, NULL);
    }
    return !WIFSIGNALED(status) || qs_fail(error, "it crashed");
}

bool qs_scratch_make(char path[QS_LONGEST_PATH], qs_error *error)
{
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder == '/' ? folder : "/tmp";
    snprintf(path, QS_LONGEST_PATH, "%s/qspace-XXXXXX", folder);
    return mkdtemp(path) ||
           qs_fail(error, "no temporary folder can be made in %.200s: %s", folder, strerror(errno));
}

void qs_scratch_remove(const char *path)
{
    DIR *folder = opendir(path);
    if (folder) {
        for (const struct dirent *entry; (entry = readdir(folder));)
            unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
    }
    rmdir(path);
}

#endif
