/* A cutaway picture of a room, in parallel projection: its largest walls as flat shapes, to be
 * painted in order. The walls that would hide the inside are only outlined. */
#ifndef QS_SCENE_SKETCH_H
#define QS_SCENE_SKETCH_H

#include "scene/geometry.h"

#include <stddef.h>

#define QS_SKETCH_MAX_POINTS QS_PIECE_MAX_CORNERS

typedef struct {
    double left, top, width, height; /* the picture's place, in pixels; y runs down */
    double yaw_deg;                  /* 0 looks along +y with x to the right; 90 along -x */
    double pitch_deg;                /* 0 looks level, 90 down */
    int most_walls;
    int favourite; /* a material whose walls, however small, may be half of them; or -1 */
} qs_sketch_view;

typedef enum {
    QS_SKETCH_FACE,  /* a whole wall: a polygon with a border */
    QS_SKETCH_FILL,  /* part of an intricate wall: a polygon without */
    QS_SKETCH_RIM,   /* part of that wall's border: a line, as are the next two */
    QS_SKETCH_CUT,   /* a wall seen edge on */
    QS_SKETCH_GHOST, /* the border of a wall that was taken away */
} qs_sketch_style;

typedef struct {
    qs_sketch_style style;
    int material;
    double light; /* 0 to 1: floors are brightest, and walls differ by their direction */
    int point_count;
    double points[QS_SKETCH_MAX_POINTS][2];
} qs_sketch_shape;

typedef struct {
    double pixels_per_m;
    double origin[2]; /* the pixel of the point 0 0 0 */
    qs_sketch_shape *shapes;
    size_t shape_count, capacity;
} qs_sketch;

/* Fills a zeroed sketch. The caller frees its shapes with qs_free, also after a failure. */
bool qs_sketch_draw(qs_sketch *sketch, const qs_geometry *geometry, const qs_sketch_view *view,
                    qs_error *error);

#endif
