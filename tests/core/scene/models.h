/* Small meshes for the scene's tests. */
#ifndef QS_TESTS_SCENE_MODELS_H
#define QS_TESTS_SCENE_MODELS_H

#include "base/numbers.h"
#include "scene/mesh.h"
#include "support/testing.h"

/* A face with vertices of its own, from x y z triples. */
void add_polygon(qs_mesh *mesh, const char *material, const double *xyz, int count);

/* The parallelogram from `corner` along u and v, as cuts x cuts x 2 triangles of mixed winding. */
void add_panel(qs_mesh *mesh, const char *material, qs_vec3 corner, qs_vec3 u, qs_vec3 v, int cuts);

/* Bit 2 * axis of `sides` is the low side across that axis, and the next bit the high one. */
enum { ALL_SIDES = 63, FLOOR_SIDE = 16, CEILING_SIDE = 32 };
void add_box(qs_mesh *mesh, qs_vec3 low, qs_vec3 size, int sides, int cuts);

/* About the z axis. */
qs_vec3 turned(qs_vec3 point, double angle_rad);

/* Tidies the mesh, which must succeed, and clears it. */
const qs_geometry *tidied(qs_mesh *mesh);

/* How many edges in the room have this angle. */
int edges_of(const qs_geometry *geometry, double degrees);

/* Evenly spread, and the same on every run. */
double next_share(unsigned *seed);
qs_vec3 next_point(unsigned *seed, qs_bounds within);

#endif
