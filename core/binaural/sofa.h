/* Head-related impulse responses as they were measured, from a SOFA file (AES69). */
#ifndef QS_BINAURAL_SOFA_H
#define QS_BINAURAL_SOFA_H

#include "base/task.h"

#include <stddef.h>

typedef struct {
    double position[3];     /* of the source: x front, y left, z up */
    double delay_frames[2]; /* to be added to the left and the right response */
} qs_hrir_place;

typedef struct {
    int count, length;
    double rate_hz;
    qs_hrir_place *places;
    float *samples; /* for each place, the left response and then the right */
} qs_hrirs;

/* The path is UTF-8. libmysofa loops or crashes on some damaged files, so one that is not `trusted`
 * is decoded in a child process with a limit on time, on systems that can fork. Free `hrirs`, which
 * starts zeroed, even after a failure. */
bool qs_sofa_read(const char *path, bool trusted, qs_hrirs *hrirs, qs_task *task, qs_error *error);

void qs_hrirs_free(qs_hrirs *hrirs);

/* For sofa*.c. */
bool qs_hrirs_allocate(qs_hrirs *hrirs, qs_error *error);
bool qs_sofa_decode(const unsigned char *data, size_t size, qs_hrirs *hrirs, qs_error *error);
bool qs_sofa_decode_apart(const unsigned char *data, size_t size, qs_hrirs *hrirs, qs_task *task,
                          qs_error *error);

#endif
