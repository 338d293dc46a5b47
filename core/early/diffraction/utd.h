/* The uniform theory of diffraction (Kouyoumjian and Pathak) for a wedge, with real gains. */
#ifndef QS_EARLY_DIFFRACTION_UTD_H
#define QS_EARLY_DIFFRACTION_UTD_H

#include "scene/geometry.h"

/* False for a corner of 180 / m degrees, where image sources are the whole field, unless it is a
 * flat join of two materials. */
bool qs_edge_diffracts(const qs_geometry *geometry, const qs_edge *edge);

/* How far from an edge its sight lines are tested, to be clear of the walls that meet there. */
double qs_edge_clearance_m(const qs_geometry *geometry);

/* The angle of a point round the edge, 0 to 2 pi from its first wall. */
double qs_edge_angle_rad(const qs_edge *edge, qs_vec3 point);

/* One of the coefficient's four terms. Each mends one boundary of the geometrical field: that of
 * the sound which is reflected reflections[i] times by the wedge's wall i. */
typedef struct {
    double angle_rad; /* from the boundary; positive where that sound arrives */
    int reflections[2];
    int last_wall; /* 0 or 1; the walls take turns */
} qs_utd_term;

static inline int qs_utd_reflections(const qs_utd_term *term)
{
    return term->reflections[0] + term->reflections[1];
}

enum { QS_UTD_TERMS = 4 };

void qs_utd_terms(double wedge_rad, double source_rad, double receiver_rad,
                  qs_utd_term terms[QS_UTD_TERMS]);

/* The distance parameter L of a spherical wave, from the two distances to the edge's line and the
 * length of the whole path. */
static inline double qs_utd_distance_m(double source_m, double receiver_m, double length_m)
{
    return source_m * receiver_m / length_m;
}

/* |F(x^2)| / x for the transition function F, within 0.02 dB. */
double qs_utd_transition(double x);

/* Writes the term's share of the diffracted field for each wavenumber, relative to free sound over
 * the same length. It is -1/2 just on the lit side of its boundary and +1/2 just beyond.
 * `end_detours_m` tells how much longer the way is over each end of the edge; NULL if it has none.
 */
void qs_utd_gains(const qs_utd_term *term, double wedge_rad, double distance_m,
                  const double *end_detours_m, const double *wavenumbers, int count, double *gains);

#endif
