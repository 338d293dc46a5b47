/* Between parallel walls the images of Allen and Berkley lie in rows: the source's own, and one
 * beside it for each path over walls at right angles to them. An echo is the n-th of every row. */
#ifndef QS_EARLY_FLUTTER_TRAIN_H
#define QS_EARLY_FLUTTER_TRAIN_H

#include "early/flutter/flutter.h"

enum { QS_MAX_SINGLE_ROWS = 32, QS_MAX_RINGS = 24 };
enum { QS_MAX_FLUTTER_ROWS = QS_MAX_SINGLE_ROWS + QS_MAX_RINGS };

typedef struct {
    int walls[2];
    double width_m;
} qs_facing_walls;

/* The walls that face each other along an axis, across the middle of the direct way. */
bool qs_flutter_find_walls(const qs_flutter_search *search, qs_vec3 axis, qs_facing_walls *facing);

/* Sets every band to 1. */
static inline void qs_flutter_unmirrored(double *energies)
{
    for (int band = 0; band < QS_MAX_BANDS; band++)
        energies[band] = 1;
}

/* Multiplies each band by what a wall mirrors of it. */
void qs_flutter_mirror(const qs_flutter_search *search, const qs_collector *collector, int wall,
                       double *energies);

/* Whether their echoes beyond the order rise above the room's own decay. */
bool qs_flutter_stands_out(const qs_flutter_search *search, const qs_collector *collector,
                           const qs_facing_walls *facing);

/* Far from the source's own row there are thousands, and one stands for a ring of them. */
typedef struct {
    qs_vec3 offset; /* from the source's own row */
    int order;
    bool is_ring;
    int first_echo;                /* beyond the order, and for a ring close enough to belong */
    double own[QS_MAX_BANDS];      /* what the side walls leave */
    double energies[QS_MAX_BANDS]; /* of all that it stands for */
} qs_flutter_row;

typedef struct {
    qs_facing_walls facing;
    /* The source's own row, by the wall that comes first and the number of reflections. */
    qs_vec3 images[2][QS_MAX_CHAIN + 1];
    qs_flutter_row rows[QS_MAX_FLUTTER_ROWS]; /* the source's own first */
    int row_count;
} qs_flutter_train;

/* The rest, from `facing`. */
void qs_flutter_lay_rows(const qs_flutter_search *search, const qs_collector *collector,
                         qs_flutter_train *train);

/* What the side walls among these leave of each band. */
void qs_flutter_side_energies(const qs_flutter_search *search, const qs_collector *collector,
                              const qs_flutter_train *train, const int32_t *walls, int count,
                              double *energies);

/* How far an image of a side row is part of its echo, from 1 down to 0 where it comes so late, or
 * from so far aside, that it is just reverberation. Takes its length and that of the own row's. */
double qs_flutter_belonging(const qs_flutter_train *train, double length_m, double own_m);

#endif
