/* Rooms for the tests of core/early, and a brute-force search that shares no code with it. */
#ifndef QS_TESTS_EARLY_ROOMS_H
#define QS_TESTS_EARLY_ROOMS_H

#include "base/random.h"
#include "early/early.h"
#include "scene/mesh.h"

/* A room with rigid walls and no air, and the last paths traced in it. */
typedef struct {
    qs_mesh mesh;
    const qs_geometry *geometry;
    qs_acoustics acoustics;
    qs_early_settings settings;
    qs_early *early;
    qs_path_set paths;
    qs_early_report report;
} room;

room *room_new(void);
void room_free(room *r);

/* These add triangles to the mesh, of which room_trace makes the geometry if there is none. */
void add_triangle(room *r, qs_vec3 a, qs_vec3 b, qs_vec3 c);
void add_quad(room *r, qs_vec3 corner, qs_vec3 side, qs_vec3 other_side);
void add_box(room *r, qs_vec3 corner, qs_vec3 size);

/* A warped shell with loose panels, two rooms with a doorway, or a hall with a block, by turns. */
room *random_room(uint32_t seed);
room *l_room(void);
qs_vec3 random_point(qs_random *random);

void set_reflectivity(room *r, int material, double reflectivity);
const qs_path_set *room_trace(room *r, qs_vec3 source, qs_vec3 receiver);

/* Of the sum of all paths, for a sine at the centre of a band. */
double amplitude(const qs_path_set *set, int band);

/* Walks the receiver along a line, and returns the largest step in any band across the places
 * where a specular path comes or goes. */
double worst_step_db(room *r, qs_vec3 source, qs_vec3 from, qs_vec3 to, int least_crossings);

double length_of(const qs_path *path);
int edges_in(const qs_path_set *set, const qs_path *path);
void assert_same_paths(const qs_path_set *a, const qs_path_set *b);

/* Tries every sequence of the mesh's triangles. With `edge`, finds the paths that touch it once,
 * and no others. The paths have neither bands nor chains. */
void brute_force(const room *r, const qs_edge *edge, qs_path_set *found);

/* Whether the set has a path of the same order, length and direction. */
bool has_path(const qs_path_set *set, const qs_path *path, double tolerance);

#endif
