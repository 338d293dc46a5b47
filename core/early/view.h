/* Occlusion clipping: which parts of which walls can be seen within a cone.
 *
 * The answer never misses a visible part. It may include hidden ones, where finding out would cost
 * more than it saves; the test of each path removes what comes of them. */
#ifndef QS_EARLY_VIEW_H
#define QS_EARLY_VIEW_H

#include "base/task.h"
#include "early/cone.h"

typedef struct qs_view qs_view;

/* Is given each visible convex part of a wall, counter-clockwise about its normal. */
typedef bool (*qs_view_sink)(void *context, int wall, const qs_vec3 *corners, int count,
                             qs_error *error);

/* The geometry must outlive the view. With `plan_only`, level walls are not there. */
qs_view *qs_view_new(const qs_geometry *geometry, bool plan_only, qs_view_sink sink, void *context,
                     qs_error *error);
void qs_view_free(qs_view *view);

/* A piece is taken to hide others only if it makes up `least_share` of what is left to sort out. */
bool qs_view_look(qs_view *view, const qs_cone *cone, double least_share, qs_task *task,
                  qs_error *error);

#endif
