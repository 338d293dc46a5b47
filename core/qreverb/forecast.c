#include "qreverb/forecast.h"

#include "base/numbers.h"

/* A comb takes pages, one a step, and later returns them at the same pace. */
typedef struct {
    int held, to_take;
    int first_return; /* the step by which it has surely returned one; negative if never */
} page_use;

static page_use use_of(const qs_comb *comb)
{
    int age = comb->age - comb->plain_chunks, ring = comb->ring_chunks;
    int last_new_chunk = QS_MIN(ring - 1, comb->closing_age);
    int most = qs_pages_for(last_new_chunk + 1);
    int taken = qs_pages_for(QS_MIN(age, last_new_chunk) + 1);
    if (qs_comb_is_open(comb))
        return (page_use){taken, most - taken, -1};
    if (qs_comb_is_spent(comb))
        return (page_use){0, 0, -1};
    /* A comb that closes in its first lap is read from the second. Any other returns the first
     * page that it enters after closing. */
    int wait = (comb->closing_age < ring ? ring : comb->closing_age + QS_PAGE_CHUNKS) +
               QS_PAGE_CHUNKS - age;
    int returned = wait > 0 ? 0 : QS_MIN(-wait / QS_PAGE_CHUNKS + 1, taken - 1);
    return (page_use){taken - returned, most - taken, wait > 0 ? qs_pages_for(wait) : 1};
}

static void add_slope(qs_forecast *room, int start, int length, int slope, int horizon)
{
    room->slope_change[QS_MIN(start, horizon)] += slope;
    room->slope_change[QS_MIN(start + length, horizon)] -= slope;
}

size_t qs_forecast_peak(qs_forecast *room, const qs_comb *combs, int count)
{
    int longest = 0;
    for (int i = 0; i < count; i++)
        longest = QS_MAX(longest, combs[i].ring_chunks);
    int horizon = QS_MIN(qs_pages_for(longest), QS_FORECAST_STEPS);

    ptrdiff_t held = 0;
    for (int i = 0; i < count; i++) {
        page_use use = use_of(&combs[i]);
        int in_time = QS_MIN(use.to_take, horizon);
        held += use.held + use.to_take - in_time;
        add_slope(room, 0, in_time, 1, horizon);
        if (use.first_return >= 0)
            add_slope(room, use.first_return + 1, use.held + use.to_take, -1, horizon);
    }

    ptrdiff_t peak = held, slope = 0;
    for (int step = 0; step < horizon; step++) {
        slope += room->slope_change[step];
        room->slope_change[step] = 0;
        held += slope;
        peak = QS_MAX(peak, held);
    }
    room->slope_change[horizon] = 0;
    return (size_t)peak;
}
