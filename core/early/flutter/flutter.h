/* Flutter: the train of echoes between two facing hard walls, carried on beyond the order. */
#ifndef QS_EARLY_FLUTTER_FLUTTER_H
#define QS_EARLY_FLUTTER_FLUTTER_H

#include "early/collector.h"

enum { QS_FLUTTER_MAX_AXES = 16 };

/* The directions in which a room's largest walls face. */
typedef struct {
    int count;
    qs_vec3 normals[QS_FLUTTER_MAX_AXES];
} qs_flutter_axes;

void qs_flutter_axes_of(const qs_geometry *geometry, qs_flutter_axes *axes);

typedef struct {
    const qs_rays *rays;
    const qs_flutter_axes *axes;
    qs_vec3 source, receiver; /* nudged */
    int order;                /* up to which the collector holds the paths */
    int most_paths;
    bool scatter; /* the paths are going to lose what the walls scatter */
} qs_flutter_search;

/* Adds the echoes of each train that stands out from the room's own decay. Two trains may each add
 * the same path. */
bool qs_flutter_add(const qs_flutter_search *search, qs_collector *collector, qs_error *error);

#endif
