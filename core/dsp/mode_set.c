#include "dsp/mode_set.h"

#include "base/memory.h"

#include <stdlib.h>

bool qs_mode_set_expect(qs_mode_set *set, size_t count, qs_error *error)
{
    size_t outputs = count * (size_t)set->channels;
    set->modes = qs_alloc_untouched(count, sizeof *set->modes, error);
    set->outputs = qs_alloc_untouched(outputs, sizeof *set->outputs, error);
    set->capacity = set->modes ? count : 0;
    set->outputs_capacity = set->outputs ? outputs : 0;
    return set->modes && set->outputs;
}

static bool make_room(qs_mode_set *set, qs_error *error)
{
    if (set->count >= QS_MAX_MODES)
        return qs_fail(error, "a set holds up to %d modes", QS_MAX_MODES);
    size_t outputs = set->outputs_used + (size_t)set->channels;
    return qs_grow(&set->modes, &set->capacity, set->count + 1, sizeof *set->modes, error) &&
           qs_grow(&set->outputs, &set->outputs_capacity, outputs, sizeof *set->outputs, error);
}

bool qs_mode_set_add(qs_mode_set *set, double frequency_hz, double t60_ms,
                     const qs_mode_output *outputs, qs_error *error)
{
    if (!make_room(set, error))
        return false;
    set->modes[set->count++] = (qs_mode){frequency_hz, t60_ms, (uint32_t)set->outputs_used};
    for (int channel = 0; channel < set->channels; channel++)
        set->outputs[set->outputs_used++] = outputs[channel];
    return true;
}

static int by_frequency(const void *left, const void *right)
{
    const qs_mode *a = left;
    const qs_mode *b = right;
    if (a->frequency_hz != b->frequency_hz)
        return a->frequency_hz < b->frequency_hz ? -1 : 1;
    return (a->outputs_at > b->outputs_at) - (a->outputs_at < b->outputs_at);
}

void qs_mode_set_sort(qs_mode_set *set)
{
    if (set->count)
        qsort(set->modes, set->count, sizeof *set->modes, by_frequency);
}

void qs_mode_set_free(qs_mode_set *set)
{
    qs_free(set->modes);
    qs_free(set->outputs);
    *set = (qs_mode_set){0};
}
