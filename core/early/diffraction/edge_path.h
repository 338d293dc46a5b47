/* One diffracted path: from an image of the source, over an edge, to an image of the receiver. */
#ifndef QS_EARLY_DIFFRACTION_EDGE_PATH_H
#define QS_EARLY_DIFFRACTION_EDGE_PATH_H

#include "early/collector.h"
#include "early/diffraction/edge_table.h"
#include "early/diffraction/utd.h"

/* A fringe path fades out as the edge makes it this much longer than the straight way. */
#define QS_FRINGE_M 0.25

/* Diffraction weaker than this in every band, relative to free sound, is left out. */
#define QS_FAINTEST_DIFFRACTION 1e-3

/* An image in cylindrical coordinates round an edge. */
typedef struct {
    double along_m, radius_m;
} qs_edge_image;

typedef struct {
    const qs_rays *rays;
    const qs_edge_table *table;
    const bool *chosen; /* the edges that diffract */
    int order;          /* of the specular paths that the edges are to complete */
    bool fringe;        /* paths one longer soften the shadows of that order too */
    qs_collector *collector;
} qs_diffraction_search;

static inline qs_edge_image qs_edge_image_at(const qs_edge *edge, qs_vec3 image)
{
    qs_vec3 offset = qs_vec3_sub(image, edge->start);
    double u = qs_vec3_dot(offset, edge->tangent);
    double v = qs_vec3_dot(offset, edge->normal);
    return (qs_edge_image){qs_vec3_dot(offset, qs_vec3_cross(edge->tangent, edge->normal)),
                           sqrt(u * u + v * v)};
}

/* Where along the edge the way is shortest, and meets it at equal angles (Keller's cone). */
static inline double qs_edge_apex_m(const qs_edge_image *a, const qs_edge_image *b)
{
    return (a->along_m * b->radius_m + b->along_m * a->radius_m) / (a->radius_m + b->radius_m);
}

static inline qs_vec3 qs_edge_point(const qs_edge *edge, double along_m)
{
    return qs_vec3_step(edge->start, qs_vec3_cross(edge->tangent, edge->normal), along_m);
}

static inline double qs_edge_path_length_m(const qs_edge_image *a, const qs_edge_image *b)
{
    double across = a->radius_m + b->radius_m;
    double along = a->along_m - b->along_m;
    return sqrt(across * across + along * along);
}

/* Adds the path, if it exists, between a chain from the source and one from the receiver. */
bool qs_edge_path_add(const qs_diffraction_search *diffraction, int edge, const qs_chain chains[2],
                      qs_error *error);

/* What follows is shared with paths over two edges. */

/* The way from the source, or from the receiver, to a point of an edge. */
typedef struct {
    int edge;
    qs_edge_image end;
    qs_vec3 apex, clear_point; /* on the edge; just off it, for testing sight lines */
    double angle_rad;          /* of the image, round the edge */
    const qs_chain *chain;
} qs_edge_leg;

/* False if a quick test already rules the leg out. */
bool qs_edge_leg_start(qs_edge_leg *leg, const qs_geometry *geometry, int edge,
                       const qs_chain *chain, const qs_edge_image *end, double along_m);

bool qs_edge_legs_reach(const qs_diffraction_search *diffraction, const qs_edge_leg legs[2]);

/* How much longer the way is over each end of the edge's span than over the apex, between two
 * images. False if the span has no ends. */
bool qs_edge_end_detours(const qs_edge_span *span, const qs_edge_image *a, const qs_edge_image *b,
                         double detours_m[2]);

/* The legs' ends without the nudge. */
void qs_edge_legs_exact_ends(const qs_collector *collector, const qs_edge_leg legs[2],
                             qs_edge_image ends[2]);

/* Adds the path, with the gains of its edges, unless these are faint. */
bool qs_edge_legs_add(qs_collector *collector, const qs_edge_leg legs[2], double length_m,
                      double *gains, qs_error *error);

/* Sums the terms, each weighted by the walls of the sound whose boundary it mends. A term with more
 * than `most_reflections` is left out: beyond the order it has nothing to mend, and would jump.
 * `end_detours_m` is NULL for an endless edge. */
void qs_wedge_gains(const qs_collector *collector, const qs_edge *edge,
                    const qs_utd_term terms[QS_UTD_TERMS], int most_reflections, double distance_m,
                    const double *end_detours_m, double gains[QS_MAX_BANDS]);

#endif
