/* Between parallel walls the images of Allen and Berkley lie in rows: the source's own, and one
 * beside it for each path over walls at right angles to them. Each image is only a proposal, which
 * a ray from the receiver must confirm. The source's own rows come first. Far out the others arrive
 * almost with them, so what the limit leaves out of those is added to them as energy. */
#include "early/flutter.h"

#include "base/memory.h"
#include "early/queue.h"

#define PARALLEL_COSINE 0.9998 /* one degree */
#define SQUARE_COSINE 0.02

/* Energies, relative to free sound across the room. A train must rise above the reverberation of
 * 5 ms before it has fallen by 45 dB, and is followed to 70 dB. */
#define HEARD 3e-5
#define FOLLOWED 1e-7
#define WINDOW_M 1.7

/* An echo takes up those that come less than 4 ms after it. */
#define TOGETHER_M 1.4

enum { MAX_TRAINS = 3, MAX_SIDE_ORDER = 3, MAX_ROWS = 32, MAX_MISSES = 3 };

/* The n-th of the source's own row, after n reflections. */
typedef struct {
    qs_vec3 image;
    double energy; /* what the walls and the air leave, in the strongest band */
    size_t path;   /* 1 + its place in the set, or 0 */
} echo;

typedef struct {
    qs_vec3 offset; /* from the source's own row */
    int order;
    double energies[QS_MAX_BANDS], strongest;
    int next[2], misses[2]; /* by the wall that comes first */
} row;

typedef struct {
    int walls[2];
    double width_m;
    echo echoes[2][QS_EARLY_MAX_ORDER + 1];
    row rows[MAX_ROWS];
    int row_count;
} train;

typedef struct {
    const qs_flutter_search *search;
    const qs_geometry *geometry;
    qs_collector *collector;
    double across_m;
    train trains[MAX_TRAINS];
    int train_count;
    qs_queued entries[2 * MAX_TRAINS * MAX_ROWS];
} flutter;

void qs_flutter_axes_of(const qs_geometry *geometry, qs_flutter_axes *axes)
{
    for (axes->count = 0; axes->count < QS_FLUTTER_MAX_AXES; axes->count++) {
        const qs_wall *largest = NULL;
        for (const qs_wall *wall = geometry->walls; wall < geometry->walls + geometry->wall_count;
             wall++) {
            bool is_new = !largest || wall->area_m2 > largest->area_m2;
            for (int i = 0; is_new && i < axes->count; i++)
                is_new = fabs(qs_vec3_dot(wall->normal, axes->normals[i])) < PARALLEL_COSINE;
            largest = is_new ? wall : largest;
        }
        if (!largest)
            return;
        axes->normals[axes->count] = largest->normal;
    }
}

static double mirrored_energy(const qs_flutter_search *search, const qs_collector *collector,
                              int wall, int band)
{
    const qs_surface *surface =
        &collector->acoustics->surfaces[collector->geometry->walls[wall].material];
    return surface->reflectivity[band] * surface->reflectivity[band] *
           (search->scatter ? 1 - surface->scattering[band] : 1);
}

/* The walls that face each other along an axis, across the middle of the direct way. */
static bool find_walls(const qs_flutter_search *search, qs_vec3 axis, int walls[2], double *width_m)
{
    const qs_geometry *geometry = qs_rays_geometry(search->rays);
    qs_vec3 middle = qs_vec3_mix(search->source, search->receiver, 0.4913);
    *width_m = 0;
    for (int side = 0; side < 2; side++) {
        qs_hit hit;
        if (!qs_rays_nearest(search->rays, middle, qs_vec3_scale(axis, side ? 1 : -1), HUGE_VAL,
                             &hit) ||
            fabs(qs_vec3_dot(geometry->walls[hit.wall].normal, axis)) < PARALLEL_COSINE)
            return false;
        walls[side] = hit.wall;
        *width_m += hit.distance_m;
    }
    return true;
}

/* Of energy, by Eyring's formula. */
static double diffuse_loss_per_m(const qs_collector *collector, int band)
{
    const qs_geometry *geometry = collector->geometry;
    double kept_m2 = 0;
    for (int i = 0; i < geometry->material_count; i++) {
        double reflectivity = collector->acoustics->surfaces[i].reflectivity[band];
        kept_m2 += geometry->material_areas_m2[i] * reflectivity * reflectivity;
    }
    return -log(QS_MAX(kept_m2 / geometry->area_m2, 1e-9)) * geometry->area_m2 /
           (4 * geometry->volume_m3);
}

static bool stands_out(const qs_flutter_search *search, const qs_collector *collector,
                       const int walls[2], double width_m)
{
    double volume_m3 = collector->geometry->volume_m3;
    if (!(volume_m3 > 0))
        return true;
    double faintest = HEARD / pow(volume_m3, 2.0 / 3);
    for (int band = 0; band < collector->acoustics->band_count; band++) {
        double air = exp(-2 * collector->air_nepers_per_m[band] * width_m);
        double step = air * sqrt(mirrored_energy(search, collector, walls[0], band) *
                                 mirrored_energy(search, collector, walls[1], band));
        double diffuse_step = air * exp(-diffuse_loss_per_m(collector, band) * width_m);
        double kept = 1 / (width_m * width_m);
        double diffuse = 4 * QS_PI * WINDOW_M / volume_m3;
        for (int n = 1; n <= QS_EARLY_MAX_ORDER && kept * step > faintest * n * n; n++) {
            kept *= step;
            diffuse *= diffuse_step;
            if (n > search->order && kept > diffuse * n * n)
                return true;
        }
    }
    return false;
}

static void lay_echoes(const flutter *f, train *t, int first)
{
    int bands = f->collector->acoustics->band_count;
    double steps[2][QS_MAX_BANDS];
    double energies[QS_MAX_BANDS];
    for (int band = 0; band < bands; band++) {
        energies[band] = 1;
        for (int side = 0; side < 2; side++)
            steps[side][band] = mirrored_energy(f->search, f->collector, t->walls[side], band) *
                                exp(-2 * f->collector->air_nepers_per_m[band] * t->width_m);
    }
    echo *echoes = t->echoes[first];
    echoes[0] = (echo){f->search->source, 1};
    for (int n = 1; n <= QS_EARLY_MAX_ORDER; n++) {
        int side = (first + n - 1) % 2;
        echoes[n] =
            (echo){qs_wall_mirror(&f->geometry->walls[t->walls[side]], echoes[n - 1].image)};
        for (int band = 0; band < bands; band++) {
            energies[band] *= steps[side][band];
            echoes[n].energy = QS_MAX(echoes[n].energy, energies[band]);
        }
    }
}

static void add_row(const flutter *f, train *t, const int32_t *walls, int order)
{
    qs_vec3 axis = f->geometry->walls[t->walls[0]].normal;
    qs_vec3 image = f->search->source;
    for (int i = 0; i < order; i++) {
        if (walls[i] < 0 ||
            fabs(qs_vec3_dot(f->geometry->walls[walls[i]].normal, axis)) > SQUARE_COSINE)
            return;
        image = qs_wall_mirror(&f->geometry->walls[walls[i]], image);
    }
    row *r = &t->rows[t->row_count++];
    int next = f->search->order - order + 1;
    *r = (row){qs_vec3_sub(image, f->search->source), order, .next = {next, next}};
    for (int band = 0; band < f->collector->acoustics->band_count; band++) {
        r->energies[band] = 1;
        for (int i = 0; i < order; i++)
            r->energies[band] *= mirrored_energy(f->search, f->collector, walls[i], band);
        r->strongest = QS_MAX(r->strongest, r->energies[band]);
    }
}

static void start_train(flutter *f, const int walls[2], double width_m)
{
    train *t = &f->trains[f->train_count++];
    t->width_m = width_m;
    t->row_count = 0;
    t->walls[0] = walls[0];
    t->walls[1] = walls[1];
    lay_echoes(f, t, 0);
    lay_echoes(f, t, 1);
    add_row(f, t, NULL, 0);
    const qs_path_set *set = f->collector->set;
    for (size_t i = 0; i < set->count && t->row_count < MAX_ROWS; i++)
        if (set->paths[i].order > 0 &&
            set->paths[i].order <= QS_MIN(f->search->order, MAX_SIDE_ORDER))
            add_row(f, t, qs_path_chain(set, &set->paths[i]), set->paths[i].order);
}

/* Queues the next echo of a row, by its strength, unless the row has ended. */
static void queue_row(const flutter *f, qs_queue *queue, int item, int first)
{
    const train *t = &f->trains[item / MAX_ROWS];
    const row *r = &t->rows[item % MAX_ROWS];
    if (r->next[first] + r->order > QS_EARLY_MAX_ORDER || r->misses[first] > MAX_MISSES)
        return;
    const echo *e = &t->echoes[first][r->next[first]];
    double rooms =
        qs_vec3_distance(qs_vec3_add(e->image, r->offset), f->search->receiver) / f->across_m;
    double energy = e->energy * r->strongest / (rooms * rooms);
    if (energy > FOLLOWED)
        qs_queue_push(queue, (qs_queued){r->order ? 1 / energy : -energy, item, first});
}

static bool add_echoes(flutter *f, qs_error *error)
{
    const qs_flutter_search *search = f->search;
    const qs_path_set *set = f->collector->set;
    qs_queue queue = {f->entries};
    for (int i = 0; i < f->train_count; i++)
        for (int k = 0; k < 2 * f->trains[i].row_count; k++)
            queue_row(f, &queue, i * MAX_ROWS + k / 2, k % 2);
    for (int left = search->most_paths; left > 0 && queue.count;) {
        qs_queued next = qs_queue_pop(&queue);
        train *t = &f->trains[next.item / MAX_ROWS];
        row *r = &t->rows[next.item % MAX_ROWS];
        int n = r->next[next.other]++;
        echo *e = &t->echoes[next.other][n];
        qs_chain chain;
        if (qs_chain_follow(&chain, search->rays, search->source, qs_vec3_add(e->image, r->offset),
                            search->receiver, n + r->order, t->width_m / 4)) {
            size_t before = set->count;
            if (!qs_collector_add_chain(f->collector, &chain, error))
                return false;
            if (r->order == 0 && set->count > before)
                e->path = set->count;
            r->misses[next.other] = 0;
            left--;
        } else {
            r->misses[next.other]++;
        }
        queue_row(f, &queue, next.item, next.other);
    }
    return true;
}

static void take_up_the_rest(const flutter *f, const train *t, int first, int n)
{
    const echo *e = &t->echoes[first][n];
    qs_path_set *set = f->collector->set;
    double length_m = qs_vec3_distance(e->image, f->search->receiver);
    double added[QS_MAX_BANDS] = {0};
    for (const row *r = t->rows + 1; r < t->rows + t->row_count; r++) {
        if (n < r->next[first] || r->misses[first] > 0)
            continue;
        double own_m = qs_vec3_distance(qs_vec3_add(e->image, r->offset), f->search->receiver);
        double late = (own_m - length_m) / TOGETHER_M;
        for (int band = 0; band < set->band_count; band++)
            added[band] += QS_MAX(1 - late * late, 0) * r->energies[band];
    }
    for (int band = 0; band < set->band_count; band++)
        set->gains[set->paths[e->path - 1].gains_at + (size_t)band] *= sqrt(1 + added[band]);
}

static flutter *flutter_new(const qs_flutter_search *search, qs_collector *collector,
                            qs_error *error)
{
    flutter *f = qs_alloc_untouched(1, sizeof *f, error);
    if (!f)
        return NULL;
    f->search = search;
    f->geometry = collector->geometry;
    f->collector = collector;
    f->across_m =
        f->geometry->volume_m3 > 0 ? cbrt(f->geometry->volume_m3) : f->geometry->size_m / 4;
    f->train_count = 0;
    return f;
}

bool qs_flutter_add(const qs_flutter_search *search, qs_collector *collector, qs_error *error)
{
    flutter *f = NULL;
    for (int i = 0; i < search->axes->count && (!f || f->train_count < MAX_TRAINS); i++) {
        int walls[2];
        double width_m = 0;
        if (!find_walls(search, search->axes->normals[i], walls, &width_m) ||
            !stands_out(search, collector, walls, width_m))
            continue;
        f = f ? f : flutter_new(search, collector, error);
        if (!f)
            return false;
        start_train(f, walls, width_m);
    }
    if (!f)
        return true;
    /* The cap would move paths while their places are in use. */
    size_t cap = collector->cap;
    collector->cap = QS_MAX_PATHS;
    bool ok = add_echoes(f, error);
    collector->cap = cap;
    for (const train *t = f->trains; ok && t < f->trains + f->train_count; t++)
        for (int k = 0; k < 2 * (QS_EARLY_MAX_ORDER + 1); k++)
            if (t->echoes[k % 2][k / 2].path)
                take_up_the_rest(f, t, k % 2, k / 2);
    qs_free(f);
    return ok;
}
