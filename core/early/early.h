/* Early sound: from a room, a source and a receiver to the set of paths between them.
 *
 *     qs_early_settings settings = {0};
 *     qs_params_reset(qs_early_params, &settings);
 *     qs_early *early = qs_early_new(error);
 *     qs_early_trace(early, geometry, acoustics, &settings, &paths, &report, task, error);
 */
#ifndef QS_EARLY_EARLY_H
#define QS_EARLY_EARLY_H

#include "base/param.h"
#include "base/task.h"
#include "dsp/path_set.h"
#include "scene/acoustics.h"
#include "scene/rays/rays.h"

enum { QS_EARLY_MAX_LISTED_EDGES = 1000 };

/* Only a hidden source is heard round the obstacle, by the shortest routes. */
enum { QS_DIFFRACTION_AUTO = -1 };

typedef enum { QS_EARLY_AUTO, QS_EARLY_IMAGE, QS_EARLY_BEAM } qs_early_method;

typedef struct {
    qs_early_method method;
    int order;
    int cap;
    int diffraction; /* 0, 1 or QS_DIFFRACTION_AUTO */
    bool fringe;
    int flutter; /* the most paths beyond the order; 0 for none */

    /* Not in the table. */
    int edge_count; /* 0 for all that diffract; edges that the room lacks are passed over */
    int edges[QS_EARLY_MAX_LISTED_EDGES];
    bool room_frame;     /* directions are the room's, however the receiver faces */
    bool finds_shortest; /* the report has shortest_ms even without diffraction */
    bool scatter;        /* the paths are going to lose what the walls scatter */
    bool many_sources;   /* traces take turns, so the beams are to grow from the receiver */
    bool plain;          /* search upright rooms like any other, for comparison */
    double max_pairs;    /* of beams that diffraction may try; 0 for the usual limit */
} qs_early_settings;

/* The second has the defaults of a room that is played: diffraction auto, and flutter. */
extern const qs_param qs_early_params[], qs_early_live_params[];

typedef struct {
    qs_early_method method; /* the one used */
    int order;              /* below the one asked for if a limit was reached */
    int diffraction_order;  /* likewise */
    bool capped;            /* later paths were dropped */
    size_t beam_count;
    double shortest_ms; /* the shortest route through the air; the straight line if none is found */
} qs_early_report;

/* Keeps the ray structure and the beam trees from one trace to the next. One thread at a time. */
typedef struct qs_early qs_early;

qs_early *qs_early_new(qs_error *error);
/* One for the geometry of these rays alone, which must outlive it. */
qs_early *qs_early_new_in(const qs_rays *rays, qs_error *error);
void qs_early_free(qs_early *early);

/* Replaces the contents of `paths`, which mean nothing after a failure. */
bool qs_early_trace(qs_early *early, const qs_geometry *geometry, const qs_acoustics *acoustics,
                    const qs_early_settings *settings, qs_path_set *paths, qs_early_report *report,
                    qs_task *task, qs_error *error);

/* The same with no search for reflections: tests the chains of `known`, an earlier set in this
 * geometry, at the present positions. The report comes in as that set's. */
bool qs_early_retrace(qs_early *early, const qs_geometry *geometry, const qs_acoustics *acoustics,
                      const qs_early_settings *settings, const qs_path_set *known,
                      qs_path_set *paths, qs_early_report *report, qs_error *error);

/* Whether a trace costs hardly more than that. */
bool qs_early_is_quick(const qs_geometry *geometry, const qs_early_settings *settings);

/* The ray structure for a geometry, valid until the next call with another. NULL on failure. */
const qs_rays *qs_early_rays(qs_early *early, const qs_geometry *geometry, qs_error *error);

#endif
