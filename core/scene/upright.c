/* Floors and ceilings that are named so decide. Otherwise a room is taken to be lower than it is
 * wide, unless it stands on z = 0 as a corridor or a nave would. One that was turned without need
 * ends at y = 0. */
#include "scene/upright.h"

#include "base/memory.h"

#define LOW_SHARE 0.85 /* of the extent along z */
#define NEAR_SHARE 0.05
#define LEVEL_COSINE 0.9

static bool names_a_level(const char *name)
{
    static const char *const words[] = {"floor", "ceiling", "boden", "decke", "plafond", "suelo"};
    for (size_t i = 0; i < QS_COUNT(words); i++)
        if (qs_name_mentions(name, words[i]))
            return true;
    return false;
}

bool qs_seems_on_its_side(const qs_geometry *geometry)
{
    bool is_level[QS_MAX_MATERIALS];
    for (int i = 0; i < geometry->material_count; i++)
        is_level[i] = names_a_level(geometry->materials[i].text);
    double along_y_m2 = 0, along_z_m2 = 0;
    for (int i = 0; i < geometry->wall_count; i++) {
        const qs_wall *wall = &geometry->walls[i];
        along_y_m2 +=
            is_level[wall->material] * (fabs(wall->normal.y) > LEVEL_COSINE) * wall->area_m2;
        along_z_m2 +=
            is_level[wall->material] * (fabs(wall->normal.z) > LEVEL_COSINE) * wall->area_m2;
    }
    if (fmax(along_y_m2, along_z_m2) > 2 * fmin(along_y_m2, along_z_m2))
        return along_y_m2 > along_z_m2;
    qs_vec3 extent = qs_bounds_extent(geometry->bounds);
    return extent.y < LOW_SHARE * extent.z && extent.y < extent.x &&
           (fabs(geometry->bounds.low.z) > NEAR_SHARE * extent.z ||
            fabs(geometry->bounds.high.y) < NEAR_SHARE * extent.y);
}
