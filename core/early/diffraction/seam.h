/* In a real model the walls of a wedge end a little short of its edge, or run past it. A term must
 * change its sign where the sound that it mends really ends. */
#ifndef QS_EARLY_DIFFRACTION_SEAM_H
#define QS_EARLY_DIFFRACTION_SEAM_H

#include "early/diffraction/utd.h"

/* The term's angle from its true boundary, for sound between two images. */
double qs_seam_angle_rad(const qs_geometry *geometry, const qs_edge *edge, const qs_utd_term *term,
                         const qs_vec3 images[2], double distance_m);

#endif
