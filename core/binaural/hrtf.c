#include "binaural/tables.h"

#include "base/memory.h"

static const double lowest_rate_hz = 8000;
static const double highest_rate_hz = 768000;

static int whole_groups(double frames)
{
    return QS_FIR_GROUP * (int)ceil(frames / QS_FIR_GROUP);
}

qs_hrtf_sizes qs_hrtf_sizes_at(double rate_hz)
{
    double per_ms = rate_hz / 1000;
    int taps = whole_groups(fmax(2.6 * per_ms, 64));
    return (qs_hrtf_sizes){.taps = taps,
                           .decoder = {taps, whole_groups(fmax(1.95 * per_ms, 64)),
                                       whole_groups(fmax(1.3 * per_ms, 64))},
                           .lead = (int)fmax(0.25 * per_ms, 6),
                           .colour = whole_groups(7.9 * per_ms),
                           .longest_delay = (int)ceil(1.1 * per_ms)};
}

static bool check_numbers(const qs_hrirs *hrirs, qs_error *error)
{
    if (!(hrirs->rate_hz >= lowest_rate_hz && hrirs->rate_hz <= highest_rate_hz))
        return qs_fail(error, "its sample rate is %g Hz; %g to %g are allowed", hrirs->rate_hz,
                       lowest_rate_hz, highest_rate_hz);
    const float *sample = hrirs->samples;
    for (int i = 0; i < hrirs->count; i++) {
        const double *delays = hrirs->places[i].delay_frames;
        bool finite = fabs(delays[0]) + fabs(delays[1]) < 1e9;
        for (int n = 0; n < 2 * hrirs->length; n++)
            finite &= isfinite(*sample++) != 0;
        if (!finite)
            return qs_fail(error, "measurement %d has values that are not numbers", i);
    }
    return true;
}

static bool allocate(qs_hrtf *hrtf, qs_error *error)
{
    size_t taps = (size_t)hrtf->sizes.taps;
    hrtf->colour = qs_alloc((size_t)hrtf->sizes.colour, sizeof(float), error);
    hrtf->shapes = qs_alloc(taps * 2 * QS_SPHERE_NODES, sizeof(float), error);
    bool allocated = hrtf->colour && hrtf->shapes;
    for (size_t order = 0; allocated && order <= QS_LAYOUT_MAX_ORDER; order++) {
        hrtf->decoders[order] =
            qs_alloc(taps * 2 * (order + 1) * (order + 1), sizeof(float), error);
        allocated = hrtf->decoders[order] != NULL;
    }
    return allocated;
}

static bool prepare(qs_hrtf *hrtf, const qs_hrirs *hrirs, qs_task *task, qs_error *error)
{
    qs_neighbours *nodes = qs_alloc(QS_SPHERE_NODES, sizeof *nodes, error);
    qs_task_stage(task, 0, 0.2);
    bool going = nodes && qs_sphere_triangulate(hrirs, nodes, task, error);
    qs_task_stage(task, 0.2, 0.6);
    going = going && allocate(hrtf, error) && qs_hrtf_factor(hrtf, hrirs, nodes, task, error);
    qs_free(nodes);
    qs_task_stage(task, 0.6, 1);
    return going && qs_hrtf_design_decoders(hrtf, task, error);
}

qs_hrtf *qs_hrtf_new(const qs_hrirs *hrirs, double rate_hz, qs_task *task, qs_error *error)
{
    qs_hrtf *hrtf = check_numbers(hrirs, error) ? qs_alloc(1, sizeof *hrtf, error) : NULL;
    if (!hrtf)
        return NULL;
    atomic_init(&hrtf->references, 1);
    hrtf->rate_hz = rate_hz;
    hrtf->sizes = qs_hrtf_sizes_at(rate_hz);
    if (prepare(hrtf, hrirs, task, error))
        return hrtf;
    qs_hrtf_release(hrtf);
    return NULL;
}

qs_hrtf *qs_hrtf_retain(qs_hrtf *hrtf)
{
    if (hrtf)
        atomic_fetch_add(&hrtf->references, 1);
    return hrtf;
}

void qs_hrtf_release(qs_hrtf *hrtf)
{
    if (!hrtf || atomic_fetch_sub(&hrtf->references, 1) > 1)
        return;
    for (int order = 0; order <= QS_LAYOUT_MAX_ORDER; order++)
        qs_free(hrtf->decoders[order]);
    qs_free(hrtf->shapes);
    qs_free(hrtf->colour);
    qs_free(hrtf);
}
