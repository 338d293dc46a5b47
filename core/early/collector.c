#include "early/collector.h"

#include "base/memory.h"
#include "early/order.h"

#include <string.h>

/* Delays are rounded to this, so that equally long paths tie however their lengths were summed. */
#define DELAY_STEPS_PER_MS 0x1p26

void qs_collector_start(qs_collector *collector, const qs_geometry *geometry,
                        const qs_acoustics *acoustics, size_t cap, qs_path_set *set)
{
    *collector = (qs_collector){.geometry = geometry,
                                .acoustics = acoustics,
                                .set = set,
                                .cap = cap,
                                .longest_m = HUGE_VAL,
                                .steps_per_m = 1000 * DELAY_STEPS_PER_MS / acoustics->speed_m_per_s,
                                .source_frame = qs_pose_frame(&acoustics->source),
                                .receiver_frame = qs_pose_frame(&acoustics->receiver)};
    set->count = set->gains_used = set->chains_used = 0;
    set->band_count = acoustics->band_count;
    for (int band = 0; band < acoustics->band_count; band++) {
        set->bands_hz[band] = acoustics->band_hz[band];
        collector->air_nepers_per_m[band] = acoustics->air_db_per_m[band] * (QS_LN_1000 / 60);
    }
}

bool qs_collector_finish(qs_collector *collector, qs_error *error)
{
    qs_path_set *set = collector->set;
    qs_paths_put_in_order(set);
    if (collector->repeats)
        qs_paths_drop_repeats(set);
    if (set->count <= collector->cap)
        return true;
    set->count = collector->cap;
    collector->capped = true;
    collector->longest_m =
        (set->paths[set->count - 1].delay_ms * DELAY_STEPS_PER_MS + 1) / collector->steps_per_m;
    /* A copy has no gains and chains of dropped paths. */
    qs_path_set kept = {0};
    if (!qs_path_set_copy(&kept, set, error))
        return false;
    qs_path_set_free(set);
    *set = kept;
    return qs_collector_reserve(collector, 0, 0, error);
}

bool qs_collector_reserve(qs_collector *collector, size_t paths, size_t chain_entries,
                          qs_error *error)
{
    qs_path_set *set = collector->set;
    size_t gains = set->gains_used + paths * (size_t)set->band_count + QS_BAND_GROUP;
    size_t chains = set->chains_used + chain_entries + 1;
    paths = 2 * (set->count + paths) + 1; /* see qs_paths_put_in_order */
    if (paths <= set->capacity && gains <= set->gains_capacity && chains <= set->chains_capacity)
        return true;
    return qs_grow(&set->paths, &set->capacity, paths, sizeof *set->paths, error) &&
           qs_grow(&set->gains, &set->gains_capacity, gains, sizeof *set->gains, error) &&
           qs_grow(&set->chains, &set->chains_capacity, chains, sizeof *set->chains, error);
}

/* exp(-nepers) as the 256th power of a short series, which compilers vectorise. It is right to ten
 * digits down to -60 dB, and stops at -555 dB. */
static inline double air_gain(double nepers)
{
    double x = QS_MIN(nepers, 64) * (-1.0 / 256);
    double gain = 1 + x * (1 + x * (1 / 2.0 + x * (1 / 6.0 + x * (1 / 24.0 + x * (1 / 120.0)))));
    for (int i = 0; i < 8; i++)
        gain *= gain;
    return gain;
}

static void write_gains(const qs_collector *collector, const qs_route *route, double level,
                        double *restrict gains)
{
    for (int first = 0; first < collector->acoustics->band_count; first += QS_BAND_GROUP) {
        const double *walls = route->gains + first;
        const double *air = collector->air_nepers_per_m + first;
        double *group = gains + first;
        for (int i = 0; i < QS_BAND_GROUP; i++)
            group[i] = level * walls[i] * air_gain(air[i] * route->length_m);
    }
}

bool qs_collector_add(qs_collector *collector, const qs_route *route, qs_error *error)
{
    if (route->length_m > collector->longest_m)
        return true;
    if (!qs_collector_reserve(collector, 1, (size_t)route->order, error))
        return false;
    const qs_acoustics *acoustics = collector->acoustics;
    bool coincide = route->length_m == 0;
    qs_vec3 arrival =
        coincide ? (qs_vec3){1, 0, 0} : qs_frame_local(&collector->receiver_frame, route->arrival);
    double off_axis = coincide ? 1 : qs_vec3_dot(collector->source_frame.front, route->departure);
    double level = qs_directivity_gain(acoustics->source.directivity, off_axis) *
                   qs_directivity_gain(acoustics->receiver.directivity, arrival.x) /
                   QS_MAX(route->length_m, QS_NEAREST_M);
    if (collector->room_frame)
        arrival = coincide ? collector->receiver_frame.front : route->arrival;
    int64_t steps = (int64_t)(route->length_m * collector->steps_per_m + 0.5);

    qs_path_set *set = collector->set;
    set->paths[set->count++] = (qs_path){
        (double)steps / DELAY_STEPS_PER_MS,
        {arrival.x + 0.0, arrival.y + 0.0, arrival.z + 0.0},
        route->order,
        (uint32_t)set->gains_used,
        (uint32_t)set->chains_used,
        {(float)route->departure.x, (float)route->departure.y, (float)route->departure.z}};
    write_gains(collector, route, level, set->gains + set->gains_used);
    memcpy(set->chains + set->chains_used, route->chain, (size_t)route->order * sizeof(int32_t));
    set->gains_used += (size_t)set->band_count;
    set->chains_used += (size_t)route->order;
    return set->count < 2 * collector->cap || qs_collector_finish(collector, error);
}

void qs_collector_reflect(const qs_collector *collector, const int32_t *walls, int count,
                          double *gains)
{
    const qs_acoustics *acoustics = collector->acoustics;
    for (int i = 0; i < count; i++) {
        int material = collector->geometry->walls[walls[i]].material;
        for (int band = 0; band < acoustics->band_count; band++)
            gains[band] *= acoustics->surfaces[material].reflectivity[band];
    }
}

bool qs_collector_add_chain(void *collector, const qs_chain *chain, qs_error *error)
{
    const qs_collector *c = collector;
    qs_vec3 image = qs_chain_image(chain, c->geometry, c->acoustics->source.position);
    qs_vec3 offset = qs_vec3_sub(image, c->acoustics->receiver.position);
    double gains[QS_MAX_BANDS];
    for (int band = 0; band < QS_MAX_BANDS; band++)
        gains[band] = 1;
    qs_collector_reflect(c, chain->walls, chain->count, gains);
    qs_route route = {.length_m = qs_vec3_length(offset),
                      .arrival = qs_vec3_unit(offset),
                      .order = chain->count,
                      .chain = chain->walls,
                      .gains = gains};
    route.departure = qs_chain_departure(chain, c->geometry, qs_vec3_scale(route.arrival, -1));
    return qs_collector_add(collector, &route, error);
}
