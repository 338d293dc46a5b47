#include "late/poles/modes.h"

#include "base/memory.h"
#include "late/poles/poles.h"
#include "late/poles/residues.h"

#include <stdlib.h>

enum { ATTEMPTS = 3 };

typedef struct {
    const qs_network *network;
    qs_mode_range range;
    qs_mode_set *set;
    qs_resolvent *loop;
    qs_terms *terms;
    qs_task *task;
    qs_error *error;
} expansion;

static bool in_range(const expansion *e, double complex z)
{
    double hz = qs_frequency_of(e->network, z);
    return hz >= e->range.low_hz && hz <= e->range.high_hz;
}

/* A term r z^n and its conjugate make 2 |r| |z|^n cos(n arg z + arg r). */
static bool add_mode(const expansion *e, double complex z, const double complex *residues)
{
    const qs_network *network = e->network;
    double hz = qs_frequency_of(network, z);
    double t60_samples = -QS_LN_1000 / log(cabs(z));
    if (!(t60_samples > 0 && isfinite(t60_samples)))
        return qs_fail(e->error, "the network is unstable at %g Hz", hz);
    bool real = cimag(z) == 0;
    double scale = (real ? 1 : 2) * qs_network_level(network, hz);
    qs_mode_output outputs[QS_MAX_CHANNELS];
    for (int channel = 0; channel < network->channels; channel++) {
        double complex residue = real ? creal(residues[channel]) : residues[channel];
        outputs[channel] = (qs_mode_output){scale * sqrt(qs_abs_squared(residue)), carg(residue)};
        if (!isfinite(outputs[channel].amplitude))
            return qs_fail(e->error, "the mode at %g Hz is too strong to be written", hz);
    }
    return qs_mode_set_add(e->set, hz, 1000 * t60_samples / network->rate_hz, outputs, e->error);
}

static bool add_pole(const expansion *e, const qs_pole *pole)
{
    bool wanted = in_range(e, pole->z);
    /* Outside the range, only the proof of the count is of use. */
    if (!wanted && qs_pole_is_simple(pole))
        return true;
    if (!qs_pole_terms(pole, e->loop, e->terms))
        return qs_fail(e->error, "the poles near %g Hz could not be told apart",
                       qs_frequency_of(e->network, pole->z));
    for (int k = 0; wanted && k < e->terms->count; k++)
        if (!add_mode(e, e->terms->points[k], e->terms->residues[k]))
            return false;
    return true;
}

static bool expand(const expansion *e, int attempt, qs_pole_count *count)
{
    qs_roots roots;
    qs_poles poles = {0};
    qs_resolvent_choose_mix(e->loop, true);
    qs_task_stage(e->task, 0, 0.75);
    bool going = qs_roots_find(&roots, e->loop, attempt, e->task, e->error);
    qs_task_stage(e->task, 0.75, 0.85);
    going = going && qs_poles_gather(&poles, &roots, e->loop, e->task, e->error);
    *count = (qs_pole_count){.at_zero = roots.at_zero};
    qs_roots_free(&roots);

    qs_resolvent_choose_mix(e->loop, false);
    qs_task_stage(e->task, 0.85, 1);
    e->set->count = e->set->outputs_used = 0;
    for (int k = 0; going && k < poles.count; k++) {
        const qs_pole *pole = &poles.items[k];
        count->found += pole->multiplicity * (pole->real ? 1 : 2);
        going = qs_task_continue(e->task, (double)k / poles.count, e->error) && add_pole(e, pole);
    }
    qs_free(poles.items);
    return going;
}

typedef struct {
    double energy;
    qs_mode mode;
} ranked_mode;

static int by_falling_energy(const void *left, const void *right)
{
    const ranked_mode *a = left;
    const ranked_mode *b = right;
    if (a->energy != b->energy)
        return a->energy > b->energy ? -1 : 1;
    return (a->mode.outputs_at > b->mode.outputs_at) - (a->mode.outputs_at < b->mode.outputs_at);
}

static bool keep_strongest(qs_mode_set *set, size_t most, qs_error *error)
{
    if (!most || set->count <= most)
        return true;
    ranked_mode *ranked = qs_alloc(set->count, sizeof *ranked, error);
    if (!ranked)
        return false;
    for (size_t k = 0; k < set->count; k++) {
        const qs_mode *mode = &set->modes[k];
        const qs_mode_output *outputs = qs_mode_outputs(set, mode);
        ranked[k].mode = *mode;
        for (int channel = 0; channel < set->channels; channel++)
            ranked[k].energy += mode->t60_ms * pow(outputs[channel].amplitude, 2);
    }
    qsort(ranked, set->count, sizeof *ranked, by_falling_energy);
    set->count = most;
    for (size_t k = 0; k < most; k++)
        set->modes[k] = ranked[k].mode;
    qs_free(ranked);
    return true;
}

bool qs_network_modes(const qs_network *network, qs_mode_range range, qs_mode_set *set,
                      qs_pole_count *count, qs_task *task, qs_error *error)
{
    if (network->order > QS_MAX_MODAL_ORDER)
        return qs_fail(error, "the lines hold %d samples; modes can be found for up to %d",
                       network->order, QS_MAX_MODAL_ORDER);
    set->channels = network->channels;
    set->rate_hz = network->rate_hz;
    expansion e = {network, range, set, qs_resolvent_new(network, error), NULL, task, error};
    e.terms = qs_alloc(1, sizeof *e.terms, error);
    bool done = false;
    for (int attempt = 0; e.loop && e.terms && !done && attempt < ATTEMPTS; attempt++)
        done = !qs_task_cancelled(task) ? expand(&e, attempt, count)
                                        : qs_task_continue(task, 0, error);
    qs_free(e.loop);
    qs_free(e.terms);
    done = done && keep_strongest(set, range.most, error);
    if (done)
        qs_mode_set_sort(set);
    else
        qs_mode_set_free(set);
    return done;
}
