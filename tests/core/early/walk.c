#include "rooms.h"

#include "early/partials.h"
#include "support/testing.h"

double amplitude(const qs_path_set *set, int band)
{
    static qs_layout mono;
    qs_layout_mono(&mono);
    qs_phasor sum;
    qs_sine_sum(set, &mono, &(qs_sine){set->bands_hz[band], 1, 0}, &sum);
    return hypot(sum.re, sum.im);
}

/* Tells one set of specular paths from another. */
static uint64_t specular_key(room *r, qs_vec3 source, qs_vec3 receiver)
{
    const qs_path_set *set = room_trace(r, source, receiver);
    uint64_t sum = 0;
    for (const qs_path *path = set->paths; path < set->paths + set->count; path++) {
        uint64_t key = 1;
        for (int i = 0; i < path->order; i++)
            key = key * 1009 + (uint64_t)qs_path_chain(set, path)[i];
        sum += edges_in(set, path) ? 0 : key * key;
    }
    return sum;
}

double worst_step_db(room *r, qs_vec3 source, qs_vec3 from, qs_vec3 to, int least_crossings)
{
    enum { STEPS = 60 };
    double worst_db = 0;
    int crossings = 0;
    for (int step = 0; step < STEPS; step++) {
        qs_vec3 ends[2] = {qs_vec3_mix(from, to, (double)step / STEPS),
                           qs_vec3_mix(from, to, (step + 1.0) / STEPS)};
        uint64_t before = specular_key(r, source, ends[0]);
        if (specular_key(r, source, ends[1]) == before)
            continue;
        crossings++;
        while (qs_vec3_distance(ends[0], ends[1]) > 1e-6) {
            qs_vec3 middle = qs_vec3_mix(ends[0], ends[1], 0.5);
            ends[specular_key(r, source, middle) != before] = middle;
        }
        for (int band = 0; band < 7; band++) {
            double first = amplitude(room_trace(r, source, ends[0]), band);
            double second = amplitude(room_trace(r, source, ends[1]), band);
            worst_db = fmax(worst_db, fabs(qs_gain_to_db(first / second)));
        }
    }
    assert_true(crossings >= least_crossings);
    print_message("order %d: %d boundaries, %.4f dB\n", r->settings.order, crossings, worst_db);
    return worst_db;
}
