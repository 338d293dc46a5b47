/* Ray queries, on Embree where there is one. They answer as qs_geometry_nearest and
 * qs_geometry_blocked do, faster in large models: Embree finds the candidates, and each is decided
 * in double precision. */
#ifndef QS_SCENE_RAYS_RAYS_H
#define QS_SCENE_RAYS_RAYS_H

#include "scene/geometry.h"

typedef struct qs_rays qs_rays;

/* Keeps a reference to the geometry. NULL on failure. Queries may run on any thread at once. */
qs_rays *qs_rays_new(const qs_geometry *geometry, qs_error *error);
void qs_rays_free(qs_rays *rays);

const qs_geometry *qs_rays_geometry(const qs_rays *rays);

bool qs_rays_nearest(const qs_rays *rays, qs_vec3 origin, qs_vec3 direction, double reach_m,
                     qs_hit *hit);
bool qs_rays_blocked(const qs_rays *rays, qs_vec3 from, qs_vec3 to);

#endif
