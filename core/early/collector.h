/* Turns routes through the room into a path set: delays, directions and band gains. */
#ifndef QS_EARLY_COLLECTOR_H
#define QS_EARLY_COLLECTOR_H

#include "dsp/path_set.h"
#include "early/chain.h"
#include "scene/acoustics.h"

/* Nearer than this, a source grows no louder. */
#define QS_NEAREST_M 0.01

/* Gains are worked on in whole groups of bands, so their arrays are filled beyond the last. */
enum { QS_BAND_GROUP = 8 };

typedef struct {
    double length_m;
    qs_vec3 departure; /* unit, from the source along the sound */
    qs_vec3 arrival;   /* unit, from the receiver towards the sound */
    int order;
    const int32_t *chain;
    const double *gains; /* per band, of its walls and edge alone */
} qs_route;

typedef struct {
    const qs_geometry *geometry;
    const qs_acoustics *acoustics;
    qs_path_set *set;
    size_t cap;
    bool capped;
    bool repeats;     /* a path may be added twice */
    bool room_frame;  /* directions are not turned into the receiver's frame */
    double longest_m; /* a longer route can no longer be among the earliest `cap` */
    double steps_per_m;
    qs_frame source_frame, receiver_frame;
    double air_nepers_per_m[QS_MAX_BANDS];
} qs_collector;

static inline double qs_wavenumber(const qs_acoustics *acoustics, int band)
{
    return acoustics->band_hz[band] * (QS_TWO_PI / acoustics->speed_m_per_s);
}

/* Empties the set, keeping its memory. */
void qs_collector_start(qs_collector *collector, const qs_geometry *geometry,
                        const qs_acoustics *acoustics, size_t cap, qs_path_set *set);

/* Makes room for so many more, which only saves time. */
bool qs_collector_reserve(qs_collector *collector, size_t paths, size_t chain_entries,
                          qs_error *error);

bool qs_collector_add(qs_collector *collector, const qs_route *route, qs_error *error);

/* Adds the specular path of a chain from the source. A qs_search's `found`, for a collector. */
bool qs_collector_add_chain(void *collector, const qs_chain *chain, qs_error *error);

/* Multiplies gains by the reflectivity of each wall. */
void qs_collector_reflect(const qs_collector *collector, const int32_t *walls, int count,
                          double *gains);

/* Leaves the earliest `cap` paths, by delay, then order, then chain: the same whatever the order
 * in which they were added. */
bool qs_collector_finish(qs_collector *collector, qs_error *error);

#endif
