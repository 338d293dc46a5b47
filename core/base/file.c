#include "base/file.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef _WIN32
#include <windows.h>
#endif

enum { MEGABYTE = 1 << 20 };

#ifdef _WIN32

/* A path that cannot be converted becomes empty, which no file has. */
static const wchar_t *widen(const char *path, wchar_t wide[QS_LONGEST_PATH])
{
    return MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, QS_LONGEST_PATH) ? wide : L"";
}

static int open_path(const char *path, int flags)
{
    return _wopen(widen(path, (wchar_t[QS_LONGEST_PATH]){0}), flags | O_BINARY, 0666);
}

static void delete_path(const char *path)
{
    _wunlink(widen(path, (wchar_t[QS_LONGEST_PATH]){0}));
}

static bool replace_path(const char *from, const char *to)
{
    errno = EACCES;
    return MoveFileExW(widen(from, (wchar_t[QS_LONGEST_PATH]){0}),
                       widen(to, (wchar_t[QS_LONGEST_PATH]){0}), MOVEFILE_REPLACE_EXISTING);
}

#define fsync _commit
#define realpath(path, resolved) NULL

#else

static int open_path(const char *path, int flags)
{
    return open(path, flags | O_NONBLOCK | O_CLOEXEC,
                0666); /* or a pipe would wait for its other end */
}

static void delete_path(const char *path)
{
    unlink(path);
}

static bool replace_path(const char *from, const char *to)
{
    return rename(from, to) == 0;
}

#endif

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
    int file = open_path(path, O_RDONLY);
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

/* Renaming would also replace a device, or a file that its owner has locked against writing. */
static bool may_replace(const char *path, qs_error *error)
{
    int old = open_path(path, O_WRONLY);
    if (old < 0)
        return errno == ENOENT || qs_fail(error, "it cannot be written: %s", strerror(errno));
    struct stat status;
    bool ordinary = fstat(old, &status) == 0 && S_ISREG(status.st_mode);
    close(old);
    return ordinary || qs_fail(error, "this is not an ordinary file");
}

bool qs_new_file_open(qs_new_file *file, const char *path, qs_error *error)
{
    char *linked = realpath(path, NULL);
    int length = snprintf(file->path, sizeof file->path, "%s", linked ? linked : path);
    free(linked);
    if (length >= QS_LONGEST_PATH)
        return qs_fail(error, "the name is too long");
    if (!may_replace(file->path, error))
        return false;
    int folder_length = (int)(qs_file_name(file->path) - file->path);
    for (int attempt = 0; attempt < 1000; attempt++) {
        snprintf(file->draft, sizeof file->draft, "%.*s.qspace-%d.part", folder_length, file->path,
                 attempt);
        file->descriptor = open_path(file->draft, O_WRONLY | O_CREAT | O_EXCL);
        if (file->descriptor >= 0 || errno != EEXIST)
            break;
    }
    return file->descriptor >= 0 || qs_fail(error, "it cannot be written: %s", strerror(errno));
}

bool qs_new_file_write(qs_new_file *file, const void *bytes, size_t size, qs_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count =
            write(file->descriptor, (const char *)bytes + done, (unsigned)(size - done));
        if (count > 0)
            done += count;
        else if (count == 0 || errno != EINTR)
            return qs_fail(error, "writing failed: %s", strerror(errno));
    }
    return true;
}

bool qs_new_file_close(qs_new_file *file, bool keep, qs_error *error)
{
    bool stored = keep && (fsync(file->descriptor) == 0 || errno == EINVAL);
    stored = close(file->descriptor) == 0 && stored && replace_path(file->draft, file->path);
    if (keep && !stored)
        qs_error_set(error, "writing failed: %s", strerror(errno));
    if (!stored)
        delete_path(file->draft);
    return stored;
}
