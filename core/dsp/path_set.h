/* A list of sound paths: what sphearly finds and sphpaths~ plays. */
#ifndef QS_DSP_PATH_SET_H
#define QS_DSP_PATH_SET_H

#include "base/error.h"
#include "base/numbers.h"

#include <stddef.h>
#include <stdint.h>

enum { QS_MAX_PATHS = 1000000, QS_MAX_CHAIN = 256 };
enum { QS_MAX_PATH_DELAY_MS = 10000 }; /* that can be played */

typedef struct {
    double delay_ms;
    double direction[3]; /* unit vector towards the arriving sound, in the receiver's frame */
    int order;
    uint32_t gains_at, chain_at; /* into the set's pools, so paths may be reordered or dropped */
    float departure[3]; /* unit, from the source, in the room's frame; zero unless traced */
} qs_path;

/* A zeroed set is empty. Fill in the bands before adding paths. */
typedef struct {
    int band_count;
    double bands_hz[QS_MAX_BANDS];
    qs_path *paths;
    size_t count, capacity;
    double *gains;
    size_t gains_used, gains_capacity;
    int32_t *chains;
    size_t chains_used, chains_capacity;
} qs_path_set;

/* Makes room for `count` more paths with `chain_entries` between them, at once. */
bool qs_path_set_reserve(qs_path_set *set, size_t count, size_t chain_entries, qs_error *error);

/* Appends `path`, of which the delay, direction and order count, with a signed gain per band and
 * a chain of `order` entries: a wall's index, or -1 - index for an edge. */
bool qs_path_set_add(qs_path_set *set, const qs_path *path, const double *gains,
                     const int32_t *chain, qs_error *error);

/* Orders by delay; paths of equal delay keep the order in which they were added. */
void qs_path_set_sort(qs_path_set *set);

/* Replaces the contents of `to`, which is freed on failure. */
bool qs_path_set_copy(qs_path_set *to, const qs_path_set *from, qs_error *error);

/* Frees what the set holds and leaves it zeroed. */
void qs_path_set_free(qs_path_set *set);

static inline const double *qs_path_gains(const qs_path_set *set, const qs_path *path)
{
    return set->gains + path->gains_at;
}

static inline const int32_t *qs_path_chain(const qs_path_set *set, const qs_path *path)
{
    return set->chains + path->chain_at;
}

/* The RMS of the path's band gains. */
double qs_path_gain(const qs_path_set *set, const qs_path *path);

#endif
