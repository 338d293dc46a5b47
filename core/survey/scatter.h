/* What keeps a wall from being a mirror: the roughness of its material, and its own size. */
#ifndef QS_SURVEY_SCATTER_H
#define QS_SURVEY_SCATTER_H

#include "dsp/path_set.h"
#include "scene/acoustics.h"

/* For each wall, the side of a square with the same ratio of area to open border; HUGE_VAL if it
 * has none, as in a box. Free it with qs_free. */
double *qs_panel_sides_m(const qs_geometry *geometry, qs_error *error);

/* One reflection on a route of `length_m`, of which `before_m` lie before the wall. */
typedef struct {
    double side_m, cosine; /* of the angle of incidence */
    double before_m, length_m;
} qs_bounce;

/* Multiplies each band's share of energy by what the panel mirrors, over an endless wall. */
void qs_panel_reflect(const qs_bounce *bounce, const qs_acoustics *acoustics, double *shares);

/* Leaves each path of a trace only the share that all of its walls mirror. */
bool qs_scatter_paths(qs_path_set *paths, const qs_geometry *geometry,
                      const qs_acoustics *acoustics, qs_error *error);

/* The same between any two points, with the sides of qs_panel_sides_m. */
void qs_scatter_paths_between(qs_path_set *paths, const qs_geometry *geometry,
                              const qs_acoustics *acoustics, const double *sides_m, qs_vec3 source,
                              qs_vec3 receiver);

#endif
