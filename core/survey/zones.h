/* A room's air, divided into compact zones that no wall runs through. They are smaller where the
 * space is narrow, and their borders fall on doorways. */
#ifndef QS_SURVEY_ZONES_H
#define QS_SURVEY_ZONES_H

#include "base/task.h"
#include "survey/voxels.h"

enum { QS_MAX_ZONES = 64 };

typedef struct {
    int first, count; /* of its voxels in `members` */
    double volume_m3;
    qs_vec3 centre; /* in the zone, however it is bent */
} qs_zone;

/* Starts zeroed. A scene too cramped for the grid has none. */
typedef struct {
    qs_voxels voxels;
    int *members;
    int count;
    qs_zone zones[QS_MAX_ZONES];
} qs_zones;

/* Makes up to `wanted`. Free them after a failure too. */
bool qs_zones_make(qs_zones *zones, const qs_geometry *geometry, int wanted, qs_task *task,
                   qs_error *error);
void qs_zones_free(qs_zones *zones);

/* Negative where there is none. */
static inline int qs_zone_at(const qs_zones *zones, qs_vec3 point)
{
    int voxel = qs_voxel_at(&zones->voxels, point);
    return voxel < 0 ? -1 : zones->voxels.labels[voxel];
}

#endif
