/* Common materials by name. */
#ifndef QS_SCENE_PRESETS_H
#define QS_SCENE_PRESETS_H

#include "scene/settings.h"

/* The presets of QS_ABSORPTION or QS_SCATTERING in turn; NULL after the last. */
const char *qs_material_preset_name(qs_quantity quantity, int index);

/* False if the quantity has no preset of that name. */
bool qs_material_preset(qs_quantity quantity, const char *name, qs_curve *curve);

#endif
