#include "dsp/path_set.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

bool qs_path_set_reserve(qs_path_set *set, size_t count, size_t chain_entries, qs_error *error)
{
    if (count > QS_MAX_PATHS - set->count)
        return qs_fail(error, "a set holds up to %d paths", QS_MAX_PATHS);
    /* One spare entry keeps the pools from being NULL in a set that has paths. */
    size_t gains = set->gains_used + count * (size_t)set->band_count + 1;
    size_t chains = set->chains_used + chain_entries + 1;
    return qs_grow(&set->paths, &set->capacity, set->count + count, sizeof *set->paths, error) &&
           qs_grow(&set->gains, &set->gains_capacity, gains, sizeof *set->gains, error) &&
           qs_grow(&set->chains, &set->chains_capacity, chains, sizeof *set->chains, error);
}

bool qs_path_set_add(qs_path_set *set, const qs_path *path, const double *gains,
                     const int32_t *chain, qs_error *error)
{
    if (path->order < 0 || path->order > QS_MAX_CHAIN)
        return qs_fail(error, "a path's order is 0 to %d, not %d", QS_MAX_CHAIN, path->order);
    size_t bands = (size_t)set->band_count;
    size_t order = (size_t)path->order;
    if (!qs_path_set_reserve(set, 1, order, error))
        return false;
    qs_path *added = &set->paths[set->count++];
    *added = *path;
    added->gains_at = (uint32_t)set->gains_used;
    added->chain_at = (uint32_t)set->chains_used;
    for (size_t band = 0; band < bands; band++)
        set->gains[set->gains_used++] = gains[band];
    for (size_t i = 0; i < order; i++)
        set->chains[set->chains_used++] = chain[i];
    return true;
}

static int by_delay(const void *left, const void *right)
{
    const qs_path *a = left;
    const qs_path *b = right;
    if (a->delay_ms != b->delay_ms)
        return a->delay_ms < b->delay_ms ? -1 : 1;
    return (a->gains_at > b->gains_at) - (a->gains_at < b->gains_at);
}

void qs_path_set_sort(qs_path_set *set)
{
    if (set->count)
        qsort(set->paths, set->count, sizeof *set->paths, by_delay);
}

bool qs_path_set_copy(qs_path_set *to, const qs_path_set *from, qs_error *error)
{
    to->count = to->gains_used = to->chains_used = 0;
    to->band_count = from->band_count;
    memcpy(to->bands_hz, from->bands_hz, sizeof to->bands_hz);
    for (size_t i = 0; i < from->count; i++) {
        const qs_path *path = &from->paths[i];
        if (!qs_path_set_add(to, path, qs_path_gains(from, path), qs_path_chain(from, path),
                             error)) {
            qs_path_set_free(to);
            return false;
        }
    }
    return true;
}

void qs_path_set_free(qs_path_set *set)
{
    qs_free(set->paths);
    qs_free(set->gains);
    qs_free(set->chains);
    *set = (qs_path_set){0};
}

double qs_path_gain(const qs_path_set *set, const qs_path *path)
{
    const double *gains = qs_path_gains(set, path);
    double energy = 0;
    for (int band = 0; band < set->band_count; band++)
        energy += gains[band] * gains[band];
    return sqrt(energy / QS_MAX(set->band_count, 1));
}
