#include "early/order.h"

enum { DIGIT_BITS = 10, DIGITS = 1 << DIGIT_BITS };

static bool comes_before(const qs_path_set *set, const qs_path *a, const qs_path *b)
{
    if (a->delay_ms != b->delay_ms)
        return a->delay_ms < b->delay_ms;
    if (a->order != b->order)
        return a->order < b->order;
    const int32_t *first = qs_path_chain(set, a);
    const int32_t *second = qs_path_chain(set, b);
    for (int i = 0; i < a->order; i++)
        if (first[i] != second[i])
            return first[i] < second[i];
    return false;
}

/* Runs are mostly tiny, but symmetry or one far path can make a long one. */
static void shell_sort(const qs_path_set *set, qs_path *paths, size_t count)
{
    size_t gap = 1;
    while (gap < count / 9)
        gap = 3 * gap + 1;
    for (; gap > 0; gap /= 3)
        for (size_t i = gap; i < count; i++) {
            qs_path moving = paths[i];
            size_t place = i;
            for (; place >= gap && comes_before(set, &moving, &paths[place - gap]); place -= gap)
                paths[place] = paths[place - gap];
            paths[place] = moving;
        }
}

static uint32_t key_of(const qs_path *path, double scale)
{
    return (uint32_t)(path->delay_ms * scale);
}

/* One pass of a radix sort. */
static void deal(const qs_path *from, qs_path *to, size_t count, double scale, int shift)
{
    uint32_t places[DIGITS + 1] = {0};
    for (size_t i = 0; i < count; i++)
        places[(key_of(&from[i], scale) >> shift) % DIGITS + 1]++;
    for (int digit = 1; digit < DIGITS; digit++)
        places[digit] += places[digit - 1];
    for (size_t i = 0; i < count; i++)
        to[places[(key_of(&from[i], scale) >> shift) % DIGITS]++] = from[i];
}

void qs_paths_put_in_order(qs_path_set *set)
{
    qs_path *paths = set->paths;
    size_t count = set->count;
    if (count < 2)
        return;
    double latest_ms = 1e-9;
    for (size_t i = 0; i < count; i++)
        latest_ms = QS_MAX(latest_ms, paths[i].delay_ms);
    double scale = (DIGITS * DIGITS - 1) / latest_ms;
    deal(paths, paths + count, count, scale, 0);
    deal(paths + count, paths, count, scale, DIGIT_BITS);
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && key_of(&paths[end], scale) == key_of(&paths[first], scale))
            end++;
        if (end - first > 1)
            shell_sort(set, paths + first, end - first);
    }
}

void qs_paths_drop_repeats(qs_path_set *set)
{
    size_t kept = QS_MIN(set->count, 1);
    for (size_t i = 1; i < set->count; i++)
        if (comes_before(set, &set->paths[kept - 1], &set->paths[i]))
            set->paths[kept++] = set->paths[i];
    set->count = kept;
}
