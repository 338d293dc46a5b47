/* Each image is only a proposal, which a ray from the receiver must confirm. One echo of every
 * round trip comes first, so that a train is not cut short. Then come the rest of the source's own
 * rows, and the strongest of the others. An image that the limit leaves out, or that would arrive
 * together with one that is played, is added as energy to the nearest path. */
#include "early/flutter/train.h"

#include "base/memory.h"
#include "base/numbers.h"
#include "early/queue.h"

#include <gsl/gsl_statistics_double.h>

/* A train is followed to 70 dB below free sound across the room. */
#define FOLLOWED 1e-7
/* Paths that stand for many would add in phase if they were closer than this. */
#define APART_M 0.5

enum { MAX_TRAINS = 3, MAX_MISSES = 3, MAX_ECHO_PATHS = 12, ROWS = QS_MAX_FLUTTER_ROWS };

typedef struct {
    double energy; /* what the facing walls and the air leave, in the strongest band */
    int count;
    struct echo_path {
        size_t place; /* in the set */
        int row;
        double length_m;
    } paths[MAX_ECHO_PATHS];
} echo;

/* All by the wall that comes first. */
typedef struct {
    qs_flutter_train train;
    echo echoes[2][QS_MAX_CHAIN + 1];
    int next[2][ROWS], misses[2][ROWS];
    double strongest[ROWS];
} progress;

typedef struct {
    const qs_flutter_search *search;
    qs_collector *collector;
    double across_m;
    progress trains[MAX_TRAINS];
    int train_count;
    qs_queued entries[2 * MAX_TRAINS * ROWS];
} flutter;

static void start_train(flutter *f, const qs_facing_walls *facing)
{
    const qs_collector *collector = f->collector;
    int bands = collector->acoustics->band_count;
    progress *p = &f->trains[f->train_count++];
    p->train.facing = *facing;
    qs_flutter_lay_rows(f->search, collector, &p->train);
    double airs[QS_MAX_BANDS];
    for (int band = 0; band < bands; band++)
        airs[band] = exp(-2 * collector->air_nepers_per_m[band] * facing->width_m);
    for (int first = 0; first < 2; first++) {
        double energies[QS_MAX_BANDS];
        qs_flutter_unmirrored(energies);
        for (int n = 0; n <= QS_MAX_CHAIN; n++) {
            p->echoes[first][n].energy = gsl_stats_max(energies, 1, (size_t)bands);
            p->echoes[first][n].count = 0;
            qs_flutter_mirror(f->search, collector, facing->walls[(first + n) % 2], energies);
            for (int band = 0; band < bands; band++)
                energies[band] *= airs[band];
        }
    }
    for (int row = 0; row < p->train.row_count; row++)
        p->strongest[row] = gsl_stats_max(p->train.rows[row].energies, 1, (size_t)bands);
}

static qs_vec3 image_of(const progress *p, int first, int row, int n)
{
    return qs_vec3_add(p->train.images[first][n], p->train.rows[row].offset);
}

static double length_of(const flutter *f, const progress *p, int first, int row, int n)
{
    return qs_vec3_distance(image_of(p, first, row, n), f->search->receiver);
}

static double strength_of(const flutter *f, const progress *p, int first, int row, int n)
{
    double rooms = length_of(f, p, first, row, n) / f->across_m;
    return p->echoes[first][n].energy * p->strongest[row] / (rooms * rooms);
}

/* Queues the next echo of a row, by its strength, unless the row has ended. */
static void queue_row(const flutter *f, qs_queue *queue, int item, int first)
{
    const progress *p = &f->trains[item / ROWS];
    int row = item % ROWS, n = p->next[first][row];
    if (n + p->train.rows[row].order > QS_MAX_CHAIN || p->misses[first][row] > MAX_MISSES)
        return;
    double strength = strength_of(f, p, first, row, n);
    double delay_ms =
        1000 * length_of(f, p, first, row, n) / f->collector->acoustics->speed_m_per_s;
    if (strength > FOLLOWED && delay_ms < QS_MAX_PATH_DELAY_MS - 1)
        qs_queue_push(queue, (qs_queued){-strength, item, first});
}

static int nearest_path(const echo *e, double length_m)
{
    int nearest = 0;
    for (int i = 1; i < e->count; i++)
        if (fabs(e->paths[i].length_m - length_m) < fabs(e->paths[nearest].length_m - length_m))
            nearest = i;
    return nearest;
}

/* Counts `left` down if the row's next image becomes a path. */
static bool try_image(flutter *f, progress *p, int first, int row, int *left, qs_error *error)
{
    const qs_flutter_search *search = f->search;
    int n = p->next[first][row];
    echo *e = &p->echoes[first][n];
    double length_m = length_of(f, p, first, row, n);
    bool belongs = qs_flutter_belonging(&p->train, length_m, length_of(f, p, first, 0, n)) > 0;
    if (belongs ? e->count == MAX_ECHO_PATHS ||
                      (e->count &&
                       fabs(e->paths[nearest_path(e, length_m)].length_m - length_m) < APART_M)
                : p->train.rows[row].is_ring)
        return true;
    qs_chain chain;
    if (!qs_chain_follow(&chain, search->rays, search->source, image_of(p, first, row, n),
                         search->receiver, n + p->train.rows[row].order,
                         p->train.facing.width_m / 4)) {
        p->misses[first][row]++;
        return true;
    }
    size_t place = f->collector->set->count;
    if (!qs_collector_add_chain(f->collector, &chain, error))
        return false;
    if (belongs && f->collector->set->count > place)
        e->paths[e->count++] = (struct echo_path){place, row, length_m};
    p->misses[first][row] = 0;
    --*left;
    return true;
}

typedef enum { ROUND_TRIPS, OWN_ROWS, SIDE_ROWS } stage;

/* Adds up to `left` paths, and counts that down. */
static bool add_echoes(flutter *f, stage s, int *left, qs_error *error)
{
    qs_queue queue = {f->entries};
    for (int i = 0; i < f->train_count; i++) {
        progress *p = &f->trains[i];
        int end = s == SIDE_ROWS ? p->train.row_count : 1;
        for (int row = s == SIDE_ROWS; row < end; row++)
            for (int first = 0; first < (s == ROUND_TRIPS ? 1 : 2); first++) {
                p->next[first][row] = p->train.rows[row].first_echo;
                p->next[first][row] += s == ROUND_TRIPS ? p->next[first][row] % 2 : 0;
                p->misses[first][row] = 0;
                queue_row(f, &queue, i * ROWS + row, first);
            }
    }
    while (*left > 0 && queue.count) {
        qs_queued next = qs_queue_pop(&queue);
        progress *p = &f->trains[next.item / ROWS];
        if (!try_image(f, p, next.other, next.item % ROWS, left, error))
            return false;
        p->next[next.other][next.item % ROWS] += s == ROUND_TRIPS ? 2 : 1;
        queue_row(f, &queue, next.item, next.other);
    }
    return true;
}

/* The round trips get up to half of the limit. The side rows only add detail, and get a third. */
static bool add_all_echoes(flutter *f, qs_error *error)
{
    int most = f->search->most_paths, left = most / 2;
    if (!add_echoes(f, ROUND_TRIPS, &left, error))
        return false;
    left += most - most / 2;
    if (!add_echoes(f, OWN_ROWS, &left, error))
        return false;
    left = QS_MIN(left, most / 3);
    return add_echoes(f, SIDE_ROWS, &left, error);
}

/* The energy of the echoes that an echo stands for, over its own. */
static double round_trip_factor(const flutter *f, const progress *p, int first, int n)
{
    double left_out = 0;
    for (int k = 1; k < 4 && first == 0 && n % 2 == 0; k++)
        if (n - k / 2 >= p->next[k % 2][0] && p->misses[k % 2][0] == 0)
            left_out += strength_of(f, p, k % 2, 0, n - k / 2);
    return left_out > 0 ? 1 + left_out / strength_of(f, p, 0, 0, n) : 1;
}

static void take_up_the_rest(const flutter *f, const progress *p, int first, int n)
{
    const echo *e = &p->echoes[first][n];
    qs_path_set *set = f->collector->set;
    double own_m = length_of(f, p, first, 0, n);
    double added[MAX_ECHO_PATHS][QS_MAX_BANDS] = {{0}};
    for (int index = 0; index < p->train.row_count; index++) {
        const qs_flutter_row *row = &p->train.rows[index];
        double length_m = length_of(f, p, first, index, n);
        int nearest = nearest_path(e, length_m);
        bool is_played = e->paths[nearest].row == index;
        if (n < row->first_echo || (!is_played && p->misses[first][index] > 0))
            continue;
        double share = qs_flutter_belonging(&p->train, length_m, own_m);
        for (int band = 0; band < set->band_count; band++)
            added[nearest][band] +=
                share * (row->energies[band] - (is_played ? row->own[band] : 0));
    }
    double factor = round_trip_factor(f, p, first, n);
    for (int i = 0; i < e->count; i++) {
        /* Each echo meets the side walls in other places, which may be of other materials. */
        const qs_path *path = &set->paths[e->paths[i].place];
        double own[QS_MAX_BANDS], *gains = set->gains + path->gains_at;
        qs_flutter_side_energies(f->search, f->collector, &p->train, qs_path_chain(set, path),
                                 path->order, own);
        for (int band = 0; band < set->band_count; band++)
            gains[band] *= own[band] > 1e-30 ? sqrt(factor * (1 + added[i][band] / own[band])) : 1;
    }
}

static flutter *flutter_new(const qs_flutter_search *search, qs_collector *collector,
                            qs_error *error)
{
    flutter *f = qs_alloc_untouched(1, sizeof *f, error);
    if (!f)
        return NULL;
    const qs_geometry *geometry = collector->geometry;
    f->search = search;
    f->collector = collector;
    f->across_m = geometry->volume_m3 > 0 ? cbrt(geometry->volume_m3) : geometry->size_m / 4;
    f->train_count = 0;
    return f;
}

bool qs_flutter_add(const qs_flutter_search *search, qs_collector *collector, qs_error *error)
{
    flutter *f = NULL;
    for (int i = 0; i < search->axes->count && (!f || f->train_count < MAX_TRAINS); i++) {
        qs_facing_walls facing;
        if (!qs_flutter_find_walls(search, search->axes->normals[i], &facing) ||
            !qs_flutter_stands_out(search, collector, &facing))
            continue;
        f = f ? f : flutter_new(search, collector, error);
        if (!f)
            return false;
        start_train(f, &facing);
    }
    if (!f)
        return true;
    /* The cap would move paths while their places are in use. */
    size_t cap = collector->cap;
    collector->cap = QS_MAX_PATHS;
    bool ok = add_all_echoes(f, error);
    collector->cap = cap;
    for (const progress *p = f->trains; ok && p < f->trains + f->train_count; p++)
        for (int k = 0; k < 2 * (QS_MAX_CHAIN + 1); k++)
            if (p->echoes[k % 2][k / 2].count)
                take_up_the_rest(f, p, k % 2, k / 2);
    qs_free(f);
    return ok;
}
