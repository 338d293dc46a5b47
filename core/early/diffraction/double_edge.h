/* Sound that is diffracted by one edge, runs across a face and meets another: over a thick
 * barrier, or round a pillar or the end of a wall. */
#ifndef QS_EARLY_DIFFRACTION_DOUBLE_EDGE_H
#define QS_EARLY_DIFFRACTION_DOUBLE_EDGE_H

#include "early/diffraction/edge_path.h"

/* A convex edge, as a border of one of its two faces. */
typedef struct {
    int wall, edge;
    double face_rad;        /* the face's angle round the edge */
    qs_vec3 inward, normal; /* from the edge into the face; from the face into the air */
} qs_face_edge;

/* `side` picks one of the edge's walls. */
qs_face_edge qs_face_edge_of(const qs_geometry *geometry, int index, int side);

/* Finds the face, and the side of it, that two convex edges both border. */
bool qs_face_between(const qs_geometry *geometry, const int edges[2], qs_face_edge face_edges[2]);

/* The shortest way between two images over two face edges of one face. Each image is turned about
 * its edge into the face's plane, where the way is then straight. */
typedef struct {
    double length_m;
    double along_m[2];    /* where it meets each edge */
    double leg_m[2];      /* from each image to its edge */
    qs_edge_image far[2]; /* the other, turned image, round each edge */
} qs_double_edge;

/* False if that way does not cross the first edge's line and then the second's. */
bool qs_double_edge_between(const qs_geometry *geometry, const qs_face_edge *const face_edges[2],
                            const qs_edge_image ends[2], qs_double_edge *way);

/* Two edges of one face, each with its receiver or source in the shadow. */
typedef struct {
    double deeper, other; /* the transition function's arguments at wavenumber 1 */
    double distance_m;    /* the deeper edge's distance parameter */
    double narrowness;    /* 1 for a wide face, 0 for a thin one */
} qs_narrow_face;

/* Across a narrow face the two turns add up to one, which the product of their coefficients misses.
 * This is the factor that mends it. */
double qs_narrow_face_gain(const qs_narrow_face *face, double wavenumber, double reflectivity);

/* Adds the path, if it exists, between a chain from the source and one from the receiver. */
bool qs_double_edge_add(const qs_diffraction_search *diffraction,
                        const qs_face_edge *const face_edges[2], const qs_chain chains[2],
                        qs_error *error);

#endif
