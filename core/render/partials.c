#include "render/partials.h"

#include "base/memory.h"
#include "render/pole.h"

enum { TABLE_FRAMES = 64 };

/* As in the resonators: a state in double precision, and a table of its pole's powers. */
struct qs_sounding_partial {
    float re[TABLE_FRAMES], im[TABLE_FRAMES];
    double complex state, table_step;
    double final_energy;
    int frames_to_wait, frame;
    qs_partial given;
};

typedef struct qs_sounding_partial sounding_partial;

static double energy(const sounding_partial *partial)
{
    return creal(partial->state) * creal(partial->state) +
           cimag(partial->state) * cimag(partial->state);
}

static sounding_partial *quietest(const qs_partials *partials)
{
    sounding_partial *found = partials->sounding;
    for (size_t i = 1; i < partials->count; i++)
        if (energy(&partials->sounding[i]) < energy(found))
            found = &partials->sounding[i];
    return found;
}

static void prepare(sounding_partial *sounding, qs_partial partial, double rate_hz)
{
    double amplitude = partial.frequency_hz <= rate_hz / 2 ? partial.amplitude : 0;
    qs_log_pole pole = qs_log_pole_of(partial.frequency_hz, partial.t60_ms, rate_hz);
    double complex step = qs_log_pole_power(pole, 1);
    double complex power = 1;
    for (int n = 0; n < TABLE_FRAMES; n++, power *= step) {
        sounding->re[n] = qs_audible_float(creal(power));
        sounding->im[n] = qs_audible_float(cimag(power));
    }
    sounding->table_step = qs_log_pole_power(pole, TABLE_FRAMES);
    double delay_frames = partial.delay_ms * rate_hz / 1000;
    sounding->frames_to_wait = (int)ceil(delay_frames - 1e-3); /* past the rounding of a float */
    double age = fmax(sounding->frames_to_wait - delay_frames, 0);
    sounding->state = amplitude * cexp(I * partial.phase) * qs_log_pole_power(pole, age);
    sounding->final_energy = 1e-18 * energy(sounding);
    sounding->frame = 0;
    sounding->given = partial;
}

bool qs_partials_add(qs_partials *partials, const qs_partial *partial, double rate_hz,
                     qs_error *error)
{
    if (partial->amplitude == 0)
        return true;
    bool full = partials->count == QS_MAX_PARTIALS;
    if (!full && !qs_grow(&partials->sounding, &partials->capacity, partials->count + 1,
                          sizeof *partials->sounding, error))
        return false;
    prepare(full ? quietest(partials) : &partials->sounding[partials->count++], *partial, rate_hz);
    return true;
}

void qs_partials_change_rate(qs_partials *partials, double rate_hz)
{
    for (size_t i = 0; i < partials->count; i++)
        prepare(&partials->sounding[i], partials->sounding[i].given, rate_hz);
}

/* False once the partial has ended. */
static bool run_partial(sounding_partial *partial, float *restrict output, int frames)
{
    int waited = QS_MIN(frames, partial->frames_to_wait);
    partial->frames_to_wait -= waited;
    for (int at = waited, count = 0; at < frames; at += count) {
        count = QS_MIN(frames - at, TABLE_FRAMES - partial->frame);
        float re = (float)creal(partial->state);
        float im = (float)cimag(partial->state);
        for (int i = 0; i < count; i++)
            output[at + i] +=
                re * partial->re[partial->frame + i] - im * partial->im[partial->frame + i];
        partial->frame = (partial->frame + count) % TABLE_FRAMES;
        if (partial->frame != 0)
            continue;
        partial->state *= partial->table_step;
        if (energy(partial) <= partial->final_energy)
            return false;
    }
    return true;
}

void qs_partials_run(qs_partials *partials, float *const *outputs, int frames)
{
    for (size_t i = 0; i < partials->count;) {
        sounding_partial *partial = &partials->sounding[i];
        if (run_partial(partial, outputs[partial->given.channel], frames))
            i++;
        else
            *partial = partials->sounding[--partials->count];
    }
}

void qs_partials_free(qs_partials *partials)
{
    qs_free(partials->sounding);
    *partials = (qs_partials){0};
}
