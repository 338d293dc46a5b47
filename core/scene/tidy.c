#include "scene/tidy.h"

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

bool qs_tidy_add_corner(qs_tidy *tidy, int wall, int point)
{
    qs_geometry *geometry = tidy->geometry;
    if (!qs_grow(&geometry->corners, &tidy->corner_capacity, geometry->corner_count + 1,
                 sizeof(qs_vec3), tidy->error))
        return false;
    qs_vec3 normal = geometry->walls[wall].normal, p = tidy->points[point];
    geometry->corners[geometry->corner_count++] =
        qs_vec3_step(p, normal, geometry->walls[wall].offset - qs_vec3_dot(normal, p));
    return true;
}

static bool find_bounds(qs_tidy *tidy, double tolerance)
{
    const qs_mesh *mesh = tidy->mesh;
    qs_geometry *geometry = tidy->geometry;
    if (mesh->face_count == 0)
        return qs_fail(tidy->error, "the model has no faces");
    qs_bounds bounds = qs_bounds_empty();
    for (int i = 0; i < mesh->index_count; i++) {
        if (mesh->indices[i] < 0 || mesh->indices[i] >= mesh->vertex_count)
            return qs_fail(tidy->error, "a face uses vertex %d, but there are %d vertices",
                           mesh->indices[i], mesh->vertex_count);
        bounds = qs_bounds_with(bounds, mesh->vertices[mesh->indices[i]]);
    }
    double size_m = qs_vec3_distance(bounds.low, bounds.high);
    double farthest_m = fmax(qs_vec3_length(bounds.low), qs_vec3_length(bounds.high));
    if (!(size_m >= MIN_SIZE_M && size_m <= QS_MAX_COORDINATE))
        return qs_fail(tidy->error, "the room is %g m across; %g to %g m is allowed", size_m,
                       MIN_SIZE_M, QS_MAX_COORDINATE);
    if (farthest_m > 1e5 * size_m)
        return qs_fail(tidy->error,
                       "the room is %g m across and %g m from the origin; move it within %g m",
                       size_m, farthest_m, 1e5 * size_m);
    geometry->bounds = bounds;
    geometry->size_m = size_m;
    /* Far from the origin, single-precision coordinates are coarser still. */
    geometry->tolerance_m =
        fmin(fmax(tolerance * size_m, 2 * FLT_EPSILON * farthest_m), 10 * tolerance * size_m);
    return true;
}

static bool copy_materials(qs_tidy *tidy)
{
    tidy->geometry->material_count = tidy->mesh->material_count;
    tidy->geometry->materials = qs_duplicate(tidy->mesh->materials, tidy->mesh->material_count,
                                             sizeof(qs_material_name), tidy->error);
    return tidy->geometry->materials != NULL;
}

static bool build_tree(qs_tidy *tidy)
{
    qs_geometry *geometry = tidy->geometry;
    qs_bounds *boxes = qs_alloc(geometry->piece_count, sizeof *boxes, tidy->error);
    if (!boxes)
        return false;
    for (int i = 0; i < geometry->piece_count; i++)
        boxes[i] = qs_bounds_padded(qs_piece_bounds(geometry, i), geometry->tolerance_m);
    bool ok = qs_tree_build(&geometry->tree, boxes, geometry->piece_count, tidy->task, tidy->error);
    qs_free(boxes);
    return ok;
}

static qs_bounds triangle_bounds(const qs_tidy *tidy, int triangle)
{
    qs_bounds box = qs_bounds_empty();
    for (int i = 0; i < 3; i++)
        box = qs_bounds_with(box, qs_tidy_corner(tidy, triangle, i));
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

static bool allow_crowd(qs_tidy *tidy, double crowd, double allowed)
{
    return crowd <= allowed ||
           qs_fail(tidy->error,
                   "the faces are too tangled: each overlaps the bounds of about %.0f others, "
                   "and up to %.0f are allowed at this size",
                   crowd, allowed);
}

/* Refuses what is far past the limit below, before any slow step. Parallel triangles do not count,
 * since they may yet be merged. */
static bool refuse_dense_tangles(qs_tidy *tidy)
{
    qs_vec3 centres[CROWD_SAMPLES], normals[CROWD_SAMPLES];
    for (int i = 0; i < CROWD_SAMPLES; i++) {
        int triangle = i * tidy->triangle_count / CROWD_SAMPLES;
        qs_bounds box = triangle_bounds(tidy, triangle);
        centres[i] = qs_vec3_mix(box.low, box.high, 0.5);
        normals[i] = qs_vec3_unit(qs_tidy_area_vector(tidy, triangle));
    }
    double met = 0;
    for (int triangle = 0; triangle < tidy->triangle_count; triangle++) {
        qs_bounds box = triangle_bounds(tidy, triangle);
        qs_vec3 normal = qs_vec3_unit(qs_tidy_area_vector(tidy, triangle));
        for (int i = 0; i < CROWD_SAMPLES; i++)
            met += qs_bounds_meet(&box, &(qs_bounds){centres[i], centres[i]}) &&
                   fabs(qs_vec3_dot(normal, normals[i])) < 0.99;
    }
    double crowd = met / CROWD_SAMPLES, allowed = allowed_crowd(tidy->triangle_count);
    return crowd <= 10 * allowed || allow_crowd(tidy, crowd, allowed);
}

/* The remaining steps ask the tree about every piece, which is quadratic in a tangle of them. */
static bool refuse_tangles(qs_tidy *tidy)
{
    const qs_geometry *geometry = tidy->geometry;
    double met = 0;
    for (int i = 0; i < CROWD_SAMPLES; i++) {
        qs_bounds box = qs_piece_bounds(geometry, i * geometry->piece_count / CROWD_SAMPLES);
        qs_tree_walk(&geometry->tree, qs_vec3_mix(box.low, box.high, 0.5), (qs_vec3){1, 1, 1}, 0,
                     count_item, &met);
    }
    return allow_crowd(tidy, met / CROWD_SAMPLES, allowed_crowd(geometry->piece_count));
}

static bool fill_gaps(qs_tidy *tidy)
{
    if (tidy->sliver_count == 0)
        return true;
    qs_tree_clear(&tidy->geometry->tree);
    return qs_tidy_add_slivers(tidy) && build_tree(tidy);
}

static bool run_steps(qs_tidy *tidy)
{
    static bool (*const steps[])(qs_tidy *) = {copy_materials,
                                               qs_tidy_weld,
                                               qs_tidy_triangulate,
                                               refuse_dense_tangles,
                                               qs_tidy_connect,
                                               qs_tidy_find_planes,
                                               qs_tidy_find_walls,
                                               qs_tidy_find_pieces,
                                               qs_tidy_find_outlines,
                                               build_tree,
                                               refuse_tangles,
                                               qs_tidy_find_air,
                                               qs_tidy_measure,
                                               qs_tidy_find_edges,
                                               qs_tidy_find_crossings,
                                               qs_tidy_finish_edges,
                                               fill_gaps};
    const int step_count = QS_COUNT(steps);
    double start = tidy->task ? tidy->task->stage_start : 0;
    double end = tidy->task && tidy->task->stage_end > start ? tidy->task->stage_end : 1;
    double share = (end - start) / step_count;
    for (int i = 0; i < step_count; i++) {
        qs_task_stage(tidy->task, start + i * share, start + (i + 1) * share);
        if (!qs_tidy_continue(tidy, 0, 1) || !steps[i](tidy))
            return false;
    }
    return true;
}

const qs_geometry *qs_tidy_mesh(const qs_mesh *mesh, double tolerance, qs_task *task,
                                qs_error *error)
{
    /* One block, so that the private part can never be missing. */
    struct {
        qs_geometry geometry;
        struct qs_geometry_private private_part;
    } *block = qs_alloc(1, sizeof *block, error);
    if (!block)
        return NULL;
    qs_geometry *geometry = &block->geometry;
    geometry->private_part = &block->private_part;
    atomic_init(&block->private_part.references, 1);

    qs_tidy tidy = {.mesh = mesh, .geometry = geometry, .task = task, .error = error};
    bool ok = find_bounds(&tidy, tolerance) && run_steps(&tidy);
    qs_free(tidy.points);
    qs_free(tidy.point_of_vertex);
    qs_free(tidy.triangles);
    qs_free(tidy.segments);
    qs_free(tidy.slivers);
    if (ok)
        return geometry;
    qs_geometry_release(geometry);
    return NULL;
}

const qs_geometry *qs_geometry_from_mesh(const qs_mesh *mesh, qs_task *task, qs_error *error)
{
    return qs_tidy_mesh(mesh, MODEL_TOLERANCE, task, error);
}
