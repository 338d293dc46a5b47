#include "scene/repair/repair.h"

#include "base/memory.h"

#include <float.h>
#include <stdlib.h>

/* Exporters write six digits, which leaves a flat wall bent by up to this share of its size. */
#define MODEL_TOLERANCE 2e-5
#define MIN_SIZE_M 1e-4

/* How many pieces may crowd round each one, and how many more such meetings there may be in all. */
#define USUAL_CROWD 100.0
#define EXTRA_MEETINGS 5e6
enum { CROWD_SAMPLES = 128 };

int *qs_sets_new(int count, qs_error *error)
{
    int *parents = qs_alloc(count, sizeof *parents, error);
    for (int i = 0; parents && i < count; i++)
        parents[i] = i;
    return parents;
}

static int compare_ranked(const void *first, const void *second)
{
    const qs_ranked *a = first, *b = second;
    return a->size != b->size ? (a->size < b->size ? 1 : -1) : a->item - b->item;
}

void qs_rank(qs_ranked *items, int count)
{
    qsort(items, count, sizeof *items, compare_ranked);
}

bool qs_repair_add_corner(qs_repair *repair, int wall, int point)
{
    qs_geometry *geometry = repair->geometry;
    if (!qs_grow(&geometry->corners, &repair->corner_capacity, geometry->corner_count + 1,
                 sizeof(qs_vec3), repair->error))
        return false;
    qs_vec3 normal = geometry->walls[wall].normal, p = repair->points[point];
    geometry->corners[geometry->corner_count++] =
        qs_vec3_step(p, normal, geometry->walls[wall].offset - qs_vec3_dot(normal, p));
    return true;
}

static bool find_bounds(qs_repair *repair)
{
    double tolerance = repair->options.tolerance;
    const qs_mesh *mesh = repair->mesh;
    qs_geometry *geometry = repair->geometry;
    if (mesh->face_count == 0)
        return qs_fail(repair->error, "the model has no faces");
    qs_bounds bounds = qs_bounds_empty();
    for (int i = 0; i < mesh->index_count; i++) {
        if (mesh->indices[i] < 0 || mesh->indices[i] >= mesh->vertex_count)
            return qs_fail(repair->error, "a face uses vertex %d, but there are %d vertices",
                           mesh->indices[i], mesh->vertex_count);
        bounds = qs_bounds_with(bounds, mesh->vertices[mesh->indices[i]]);
    }
    double size_m = qs_vec3_distance(bounds.low, bounds.high);
    double farthest_m = fmax(qs_vec3_length(bounds.low), qs_vec3_length(bounds.high));
    if (!(size_m >= MIN_SIZE_M && size_m <= QS_MAX_COORDINATE))
        return qs_fail(repair->error, "the room is %g m across; %g to %g m is allowed", size_m,
                       MIN_SIZE_M, QS_MAX_COORDINATE);
    if (farthest_m > 1e5 * size_m)
        return qs_fail(repair->error,
                       "the room is %g m across and %g m from the origin; move it within %g m",
                       size_m, farthest_m, 1e5 * size_m);
    geometry->bounds = bounds;
    geometry->size_m = size_m;
    /* Far from the origin, single-precision coordinates are coarser still. */
    geometry->tolerance_m =
        fmin(fmax(tolerance * size_m, 2 * FLT_EPSILON * farthest_m), 10 * tolerance * size_m);
    return true;
}

static bool copy_materials(qs_repair *repair)
{
    repair->geometry->material_count = repair->mesh->material_count;
    repair->geometry->materials =
        qs_duplicate(repair->mesh->materials, repair->mesh->material_count,
                     sizeof(qs_material_name), repair->error);
    return repair->geometry->materials != NULL;
}

static bool build_tree(qs_repair *repair)
{
    qs_geometry *geometry = repair->geometry;
    qs_bounds *boxes = qs_alloc(geometry->piece_count, sizeof *boxes, repair->error);
    if (!boxes)
        return false;
    for (int i = 0; i < geometry->piece_count; i++)
        boxes[i] = qs_bounds_padded(qs_piece_bounds(geometry, i), geometry->tolerance_m);
    bool ok =
        qs_tree_build(&geometry->tree, boxes, geometry->piece_count, repair->task, repair->error);
    qs_free(boxes);
    return ok;
}

static qs_bounds triangle_bounds(const qs_repair *repair, int triangle)
{
    qs_bounds box = qs_bounds_empty();
    for (int i = 0; i < 3; i++)
        box = qs_bounds_with(box, qs_repair_corner(repair, triangle, i));
    return box;
}

static double allowed_crowd(int face_count)
{
    return USUAL_CROWD + EXTRA_MEETINGS / face_count;
}

static double count_item(void *count, int item, double reach)
{
    (void)item;
    ++*(double *)count;
    return reach;
}

static bool allow_crowd(qs_repair *repair, double crowd, double allowed)
{
    return crowd <= allowed ||
           qs_fail(repair->error,
                   "the faces are too tangled: each overlaps the bounds of about %.0f others, "
                   "and up to %.0f are allowed at this size",
                   crowd, allowed);
}

/* Refuses what is far past the limit below, before any slow step. Parallel triangles do not count,
 * since they may yet be merged. */
static bool refuse_dense_tangles(qs_repair *repair)
{
    qs_vec3 centres[CROWD_SAMPLES], normals[CROWD_SAMPLES];
    for (int i = 0; i < CROWD_SAMPLES; i++) {
        int triangle = i * repair->triangle_count / CROWD_SAMPLES;
        qs_bounds box = triangle_bounds(repair, triangle);
        centres[i] = qs_vec3_mix(box.low, box.high, 0.5);
        normals[i] = qs_vec3_unit(qs_repair_area_vector(repair, triangle));
    }
    double met = 0;
    for (int triangle = 0; triangle < repair->triangle_count; triangle++) {
        qs_bounds box = triangle_bounds(repair, triangle);
        qs_vec3 normal = qs_vec3_unit(qs_repair_area_vector(repair, triangle));
        for (int i = 0; i < CROWD_SAMPLES; i++)
            met += qs_bounds_meet(&box, &(qs_bounds){centres[i], centres[i]}) &&
                   fabs(qs_vec3_dot(normal, normals[i])) < 0.99;
    }
    double crowd = met / CROWD_SAMPLES, allowed = allowed_crowd(repair->triangle_count);
    return crowd <= 10 * allowed || allow_crowd(repair, crowd, allowed);
}

/* The remaining steps ask the tree about every piece, which is quadratic in a tangle of them. */
static bool refuse_tangles(qs_repair *repair)
{
    const qs_geometry *geometry = repair->geometry;
    double met = 0;
    for (int i = 0; i < CROWD_SAMPLES; i++) {
        qs_bounds box = qs_piece_bounds(geometry, i * geometry->piece_count / CROWD_SAMPLES);
        qs_tree_walk(&geometry->tree, qs_vec3_mix(box.low, box.high, 0.5), (qs_vec3){1, 1, 1}, 0,
                     count_item, &met);
    }
    return allow_crowd(repair, met / CROWD_SAMPLES, allowed_crowd(geometry->piece_count));
}

static bool fill_gaps(qs_repair *repair)
{
    if (repair->sliver_count == 0)
        return true;
    qs_tree_free(&repair->geometry->tree);
    return qs_repair_add_slivers(repair) && build_tree(repair);
}

/* Until now the first view has had the shape, and `watertight` has been about the mesh. */
static bool share_shape(qs_repair *repair)
{
    qs_spaces *spaces = repair->geometry->spaces;
    for (int i = 0; i < spaces->count; i++) {
        const qs_geometry own = spaces->views[i];
        qs_geometry *view = &spaces->views[i];
        *view = *repair->geometry;
        view->closed = own.closed;
        view->watertight = own.closed && !spaces->cells;
        view->volume_m3 = own.volume_m3;
        view->area_m2 = own.area_m2;
        view->material_areas_m2 = own.material_areas_m2;
        view->air_bounds = own.air_bounds;
    }
    return true;
}

static bool run_steps(qs_repair *repair)
{
    static bool (*const steps[])(qs_repair *) = {copy_materials,
                                                 qs_repair_weld,
                                                 qs_repair_triangulate,
                                                 refuse_dense_tangles,
                                                 qs_repair_connect,
                                                 qs_repair_fit_planes,
                                                 qs_repair_find_planes,
                                                 qs_repair_find_walls,
                                                 qs_repair_find_pieces,
                                                 qs_repair_find_outlines,
                                                 build_tree,
                                                 refuse_tangles,
                                                 qs_repair_find_spaces,
                                                 qs_repair_measure,
                                                 qs_repair_find_edges,
                                                 qs_repair_find_crossings,
                                                 qs_repair_finish_edges,
                                                 fill_gaps,
                                                 share_shape};
    const int step_count = QS_COUNT(steps);
    double start = repair->task ? repair->task->stage_start : 0;
    double end = repair->task && repair->task->stage_end > start ? repair->task->stage_end : 1;
    double share = (end - start) / step_count;
    for (int i = 0; i < step_count; i++) {
        qs_task_stage(repair->task, start + i * share, start + (i + 1) * share);
        if (!qs_repair_continue(repair, 0, 1) || !steps[i](repair))
            return false;
    }
    return true;
}

const qs_geometry *qs_repair_mesh(const qs_mesh *mesh, qs_repair_options options, qs_task *task,
                                  qs_error *error)
{
    qs_spaces *spaces = qs_alloc(1, sizeof *spaces, error);
    if (!spaces)
        return NULL;
    qs_geometry *geometry = spaces->views;
    geometry->spaces = spaces;
    spaces->count = 1;
    atomic_init(&spaces->references, 1);

    qs_repair repair = {mesh, options, geometry, task, error};
    bool ok = find_bounds(&repair) && run_steps(&repair);
    qs_mesh_free(&repair.fitted);
    qs_free(repair.points);
    qs_free(repair.point_of_vertex);
    qs_free(repair.triangles);
    qs_free(repair.segments);
    qs_free(repair.slivers);
    if (ok)
        return geometry;
    qs_geometry_release(geometry);
    return NULL;
}

const qs_geometry *qs_geometry_from_mesh(const qs_mesh *mesh, qs_task *task, qs_error *error)
{
    return qs_repair_mesh(mesh, (qs_repair_options){MODEL_TOLERANCE}, task, error);
}

const qs_geometry *qs_geometry_from_scan(const qs_mesh *mesh, double fit_m, qs_fit *fit,
                                         qs_task *task, qs_error *error)
{
    *fit = (qs_fit){0};
    qs_repair_options options = {MODEL_TOLERANCE, .fit_m = fit_m, .fit = fit};
    return qs_repair_mesh(mesh, options, task, error);
}
