#include "early/sets.h"

#include "base/memory.h"
#include "scene/acoustics.h"

#include <stdlib.h>

/* No more paths of one delay are searched for a twin, which keeps the union linear. */
enum { MAX_TIES = 512 };

static double same_delay_ms(const qs_path *path)
{
    return 1e-6 + 1e-5 * path->delay_ms;
}

static bool same_path(const qs_path_set *set, const qs_path *a, const qs_path_set *other,
                      const qs_path *b)
{
    if (a->order != b->order)
        return false;
    for (int axis = 0; axis < 3; axis++)
        if (fabs(a->direction[axis] - b->direction[axis]) > 1e-4)
            return false;
    const int32_t *first = qs_path_chain(set, a);
    const int32_t *second = qs_path_chain(other, b);
    for (int i = 0; i < a->order; i++)
        if (first[i] != second[i] && (first[i] < 0 || second[i] < 0))
            return false;
    return true;
}

/* Looks among paths[*from .. end), first moving `*from` past those that are too early. */
static bool has_twin(const qs_path_set *set, size_t *from, size_t end, const qs_path_set *other,
                     const qs_path *path)
{
    while (*from < end && set->paths[*from].delay_ms < path->delay_ms - same_delay_ms(path))
        ++*from;
    for (size_t i = *from; i < QS_MIN(end, *from + MAX_TIES) &&
                           set->paths[i].delay_ms <= path->delay_ms + same_delay_ms(path);
         i++)
        if (same_path(set, &set->paths[i], other, path))
            return true;
    return false;
}

bool qs_paths_unite(qs_path_set *set, const qs_path_set *other, qs_error *error)
{
    size_t own_count = set->count;
    size_t own = 0;
    size_t added = own_count;
    for (size_t i = 0; i < other->count; i++) {
        const qs_path *path = &other->paths[i];
        if (has_twin(set, &own, own_count, other, path) ||
            has_twin(set, &added, set->count, other, path))
            continue;
        double gains[QS_MAX_BANDS];
        for (int band = 0; band < set->band_count; band++)
            gains[band] = qs_bands_interpolate(other->bands_hz, qs_path_gains(other, path),
                                               other->band_count, set->bands_hz[band]);
        if (!qs_path_set_add(set, path, gains, qs_path_chain(other, path), error))
            return false;
    }
    if (set->count > own_count)
        qs_path_set_sort(set);
    return true;
}

static int falling(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a < b) - (a > b);
}

bool qs_paths_cull(qs_path_set *set, double range_db, size_t most, qs_error *error)
{
    if (set->count == 0)
        return true;
    double *ranked = qs_alloc(set->count, sizeof *ranked, error);
    if (!ranked)
        return false;
    for (size_t i = 0; i < set->count; i++)
        ranked[i] = qs_path_gain(set, &set->paths[i]);
    qsort(ranked, set->count, sizeof *ranked, falling);
    double least = ranked[0] * qs_db_to_gain(-range_db);
    size_t count = 1;
    while (count < QS_MIN(most, set->count) && ranked[count] >= least)
        count++;
    double weakest = ranked[count - 1];
    size_t ties = 0;
    while (ties < count && ranked[count - 1 - ties] == weakest)
        ties++;
    qs_free(ranked);

    size_t kept = 0;
    for (size_t i = 0; i < set->count; i++) {
        double gain = qs_path_gain(set, &set->paths[i]);
        if (gain > weakest || (gain == weakest && ties > 0)) {
            ties -= gain == weakest;
            set->paths[kept++] = set->paths[i];
        }
    }
    set->count = kept;
    return true;
}
