/* The echogram from each zone of a room to each other, in up to eight bands and without air. */
#ifndef QS_SURVEY_TRANSFER_H
#define QS_SURVEY_TRANSFER_H

#include "scene/acoustics.h"
#include "scene/rays/rays.h"
#include "survey/decay.h"
#include "survey/zones.h"

enum { QS_TRANSFER_BANDS = 8, QS_COUNTED_ORDERS = 4 };

/* One bin. All its fields are sums, so cells may be blended as arrays of floats. */
typedef struct {
    float all[QS_TRANSFER_BANDS];            /* reflected at least once */
    float mirrored[QS_TRANSFER_BANDS];       /* what specular paths of every order would carry */
    float scattered_once[QS_TRANSFER_BANDS]; /* by its only wall; 0 if paths carry that too */
    /* The rest is of the middle bands. Mirrored energy by order: the lowest one by one, then all
     * higher ones, weighted by 1, the order and its square. */
    float low_orders[QS_COUNTED_ORDERS], high_orders[3];
    float arriving; /* all energy, by which the sums in `arrival` are to be divided */
    qs_arrival arrival;
} qs_transfer_cell;

enum { QS_TRANSFER_CELL_FLOATS = sizeof(qs_transfer_cell) / sizeof(float) };

typedef struct {
    qs_transfer_cell bins[QS_SURVEY_BINS];
} qs_transfer_pair;

typedef struct {
    int first_band, band_count;
    qs_transfer_pair *pairs; /* by the source's zone, then the receiver's */
    /* How fast each zone's rays were losing energy at the end, as a natural logarithm. */
    double last_loss_per_m[QS_MAX_ZONES][QS_TRANSFER_BANDS];
} qs_transfer;

/* What rays need to know of a room. */
typedef struct {
    const qs_rays *rays;
    const qs_acoustics *acoustics;
    const qs_zones *zones;
    const double *sides_m; /* from qs_panel_sides_m; NULL if paths lose nothing to scattering */
    const double *edges_m;
    double free_path_m;
} qs_transfer_room;

/* Fills in a transfer whose bands are set. Free `pairs` with qs_free, after a failure too. */
bool qs_transfer_trace(qs_transfer *transfer, const qs_transfer_room *room, qs_task *task,
                       qs_error *error);

/* The last step of tracing: makes the two ways between zones agree, and so takes noise out. */
void qs_transfer_reconcile(qs_transfer *transfer, const qs_transfer_room *room);

#endif
