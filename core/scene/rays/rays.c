#include "scene/rays/rays.h"

#include "base/memory.h"
#include "scene/rays/crossing.h"

#if QS_EMBREE
#if QS_EMBREE >= 4
#include <embree4/rtcore.h>
typedef struct RTCRayQueryContext embree_context;
#else
#include <embree3/rtcore.h>
typedef struct RTCIntersectContext embree_context;
#endif

/* Embree works in single precision, on the room moved to the origin and scaled to size 1. This
 * padding covers its rounding for rays that start within NEAR_SIZES; others take the plain tree. */
#define PADDING 1e-5
#define NEAR_SIZES 4

/* Up to this many pieces the plain tree is as fast, and starting Embree is wasted time. */
enum { FEW_PIECES = 16 };

struct qs_rays {
    const qs_geometry *geometry;
    qs_vec3 centre;
    double per_m;
    RTCDevice device;
    RTCScene scene;
};

typedef struct {
    embree_context context; /* first, so that callbacks can reach the rest */
    qs_ray_query ray;
    qs_vec3 end;
} query;

static qs_vec3 to_embree(const qs_rays *rays, qs_vec3 point)
{
    return qs_vec3_scale(qs_vec3_sub(point, rays->centre), rays->per_m);
}

static void report_bounds(const struct RTCBoundsFunctionArguments *arguments)
{
    const qs_rays *rays = arguments->geometryUserPtr;
    qs_bounds box = qs_piece_bounds(rays->geometry, (int)arguments->primID);
    box =
        qs_bounds_padded((qs_bounds){to_embree(rays, box.low), to_embree(rays, box.high)}, PADDING);
    *arguments->bounds_o = (struct RTCBounds){
        .lower_x = (float)box.low.x,
        .lower_y = (float)box.low.y,
        .lower_z = (float)box.low.z,
        .upper_x = (float)box.high.x,
        .upper_y = (float)box.high.y,
        .upper_z = (float)box.high.z,
    };
}

static void try_for_nearest(const struct RTCIntersectFunctionNArguments *arguments)
{
    const qs_rays *rays = arguments->geometryUserPtr;
    query *q = (query *)arguments->context;
    if (arguments->valid[0] && qs_ray_try(&q->ray, (int)arguments->primID))
        ((struct RTCRayHit *)arguments->rayhit)->ray.tfar =
            (float)(q->ray.hit.distance_m * rays->per_m + PADDING);
}

static void try_for_blocker(const struct RTCOccludedFunctionNArguments *arguments)
{
    const query *q = (const query *)arguments->context;
    if (arguments->valid[0] &&
        qs_piece_blocks(q->ray.geometry, (int)arguments->primID, q->ray.origin, q->end))
        ((struct RTCRay *)arguments->ray)->tfar = -INFINITY;
}

static bool build_scene(qs_rays *rays, qs_error *error)
{
    /* One thread: a build must not crowd out the audio thread. The cache is for curved surfaces,
     * and would map 128 MB, which are real where Pd has locked its memory. */
    rays->device = rtcNewDevice("threads=1,tessellation_cache_size=0");
    rays->scene = rays->device ? rtcNewScene(rays->device) : NULL;
    RTCGeometry pieces = rays->scene ? rtcNewGeometry(rays->device, RTC_GEOMETRY_TYPE_USER) : NULL;
    if (pieces) {
        rtcSetGeometryUserPrimitiveCount(pieces, (unsigned)rays->geometry->piece_count);
        rtcSetGeometryUserData(pieces, rays);
        rtcSetGeometryBoundsFunction(pieces, report_bounds, rays);
        rtcSetGeometryIntersectFunction(pieces, try_for_nearest);
        rtcSetGeometryOccludedFunction(pieces, try_for_blocker);
        rtcCommitGeometry(pieces);
        rtcAttachGeometry(rays->scene, pieces);
        rtcReleaseGeometry(pieces);
        rtcCommitScene(rays->scene);
    }
    enum RTCError code = rtcGetDeviceError(rays->device);
    if (code == RTC_ERROR_OUT_OF_MEMORY)
        return qs_fail(error, "out of memory while indexing the room for rays");
    return (pieces && code == RTC_ERROR_NONE) ||
           qs_fail(error, "Embree could not index the room (its error %d)", (int)code);
}

qs_rays *qs_rays_new(const qs_geometry *geometry, qs_error *error)
{
    qs_rays *rays = qs_alloc(1, sizeof *rays, error);
    if (!rays)
        return NULL;
    rays->geometry = qs_geometry_retain(geometry);
    rays->centre = qs_vec3_mix(geometry->bounds.low, geometry->bounds.high, 0.5);
    rays->per_m = 1 / geometry->size_m;
    if (geometry->piece_count <= FEW_PIECES || build_scene(rays, error))
        return rays;
    qs_rays_free(rays);
    return NULL;
}

void qs_rays_free(qs_rays *rays)
{
    if (!rays)
        return;
    if (rays->scene)
        rtcReleaseScene(rays->scene);
    if (rays->device)
        rtcReleaseDevice(rays->device);
    qs_geometry_release(rays->geometry);
    qs_free(rays);
}

/* False for a ray that Embree cannot take, one that is not finite among them. */
static bool make_ray(const qs_rays *rays, qs_vec3 origin, qs_vec3 direction, double reach,
                     struct RTCRay *ray)
{
    origin = to_embree(rays, origin);
    if (!rays->scene || !(qs_vec3_dot(origin, origin) < NEAR_SIZES * NEAR_SIZES) ||
        !(qs_vec3_dot(direction, direction) < 4 * NEAR_SIZES * NEAR_SIZES) || !(reach >= 0))
        return false;
    *ray = (struct RTCRay){.org_x = (float)origin.x,
                           .org_y = (float)origin.y,
                           .org_z = (float)origin.z,
                           .dir_x = (float)direction.x,
                           .dir_y = (float)direction.y,
                           .dir_z = (float)direction.z,
                           .tfar = (float)(reach < 2 * NEAR_SIZES ? reach : 2 * NEAR_SIZES),
                           .mask = ~0u};
    return true;
}

bool qs_rays_nearest(const qs_rays *rays, qs_vec3 origin, qs_vec3 direction, double reach_m,
                     qs_hit *hit)
{
    struct RTCRayHit cast = {.hit.geomID = RTC_INVALID_GEOMETRY_ID};
    if (!make_ray(rays, origin, direction, reach_m * rays->per_m, &cast.ray))
        return qs_geometry_nearest(rays->geometry, origin, direction, reach_m, hit);
    query q = {.ray = {rays->geometry, origin, direction, {reach_m, -1, -1}}};
#if QS_EMBREE >= 4
    struct RTCIntersectArguments arguments;
    rtcInitIntersectArguments(&arguments);
    rtcInitRayQueryContext(&q.context);
    arguments.context = &q.context;
    rtcIntersect1(rays->scene, &cast, &arguments);
#else
    rtcInitIntersectContext(&q.context);
    rtcIntersect1(rays->scene, &q.context, &cast);
#endif
    *hit = q.ray.hit;
    return hit->piece >= 0;
}

bool qs_rays_blocked(const qs_rays *rays, qs_vec3 from, qs_vec3 to)
{
    struct RTCRay ray;
    if (!make_ray(rays, from, qs_vec3_scale(qs_vec3_sub(to, from), rays->per_m), 1, &ray))
        return qs_geometry_blocked(rays->geometry, from, to);
    query q = {.ray = {rays->geometry, from}, .end = to};
#if QS_EMBREE >= 4
    struct RTCOccludedArguments arguments;
    rtcInitOccludedArguments(&arguments);
    rtcInitRayQueryContext(&q.context);
    arguments.context = &q.context;
    rtcOccluded1(rays->scene, &ray, &arguments);
#else
    rtcInitIntersectContext(&q.context);
    rtcOccluded1(rays->scene, &q.context, &ray);
#endif
    return ray.tfar < 0;
}

#else /* without Embree, the geometry's own tree answers */

struct qs_rays {
    const qs_geometry *geometry;
};

qs_rays *qs_rays_new(const qs_geometry *geometry, qs_error *error)
{
    qs_rays *rays = qs_alloc(1, sizeof *rays, error);
    if (rays)
        rays->geometry = qs_geometry_retain(geometry);
    return rays;
}

void qs_rays_free(qs_rays *rays)
{
    if (rays)
        qs_geometry_release(rays->geometry);
    qs_free(rays);
}

bool qs_rays_nearest(const qs_rays *rays, qs_vec3 origin, qs_vec3 direction, double reach_m,
                     qs_hit *hit)
{
    return qs_geometry_nearest(rays->geometry, origin, direction, reach_m, hit);
}

bool qs_rays_blocked(const qs_rays *rays, qs_vec3 from, qs_vec3 to)
{
    return qs_geometry_blocked(rays->geometry, from, to);
}

#endif

const qs_geometry *qs_rays_geometry(const qs_rays *rays)
{
    return rays->geometry;
}
