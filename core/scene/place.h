/* Good spots in a room's air for sources and a listener, found without knowing its coordinates. */
#ifndef QS_SCENE_PLACE_H
#define QS_SCENE_PLACE_H

#include "scene/acoustics.h"

enum { QS_MAX_SOURCES = 64 };

typedef struct qs_poses {
    int source_count;
    qs_pose receiver, sources[QS_MAX_SOURCES];
} qs_poses;

/* Omnidirectional and facing +x, in the box 7 5 3. Further sources stand beside the first. */
void qs_poses_init(qs_poses *poses, int source_count);

/* Whether sound can start or end at a point: it is in the air or on a wall, or the scene is open.
 */
bool qs_is_in_air(const qs_geometry *geometry, qs_vec3 point);

/* The heights of the floor and the ceiling round a point, or else round the nearest air straight
 * above or below it. Under the open sky the ceiling is the scene's size above the floor. False if
 * there is no such floor. */
bool qs_headroom(const qs_geometry *geometry, qs_vec3 point, double heights[2]);

/* Stands the sources side by side and the listener in front of them, facing each other, at ear
 * height over a floor and clear of walls. The same room always gives the same spots. Directivities
 * stay. It casts a few thousand rays. */
void qs_place(const qs_geometry *geometry, qs_poses *poses);

/* Stands only the sources, round a point, as far apart as there is room for. */
void qs_place_sources(const qs_geometry *geometry, qs_vec3 stage, qs_poses *poses);

/* qs_place, if any of them is outside the air, or in an open scene has no ground beneath it. The
 * sources or the listener stay if they stand well as they are. Returns whether it moved anything.
 */
bool qs_place_if_outside(const qs_geometry *geometry, qs_poses *poses);

#endif
