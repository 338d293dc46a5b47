#include "base/memory.h"
#include "scene/files/document.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef _WIN32
#include <windows.h>
#endif

enum { MEGABYTE = 1 << 20 };

static int open_for_reading(const char *path)
{
#ifdef _WIN32
    wchar_t wide[4096];
    if (MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, (int)QS_COUNT(wide)))
        return _wopen(wide, O_RDONLY | O_BINARY);
    errno = ENOENT;
    return -1;
#else
    return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC); /* or a pipe would wait for a writer */
#endif
}

static bool measure(int file, size_t limit_mb, size_t *size, qs_error *error)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return qs_fail(error, "this is not an ordinary file");
    if (status.st_size == 0)
        return qs_fail(error, "the file is empty");
    if ((double)status.st_size > (double)limit_mb * MEGABYTE)
        return qs_fail(error, "the file has %.4g MB; up to %d MB is allowed",
                       (double)status.st_size / MEGABYTE, (int)limit_mb);
    *size = (size_t)status.st_size;
    return true;
}

static bool read_all(int file, unsigned char *data, size_t size, qs_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = read(file, data + done, (unsigned)(size - done));
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            return qs_fail(error, "reading failed after %zu of %zu bytes", done, size);
    }
    return true;
}

unsigned char *qs_file_read(const char *path, size_t limit_mb, size_t *size, qs_error *error)
{
    int file = open_for_reading(path);
    if (file < 0) {
        qs_error_set(error, "the file cannot be opened: %s", strerror(errno));
        return NULL;
    }
    unsigned char *data = measure(file, limit_mb, size, error) ? qs_alloc(*size, 1, error) : NULL;
    if (data && !read_all(file, data, *size, error)) {
        qs_free(data);
        data = NULL;
    }
    close(file);
    return data;
}

const char *qs_file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}
