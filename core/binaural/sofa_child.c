/* Decoding in a child process, which sends back an outcome and then the arrays. */
#include "binaural/sofa.h"

#ifdef _WIN32

bool qs_sofa_decode_apart(const unsigned char *data, size_t size, qs_hrirs *hrirs, qs_task *task,
                          qs_error *error)
{
    (void)task;
    return qs_sofa_decode(data, size, hrirs, error);
}

#else

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* CPU time, with room for a small board: a desktop needs 0.15 s a megabyte. */
enum { LEAST_SECONDS = 3, BYTES_PER_SECOND = 1 << 20, POLL_MS = 20 };

typedef struct {
    bool decoded;
    int count, length;
    double rate_hz;
    qs_error error;
} outcome;

static size_t place_bytes(const qs_hrirs *hrirs)
{
    return (size_t)hrirs->count * sizeof *hrirs->places;
}

static size_t sample_bytes(const qs_hrirs *hrirs)
{
    return 2 * (size_t)hrirs->count * (size_t)hrirs->length * sizeof *hrirs->samples;
}

static void send_all(int pipe_end, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(pipe_end, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR)
            _exit(1);
        done += count > 0 ? (size_t)count : 0;
    }
}

static _Noreturn void run_child(int pipe_end, const unsigned char *data, size_t size)
{
    /* The host's handlers, which may close its audio or report a crash, are not the child's. */
    static const int signals[] = {SIGHUP, SIGINT,  SIGQUIT, SIGTERM, SIGPIPE,
                                  SIGILL, SIGABRT, SIGFPE,  SIGSEGV, SIGBUS};
    for (size_t i = 0; i < sizeof signals / sizeof *signals; i++)
        signal(signals[i], SIG_DFL);
    rlim_t seconds = LEAST_SECONDS + size / BYTES_PER_SECOND;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    qs_hrirs hrirs = {0};
    outcome result;
    memset(&result, 0, sizeof result);
    result.decoded = qs_sofa_decode(data, size, &hrirs, &result.error);
    result.count = hrirs.count;
    result.length = hrirs.length;
    result.rate_hz = hrirs.rate_hz;
    send_all(pipe_end, &result, sizeof result);
    if (result.decoded) {
        send_all(pipe_end, hrirs.places, place_bytes(&hrirs));
        send_all(pipe_end, hrirs.samples, sample_bytes(&hrirs));
    }
    _exit(0);
}

static bool receive(int pipe_end, void *bytes, size_t size, qs_task *task, qs_error *error)
{
    for (size_t done = 0; done < size;) {
        if (!qs_task_continue(task, 0, error))
            return false;
        if (poll(&(struct pollfd){pipe_end, POLLIN}, 1, POLL_MS) <= 0)
            continue;
        ssize_t count = read(pipe_end, (char *)bytes + done, size - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return qs_fail(error, "it is damaged: libmysofa crashed on it or never finished");
    }
    return true;
}

static bool receive_hrirs(int pipe_end, qs_hrirs *hrirs, qs_task *task, qs_error *error)
{
    outcome result;
    if (!receive(pipe_end, &result, sizeof result, task, error))
        return false;
    if (!result.decoded)
        return qs_fail(error, "%.*s", QS_ERROR_LENGTH - 1, result.error.text);
    *hrirs = (qs_hrirs){result.count, result.length, result.rate_hz};
    return qs_hrirs_allocate(hrirs, error) &&
           receive(pipe_end, hrirs->places, place_bytes(hrirs), task, error) &&
           receive(pipe_end, hrirs->samples, sample_bytes(hrirs), task, error);
}

bool qs_sofa_decode_apart(const unsigned char *data, size_t size, qs_hrirs *hrirs, qs_task *task,
                          qs_error *error)
{
    int ends[2];
    if (pipe(ends) != 0)
        return qs_fail(error, "no pipe to read it through: %s", strerror(errno));
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        run_child(ends[1], data, size);
    }
    if (child < 0)
        qs_error_set(error, "no process to read it in: %s", strerror(errno));
    close(ends[1]);
    bool received = child > 0 && receive_hrirs(ends[0], hrirs, task, error);
    close(ends[0]);
    if (child > 0 && waitpid(child, NULL, WNOHANG) == 0) {
        kill(child, SIGKILL);
        while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    return received;
}

#endif
