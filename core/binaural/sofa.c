/* AES69, "Spatial acoustic data file format". libmysofa undoes the HDF5 container and vouches for
 * nothing in it, so every size is checked here. */
#include "binaural/sofa.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/numbers.h"
#include "dsp/layout.h"

#include <mysofa.h>
#include <string.h>

enum { LARGEST_FILE_MB = 256, MOST_PLACES = 100000, MOST_SAMPLES = 1 << 26 };

void qs_hrirs_free(qs_hrirs *hrirs)
{
    qs_free(hrirs->places);
    qs_free(hrirs->samples);
    *hrirs = (qs_hrirs){0};
}

bool qs_hrirs_allocate(qs_hrirs *hrirs, qs_error *error)
{
    if (hrirs->count < 1 || hrirs->length < 1)
        return qs_fail(error, "it holds no responses");
    if (hrirs->count > MOST_PLACES || 2.0 * hrirs->count * hrirs->length > MOST_SAMPLES)
        return qs_fail(error,
                       "it has %d directions of %d samples; up to %d directions and %d million "
                       "samples in all are allowed",
                       hrirs->count, hrirs->length, MOST_PLACES, MOST_SAMPLES / 1000000);
    size_t count = (size_t)hrirs->count;
    hrirs->places = qs_alloc(count, sizeof *hrirs->places, error);
    hrirs->samples = qs_alloc_untouched(2 * count * (size_t)hrirs->length, sizeof(float), error);
    return hrirs->places && hrirs->samples;
}

static const char *attribute(const struct MYSOFA_ATTRIBUTE *list, const char *name)
{
    for (; list; list = list->next)
        if (list->name && list->value && strcmp(list->name, name) == 0)
            return list->value;
    return "";
}

static bool has(const struct MYSOFA_ARRAY *array, double count)
{
    return array->values && array->elements == count;
}

static void read_point(const struct MYSOFA_ARRAY *array, size_t index, double point[3])
{
    const float *values = array->values + 3 * index;
    bool spherical = strcmp(attribute(array->attributes, "Type"), "cartesian") != 0;
    if (spherical)
        qs_direction_from_angles(values[0], values[1], point);
    /* Some far-field sets leave the distance at 0. */
    for (int axis = 0; axis < 3; axis++)
        point[axis] = spherical ? point[axis] * (values[2] > 0 ? values[2] : 1) : values[axis];
}

static bool listener_faces_front(const struct MYSOFA_ARRAY *view)
{
    for (size_t i = 0; view->values && i < view->elements / 3; i++) {
        double point[3];
        read_point(view, i, point);
        if (!*attribute(view->attributes, "Type") ? view->values[3 * i + 1] != 0
                                                  : hypot(point[1], point[2]) > 0.02 * point[0])
            return false;
    }
    return true;
}

static bool check(const struct MYSOFA_HRTF *file, qs_error *error)
{
    const char *type = attribute(file->attributes, "DataType");
    if (strcmp(type, "FIR") != 0)
        return qs_fail(error,
                       "its DataType is \"%.30s\"; impulse responses (FIR, as in the "
                       "SimpleFreeFieldHRIR convention) are needed",
                       type);
    if (file->R != 2)
        return qs_fail(error, "it has %u receivers; two ears are needed", file->R);
    if (!listener_faces_front(&file->ListenerView))
        return qs_fail(error, "its listener turns; a still head among sources is needed, as in the "
                              "SimpleFreeFieldHRIR convention");
    if (!has(&file->DataIR, 2.0 * file->M * file->N) || !has(&file->SourcePosition, 3.0 * file->M))
        return qs_fail(error, "its responses or positions are missing or of the wrong size");
    if (file->DataDelay.values && !has(&file->DataDelay, 2) &&
        !has(&file->DataDelay, 2.0 * file->M))
        return qs_fail(error, "its delays are of the wrong size");
    if (!file->DataSamplingRate.values || file->DataSamplingRate.elements == 0)
        return qs_fail(error, "it states no sample rate");
    return true;
}

static bool copy(const struct MYSOFA_HRTF *file, qs_hrirs *hrirs, qs_error *error)
{
    hrirs->count = (int)file->M;
    hrirs->length = (int)file->N;
    hrirs->rate_hz = file->DataSamplingRate.values[0];
    if (!qs_hrirs_allocate(hrirs, error))
        return false;
    memcpy(hrirs->samples, file->DataIR.values, file->DataIR.elements * sizeof(float));
    for (size_t i = 0; i < file->M; i++) {
        read_point(&file->SourcePosition, i, hrirs->places[i].position);
        for (size_t ear = 0; ear < 2 && file->DataDelay.values; ear++)
            hrirs->places[i].delay_frames[ear] =
                file->DataDelay.values[(2 * i + ear) % file->DataDelay.elements];
    }
    return true;
}

bool qs_sofa_decode(const unsigned char *data, size_t size, qs_hrirs *hrirs, qs_error *error)
{
    int code = 0;
    struct MYSOFA_HRTF *file = mysofa_load_data((const char *)data, size, &code);
    bool read = false;
    if (file && code == MYSOFA_OK)
        read = check(file, error) && copy(file, hrirs, error);
    else
        qs_error_set(
            error, "it is damaged, or saved in a way that libmysofa cannot read (error %d)", code);
    if (file)
        mysofa_free(file);
    return read;
}

/* HDF5's superblock gives the length of the whole file, which tells a cut-off download. */
static bool check_container(const unsigned char *data, size_t size, qs_error *error)
{
    if (size < 8 || memcmp(data, "\x89HDF\r\n\x1a\n", 8) != 0)
        return qs_fail(error, "this is not a SOFA file");
    if (size < 64)
        return qs_fail(error, "it is cut off after %d bytes", (int)size);
    int version = data[8];
    int width = QS_MIN(data[version < 2 ? 13 : 9], 8);
    const unsigned char *length = data + (version < 2 ? 24 + 4 * version : 12) + 2 * width;
    double whole = 0;
    for (int i = width - 1; i >= 0; i--)
        whole = 256 * whole + length[i];
    return whole <= (double)size ||
           qs_fail(error, "it is cut off after %.0f of %.0f bytes", (double)size, whole);
}

bool qs_sofa_read(const char *path, bool trusted, qs_hrirs *hrirs, qs_task *task, qs_error *error)
{
    size_t size = 0;
    unsigned char *data = qs_file_read(path, LARGEST_FILE_MB, &size, error);
    bool read = data && check_container(data, size, error) &&
                (trusted ? qs_sofa_decode(data, size, hrirs, error)
                         : qs_sofa_decode_apart(data, size, hrirs, task, error));
    qs_free(data);
    return read;
}
