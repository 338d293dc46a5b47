/* A model as it was given: any polygons, in any state. qs_geometry_from_mesh repairs it. */
#ifndef QS_SCENE_MESH_H
#define QS_SCENE_MESH_H

#include <stddef.h>

#include "base/task.h"
#include "scene/geometry.h"

#define QS_MAX_COORDINATE 1e7
#define QS_UNNAMED_MATERIAL "default"

enum {
    QS_MESH_MAX_VERTICES = 1500000,
    QS_MESH_MAX_TRIANGLES = 500000, /* a face of n corners counts n - 2 */
    QS_FACE_MAX_CORNERS = 2048
};

/* Its vertices are indices[first .. first + count). */
typedef struct {
    int first, count, material;
} qs_face;

/* Starts zeroed. */
typedef struct {
    qs_vec3 *vertices;
    qs_face *faces;
    int *indices;
    qs_material_name *materials;
    int vertex_count, face_count, index_count, material_count;
    size_t vertex_capacity, face_capacity, index_capacity, material_capacity;
} qs_mesh;

/* Frees everything, leaving an empty mesh. */
void qs_mesh_free(qs_mesh *mesh);

/* Into an empty mesh, which is left empty on failure. */
bool qs_mesh_copy(qs_mesh *copy, const qs_mesh *mesh, qs_error *error);

/* These two change nothing when they fail. A face has 3 corners or more, which count from 0 among
 * the vertices; readers may add those later, and qs_geometry_from_mesh checks that they came. */
bool qs_mesh_add_vertex(qs_mesh *mesh, qs_vec3 vertex, qs_error *error);
bool qs_mesh_add_face(qs_mesh *mesh, const int *corners, int count, int material, qs_error *error);

/* The index of a material, added if it is new; -1 on failure. */
int qs_mesh_material(qs_mesh *mesh, const char *name, qs_error *error);

/* Scales every vertex, and with y_up maps (x, y, z) to (x, -z, y). */
void qs_mesh_transform(qs_mesh *mesh, double scale, bool y_up);

/* Welds vertices, drops empty and repeated faces, splits concave and bent ones, and merges coplanar
 * neighbours into walls, numbered in the order of their first faces. NULL on failure. */
const qs_geometry *qs_geometry_from_mesh(const qs_mesh *mesh, qs_task *task, qs_error *error);

/* What fitting did; all zero if nothing was fitted. */
typedef struct {
    double tolerance_m;
    int triangles_before, triangles_after, plane_count;
    double share; /* of the area, that lies in those planes */
} qs_fit;

#define QS_FIT_AUTO (-1.0)

/* The same, after fitting planes to faces that lie within `fit_m` of them. With QS_FIT_AUTO that
 * follows the noise of a scan, and a drawn model stays as it is. */
const qs_geometry *qs_geometry_from_scan(const qs_mesh *mesh, double fit_m, qs_fit *fit,
                                         qs_task *task, qs_error *error);

#endif
