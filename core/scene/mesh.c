#include "scene/mesh.h"

#include "base/memory.h"
#include "scene/names.h"

#include <string.h>

void qs_mesh_free(qs_mesh *mesh)
{
    qs_free(mesh->vertices);
    qs_free(mesh->faces);
    qs_free(mesh->indices);
    qs_free(mesh->materials);
    *mesh = (qs_mesh){0};
}

bool qs_mesh_copy(qs_mesh *copy, const qs_mesh *mesh, qs_error *error)
{
    *copy = *mesh;
    copy->vertex_capacity = mesh->vertex_count;
    copy->face_capacity = mesh->face_count;
    copy->index_capacity = mesh->index_count;
    copy->material_capacity = mesh->material_count;
    copy->vertices = qs_duplicate(mesh->vertices, mesh->vertex_count, sizeof(qs_vec3), error);
    copy->faces = qs_duplicate(mesh->faces, mesh->face_count, sizeof(qs_face), error);
    copy->indices = qs_duplicate(mesh->indices, mesh->index_count, sizeof(int), error);
    copy->materials =
        qs_duplicate(mesh->materials, mesh->material_count, sizeof(qs_material_name), error);
    if (copy->vertices && copy->faces && copy->indices && copy->materials)
        return true;
    qs_mesh_free(copy);
    return false;
}

bool qs_mesh_add_vertex(qs_mesh *mesh, qs_vec3 vertex, qs_error *error)
{
    for (int axis = 0; axis < 3; axis++)
        if (!(fabs(qs_vec3_at(vertex, axis)) <= QS_MAX_COORDINATE))
            return qs_fail(error, "the coordinate %g is out of range; %g to %g is allowed",
                           qs_vec3_at(vertex, axis), -QS_MAX_COORDINATE, QS_MAX_COORDINATE);
    if (mesh->vertex_count == QS_MESH_MAX_VERTICES)
        return qs_fail(error, "too many vertices; up to %d are allowed", QS_MESH_MAX_VERTICES);
    if (!qs_grow(&mesh->vertices, &mesh->vertex_capacity, mesh->vertex_count + 1, sizeof vertex,
                 error))
        return false;
    mesh->vertices[mesh->vertex_count++] = vertex;
    return true;
}

bool qs_mesh_add_face(qs_mesh *mesh, const int *corners, int count, int material, qs_error *error)
{
    if (count < 3 || count > QS_FACE_MAX_CORNERS)
        return qs_fail(error, "a face has %d corners; 3 to %d are allowed", count,
                       QS_FACE_MAX_CORNERS);
    if (mesh->index_count + count - 2 * (mesh->face_count + 1) > QS_MESH_MAX_TRIANGLES)
        return qs_fail(error, "too many faces; up to %d triangles are allowed",
                       QS_MESH_MAX_TRIANGLES);
    if (!qs_grow(&mesh->faces, &mesh->face_capacity, mesh->face_count + 1, sizeof(qs_face),
                 error) ||
        !qs_grow(&mesh->indices, &mesh->index_capacity, mesh->index_count + count, sizeof(int),
                 error))
        return false;
    mesh->faces[mesh->face_count++] = (qs_face){mesh->index_count, count, material};
    memcpy(mesh->indices + mesh->index_count, corners, count * sizeof(int));
    mesh->index_count += count;
    return true;
}

int qs_mesh_material(qs_mesh *mesh, const char *name, qs_error *error)
{
    qs_material_name repair;
    if (!qs_material_name_set(&repair, name, error))
        return -1;
    for (int i = 0; i < mesh->material_count; i++)
        if (qs_material_name_equal(mesh->materials[i].text, repair.text))
            return i;
    if (mesh->material_count == QS_MAX_MATERIALS) {
        qs_error_set(error, "too many materials; up to %d are allowed", QS_MAX_MATERIALS);
        return -1;
    }
    if (!qs_grow(&mesh->materials, &mesh->material_capacity, mesh->material_count + 1,
                 sizeof repair, error))
        return -1;
    mesh->materials[mesh->material_count] = repair;
    return mesh->material_count++;
}

void qs_mesh_transform(qs_mesh *mesh, double scale, bool y_up)
{
    for (int i = 0; i < mesh->vertex_count; i++) {
        qs_vec3 v = qs_vec3_scale(mesh->vertices[i], scale);
        mesh->vertices[i] = y_up ? (qs_vec3){v.x, 0 - v.z, v.y} : v;
    }
}
