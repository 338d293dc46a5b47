/* Vertices within the tolerance of each other become one point. */
#include "scene/buckets.h"
#include "scene/repair/repair.h"

/* A cell is so much wider than the tolerance that most vertices need look in only one. */
#define CELL_TOLERANCES 8

typedef struct {
    int at[3];
} cell;

static cell cell_of(const qs_geometry *geometry, qs_vec3 point, double shift_m)
{
    cell result;
    for (int axis = 0; axis < 3; axis++) {
        double place_m = qs_vec3_at(qs_vec3_sub(point, geometry->bounds.low), axis) + shift_m;
        result.at[axis] = (int)(place_m / (CELL_TOLERANCES * geometry->tolerance_m) + 0.5);
    }
    return result;
}

static uint64_t cell_key(int x, int y, int z)
{
    return qs_key_with(qs_key_with(qs_key_with(0, x), y), z);
}

static int find_point(const qs_repair *repair, const qs_buckets *table, qs_vec3 vertex)
{
    double tolerance_m = repair->geometry->tolerance_m;
    cell low = cell_of(repair->geometry, vertex, -tolerance_m);
    cell high = cell_of(repair->geometry, vertex, tolerance_m);
    for (int x = low.at[0]; x <= high.at[0]; x++)
        for (int y = low.at[1]; y <= high.at[1]; y++)
            for (int z = low.at[2]; z <= high.at[2]; z++)
                for (int i = qs_buckets_first(table, cell_key(x, y, z)); i >= 0; i = table->next[i])
                    if (qs_vec3_distance(repair->points[i], vertex) <= tolerance_m)
                        return i;
    return -1;
}

static int point_for(qs_repair *repair, qs_buckets *table, qs_vec3 vertex)
{
    int point = find_point(repair, table, vertex);
    if (point >= 0)
        return point;
    cell home = cell_of(repair->geometry, vertex, 0);
    qs_buckets_add(table, cell_key(home.at[0], home.at[1], home.at[2]), repair->point_count);
    repair->points[repair->point_count] = vertex;
    return repair->point_count++;
}

bool qs_repair_weld(qs_repair *repair)
{
    const qs_mesh *mesh = repair->mesh;
    repair->points = qs_alloc(mesh->vertex_count, sizeof(qs_vec3), repair->error);
    repair->point_of_vertex = qs_alloc(mesh->vertex_count, sizeof(int), repair->error);
    qs_buckets table;
    if (!repair->points || !repair->point_of_vertex ||
        !qs_buckets_init(&table, mesh->vertex_count, repair->error))
        return false;
    for (int i = 0; i < mesh->vertex_count; i++)
        repair->point_of_vertex[i] = -1;
    bool ok = true;
    for (int i = 0; ok && i < mesh->index_count; i++) {
        int vertex = mesh->indices[i];
        if (repair->point_of_vertex[vertex] < 0)
            repair->point_of_vertex[vertex] = point_for(repair, &table, mesh->vertices[vertex]);
        ok = qs_repair_continue(repair, i, mesh->index_count);
    }
    qs_buckets_free(&table);
    return ok;
}
