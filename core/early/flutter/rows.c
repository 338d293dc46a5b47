/* The nearest rows come from the paths that are known. Where the side walls face each other too,
 * the others form a lattice, which is summed in rings. In a corridor these hold most of an echo. */
#include "early/flutter/train.h"

#include "base/numbers.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

enum { MAX_SINGLE_ORDER = 3, LATTICE_REACH = 40, LATTICE_SIDE = 2 * LATTICE_REACH + 1 };
enum { PROBES = 4 };

static const double ring_ratio = 1.25; /* of one's radius to the last's */
static const double square_cosine = 0.02;
static const double faintest_row = 1e-4;
/* An echo lasts 4 ms, or this share of the time to the next, and comes from within 27 degrees. */
static const double least_echo_m = 1.4, echo_share = 0.25, widest_secant = 1.12;

/* The source's images in two facing walls, or the source alone. */
typedef struct {
    int count;
    double width_m;
    struct lattice_point {
        qs_vec3 offset;
        int order;
        double energies[QS_MAX_BANDS], strongest;
    } points[LATTICE_SIDE];
} lattice_line;

double qs_flutter_belonging(const qs_flutter_train *train, double length_m, double own_m)
{
    double longest_m = QS_MIN(QS_MAX(least_echo_m, echo_share * train->facing.width_m),
                              (widest_secant - 1) * own_m);
    return qs_clamp(3 - 2 * (length_m - own_m) / longest_m, 0, 1);
}

static bool is_square(const qs_geometry *geometry, int wall, qs_vec3 axis)
{
    return wall >= 0 && fabs(qs_vec3_dot(geometry->walls[wall].normal, axis)) <= square_cosine;
}

void qs_flutter_side_energies(const qs_flutter_search *search, const qs_collector *collector,
                              const qs_flutter_train *train, const int32_t *walls, int count,
                              double *energies)
{
    qs_vec3 axis = collector->geometry->walls[train->facing.walls[0]].normal;
    qs_flutter_unmirrored(energies);
    for (int i = 0; i < count; i++)
        if (is_square(collector->geometry, walls[i], axis))
            qs_flutter_mirror(search, collector, walls[i], energies);
}

static void add_single(const qs_flutter_search *search, const qs_collector *collector,
                       qs_flutter_train *train, const int32_t *walls, int order)
{
    const qs_geometry *geometry = collector->geometry;
    qs_vec3 image = search->source;
    for (int i = 0; i < order; i++) {
        if (!is_square(geometry, walls[i], geometry->walls[train->facing.walls[0]].normal))
            return;
        image = qs_wall_mirror(&geometry->walls[walls[i]], image);
    }
    qs_flutter_row *row = &train->rows[train->row_count++];
    *row = (qs_flutter_row){qs_vec3_sub(image, search->source), order,
                            .first_echo = search->order - order + 1};
    qs_flutter_side_energies(search, collector, train, walls, order, row->own);
    memcpy(row->energies, row->own, sizeof row->own);
}

static void lay_line(const qs_flutter_search *search, const qs_collector *collector,
                     const qs_facing_walls *facing, lattice_line *line)
{
    line->width_m = facing->width_m;
    for (int first = 0; first < 2; first++) {
        struct lattice_point point = line->points[0];
        qs_vec3 image = search->source;
        while (point.order < LATTICE_REACH && point.strongest > faintest_row) {
            int wall = facing->walls[(first + point.order++) % 2];
            image = qs_wall_mirror(&collector->geometry->walls[wall], image);
            point.offset = qs_vec3_sub(image, search->source);
            qs_flutter_mirror(search, collector, wall, point.energies);
            point.strongest =
                gsl_stats_max(point.energies, 1, (size_t)collector->acoustics->band_count);
            line->points[line->count++] = point;
        }
    }
}

/* Returns the narrower width, or 0 if no side walls face each other. */
static double lay_lattice(const qs_flutter_search *search, const qs_collector *collector,
                          const qs_flutter_train *train, lattice_line lines[2])
{
    for (int i = 0; i < 2; i++) {
        lines[i].count = 1;
        lines[i].width_m = 0;
        lines[i].points[0] = (struct lattice_point){.strongest = 1};
        qs_flutter_unmirrored(lines[i].points[0].energies);
    }
    int found = 0, last_wall = train->facing.walls[0];
    for (int i = 0; i < search->axes->count && found < 2; i++) {
        qs_vec3 axis = search->axes->normals[i];
        qs_facing_walls facing;
        if (is_square(collector->geometry, train->facing.walls[0], axis) &&
            is_square(collector->geometry, last_wall, axis) &&
            qs_flutter_find_walls(search, axis, &facing)) {
            lay_line(search, collector, &facing, &lines[found++]);
            last_wall = facing.walls[0];
        }
    }
    return found == 2 ? QS_MIN(lines[0].width_m, lines[1].width_m) : lines[0].width_m;
}

/* A ring's members, and the strongest that stands for them, do not change as the ends move. */
static void sum_rings(const lattice_line lines[2], double width_m, int single_order, int bands,
                      qs_flutter_row *rings)
{
    double strongest[QS_MAX_RINGS] = {0};
    for (const struct lattice_point *a = lines[0].points; a < lines[0].points + lines[0].count; a++)
        for (const struct lattice_point *b = lines[1].points; b < lines[1].points + lines[1].count;
             b++) {
            double energy = a->strongest * b->strongest;
            if (a->order + b->order <= single_order || energy < faintest_row)
                continue;
            double along = a->order * lines[0].width_m, across = b->order * lines[1].width_m;
            double radii = (along * along + across * across) / (width_m * width_m);
            int index =
                (int)qs_clamp(0.5 + log(radii) / log(ring_ratio * ring_ratio), 0, QS_MAX_RINGS - 1);
            qs_flutter_row *ring = &rings[index];
            for (int band = 0; band < bands; band++)
                ring->energies[band] += a->energies[band] * b->energies[band];
            if (energy <= 1.001 * strongest[index])
                continue;
            strongest[index] = energy;
            ring->offset = qs_vec3_add(a->offset, b->offset);
            ring->order = a->order + b->order;
            for (int band = 0; band < bands; band++)
                ring->own[band] = a->energies[band] * b->energies[band];
        }
}

/* Returns 0 if the ring is empty, or too far aside for every echo. */
static int first_echo_of(const qs_flutter_search *search, const qs_flutter_train *train,
                         const qs_flutter_row *ring)
{
    int last = ring->order ? QS_MAX_CHAIN - ring->order - PROBES / 2 : 0;
    for (int n = QS_MAX(search->order - ring->order + 1, 1); n <= last; n++) {
        qs_vec3 own = qs_vec3_sub(train->images[0][n], search->receiver);
        if (qs_flutter_belonging(train, qs_vec3_length(qs_vec3_add(own, ring->offset)),
                                 qs_vec3_length(own)) > 0)
            return n;
    }
    return 0;
}

/* The lattice is only true if the side walls run all the way. So rays follow a ring's first
 * images, and it loses what they find less than expected. */
static bool confirm_ring(const qs_flutter_search *search, const qs_collector *collector,
                         const qs_flutter_train *train, qs_flutter_row *ring)
{
    int bands = collector->acoustics->band_count;
    double mean[QS_MAX_BANDS] = {0};
    ring->first_echo = first_echo_of(search, train, ring);
    for (int probe = 0; probe < PROBES && ring->first_echo; probe++) {
        int n = ring->first_echo + probe / 2;
        qs_chain chain;
        if (!qs_chain_follow(&chain, search->rays, search->source,
                             qs_vec3_add(train->images[probe % 2][n], ring->offset),
                             search->receiver, n + ring->order, train->facing.width_m / 4))
            continue;
        double met[QS_MAX_BANDS];
        qs_flutter_side_energies(search, collector, train, chain.walls, chain.count, met);
        for (int band = 0; band < bands; band++)
            mean[band] += met[band] / PROBES;
        ring->is_ring = true;
    }
    for (int band = 0; band < bands; band++) {
        double share = mean[band] < ring->own[band] ? mean[band] / ring->own[band] : 1;
        ring->energies[band] *= share;
        ring->own[band] *= share;
    }
    return ring->is_ring;
}

void qs_flutter_lay_rows(const qs_flutter_search *search, const qs_collector *collector,
                         qs_flutter_train *train)
{
    for (int first = 0; first < 2; first++) {
        qs_vec3 *images = train->images[first];
        images[0] = search->source;
        for (int n = 0; n < QS_MAX_CHAIN; n++)
            images[n + 1] = qs_wall_mirror(
                &collector->geometry->walls[train->facing.walls[(first + n) % 2]], images[n]);
    }
    int single_order = QS_MIN(search->order, MAX_SINGLE_ORDER);
    const qs_path_set *set = collector->set;
    train->row_count = 0;
    add_single(search, collector, train, NULL, 0);
    for (size_t i = 0; i < set->count && train->row_count < QS_MAX_SINGLE_ROWS; i++)
        if (set->paths[i].order > 0 && set->paths[i].order <= single_order)
            add_single(search, collector, train, qs_path_chain(set, &set->paths[i]),
                       set->paths[i].order);

    lattice_line lines[2];
    double width_m = lay_lattice(search, collector, train, lines);
    if (!(width_m > 0))
        return;
    qs_flutter_row rings[QS_MAX_RINGS] = {0};
    sum_rings(lines, width_m, single_order, collector->acoustics->band_count, rings);
    for (int i = 0; i < QS_MAX_RINGS; i++)
        if (confirm_ring(search, collector, train, &rings[i]))
            train->rows[train->row_count++] = rings[i];
}
