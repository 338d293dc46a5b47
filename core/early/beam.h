/* Beam trees, after Funkhouser and others. A beam is the sound that has followed one chain of
 * walls: an image of the origin, shining through a window on the last wall. A tree depends on its
 * origin alone, so it answers for any number of receivers. */
#ifndef QS_EARLY_BEAM_H
#define QS_EARLY_BEAM_H

#include "base/task.h"
#include "early/chain.h"

#include <stddef.h>

enum { QS_MAX_BEAMS = 4000000 };

typedef struct {
    qs_vec3 image;
    float low[3], high[3]; /* a box round the window, measured from the geometry's low corner */
    int32_t parent, wall;  /* -1 for the root */
} qs_beam;

/* The stretch of an edge that a beam may light, as shares of the way from its start to its end. */
typedef struct {
    int32_t beam, edge;
    int order;
    float from, to;
} qs_lit_edge;

typedef struct {
    qs_vec3 origin;
    int order;
    bool plan_only;  /* leave out level walls */
    bool with_edges; /* also note the diffracting edges lit by beams below the top order */
} qs_beam_request;

/* A zeroed tree is empty. */
typedef struct {
    const qs_geometry *geometry; /* retained; NULL while the tree is not valid */
    qs_beam_request request;
    int order; /* the request's, unless the next would pass QS_MAX_BEAMS */
    qs_beam *beams;
    size_t beam_capacity;
    size_t starts[QS_EARLY_MAX_ORDER + 2]; /* order n is beams[starts[n] .. starts[n + 1]) */
    qs_lit_edge *lit;                      /* by edge, then by order */
    size_t lit_count, lit_capacity;
} qs_beam_tree;

bool qs_beam_tree_answers(const qs_beam_tree *tree, const qs_geometry *geometry,
                          const qs_beam_request *request);

/* Traces the tree anew, unless it already answers the request. */
bool qs_beam_tree_update(qs_beam_tree *tree, const qs_geometry *geometry,
                         const qs_beam_request *request, qs_task *task, qs_error *error);
void qs_beam_tree_free(qs_beam_tree *tree);

void qs_beam_chain(const qs_beam_tree *tree, size_t beam, int order, qs_chain *chain);

/* A quick test that is true at least whenever the beam's sound reaches the point. */
bool qs_beam_may_reach(const qs_beam_tree *tree, size_t beam, qs_vec3 point);

/* Reports every path of the search, up to its order or the tree's, which grows from either end. */
bool qs_beam_search(const qs_beam_tree *tree, const qs_search *search, qs_task *task,
                    qs_error *error);

#endif
