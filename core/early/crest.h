/* Sound that bends round one edge, runs across a face and bends round another: over a thick
 * barrier, or round a pillar or the end of a wall. */
#ifndef QS_EARLY_CREST_H
#define QS_EARLY_CREST_H

#include "early/bend.h"

/* A convex edge, as a border of one of its two faces. */
typedef struct {
    int wall, edge;
    double face_rad;        /* the face's angle round the edge */
    qs_vec3 inward, normal; /* from the edge into the face; from the face into the air */
} qs_brink;

/* `side` picks one of the edge's walls. */
qs_brink qs_brink_of(const qs_geometry *geometry, int index, int side);

/* The shortest way between two images over two brinks of one face. Each image is turned about its
 * edge into the face's plane, where the way is then straight. */
typedef struct {
    double length_m;
    double along_m[2]; /* where it meets each edge */
    double leg_m[2];   /* from each image to its edge */
    double far_m[2];   /* from each edge's line to the other, turned image */
} qs_crest;

/* False if that way does not cross the first edge's line and then the second's. */
bool qs_crest_between(const qs_geometry *geometry, const qs_brink *const brinks[2],
                      const qs_bend_end ends[2], qs_crest *crest);

/* Adds the path if it exists. It must meet both edges between their ends. */
bool qs_crest_add(const qs_bender *bender, const qs_brink *const brinks[2],
                  const qs_bend_end ends[2], const qs_crest *crest, qs_error *error);

#endif
