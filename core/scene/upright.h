/* Whether a model from a file that states no up axis seems to have been given the wrong one. */
#ifndef QS_SCENE_UPRIGHT_H
#define QS_SCENE_UPRIGHT_H

#include "scene/geometry.h"

/* Either mistake lays the model's height along y. */
bool qs_seems_on_its_side(const qs_geometry *geometry);

#endif
