#include "qreverb/forecast.h"

#include "base/numbers.h"

enum { STEP = QS_FORECAST_STEP_CHUNKS, STEPS_PER_PAGE = QS_PAGE_CHUNKS / STEP };

/* A comb takes pages at the pace it writes them, and later returns them at the same pace. */
typedef struct {
    int held, to_take, to_return;
    int take_wait, return_wait; /* chunks until the next of each */
} page_use;

/* A comb that closes in its first lap is read from the second. Any other returns the first page
 * that it enters after closing. */
static int age_of_first_return(const qs_comb *comb)
{
    if (comb->closing_age < comb->ring_chunks)
        return comb->ring_chunks + QS_PAGE_CHUNKS;
    qs_comb at_closing = *comb;
    at_closing.age = comb->closing_age;
    return comb->closing_age + qs_comb_chunks_left(&at_closing) + 1 + QS_PAGE_CHUNKS;
}

static page_use use_of(const qs_comb *comb)
{
    int age = comb->age - comb->plain_chunks;
    int last_new_chunk = QS_MIN(comb->ring_chunks - 1, comb->closing_age);
    int most = qs_pages_for(last_new_chunk + 1);
    int taken = qs_pages_for(QS_MIN(age, last_new_chunk) + 1);
    page_use use = {taken, most - taken, .take_wait = QS_PAGE_CHUNKS - age % QS_PAGE_CHUNKS};
    if (qs_comb_is_open(comb))
        return use;
    int first = age_of_first_return(comb);
    int returned = age < first ? 0 : QS_MIN((age - first) / QS_PAGE_CHUNKS + 1, taken);
    use.held -= returned;
    use.to_return = most - returned;
    use.return_wait = QS_MAX(first + returned * QS_PAGE_CHUNKS - age, 0);
    return use;
}

/* Notes `count` changes a page's time apart by where they start and stop. */
static void add_series(qs_forecast *room, int first_step, int count, int change, int horizon)
{
    room->changes[QS_MIN(first_step, horizon)] += change;
    room->changes[QS_MIN(first_step + count * STEPS_PER_PAGE, horizon)] -= change;
}

size_t qs_forecast_peak(qs_forecast *room, const qs_comb *combs, int count)
{
    int longest = 0;
    for (int i = 0; i < count; i++)
        longest = QS_MAX(longest, combs[i].ring_chunks);
    int horizon = QS_MIN((qs_pages_for(longest) + 1) * STEPS_PER_PAGE, QS_FORECAST_STEPS);

    ptrdiff_t held = 0;
    for (int i = 0; i < count; i++) {
        page_use use = use_of(&combs[i]);
        int in_time = QS_MIN(use.to_take, horizon / STEPS_PER_PAGE - 1);
        held += use.held + use.to_take - in_time;
        add_series(room, use.take_wait / STEP, in_time, 1, horizon);
        add_series(room, use.return_wait / STEP + 1, use.to_return, -1, horizon);
    }

    ptrdiff_t peak = held, running[STEPS_PER_PAGE] = {0};
    for (int step = 0; step < horizon; step++) {
        running[step % STEPS_PER_PAGE] += room->changes[step];
        room->changes[step] = 0;
        held += running[step % STEPS_PER_PAGE];
        peak = QS_MAX(peak, held);
    }
    room->changes[horizon] = 0;
    return (size_t)peak;
}
