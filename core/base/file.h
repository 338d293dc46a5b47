/* Whole files, by UTF-8 paths on every system. */
#ifndef QS_BASE_FILE_H
#define QS_BASE_FILE_H

#include "base/error.h"

#include <stddef.h>

/* A whole regular file, of at least one byte; free the result with qs_free. */
unsigned char *qs_file_read(const char *path, size_t limit_mb, size_t *size, qs_error *error);

/* What follows the last folder in a path. */
const char *qs_file_name(const char *path);

/* A file that takes the place of another only once it is complete, so that a failure loses nothing.
 *
 *     qs_new_file file;
 *     return qs_new_file_open(&file, path, error) &&
 *            qs_new_file_close(&file, qs_new_file_write(&file, bytes, size, error), error);
 */
enum { QS_LONGEST_PATH = 4096 };

typedef struct {
    int descriptor;
    char path[QS_LONGEST_PATH], draft[QS_LONGEST_PATH + 32];
} qs_new_file;

bool qs_new_file_open(qs_new_file *file, const char *path, qs_error *error);
bool qs_new_file_write(qs_new_file *file, const void *bytes, size_t size, qs_error *error);

/* Puts the file in place, or else deletes it and returns false. */
bool qs_new_file_close(qs_new_file *file, bool keep, qs_error *error);

#endif
