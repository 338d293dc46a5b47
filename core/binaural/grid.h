/* The grid of directions on which every set is kept, whatever it was measured on. */
#ifndef QS_BINAURAL_GRID_H
#define QS_BINAURAL_GRID_H

#include "binaural/sofa.h"

/* Rows run from straight down to straight up, and columns anticlockwise from the front. */
enum {
    QS_SPHERE_STEP_DEGREES = 5,
    QS_SPHERE_COLUMNS = 360 / QS_SPHERE_STEP_DEGREES,
    QS_SPHERE_ROWS = 180 / QS_SPHERE_STEP_DEGREES + 1,
    QS_SPHERE_NODES = QS_SPHERE_ROWS * QS_SPHERE_COLUMNS
};

/* Nodes or measurements, with weights that sum to 1. Spare ones have weight 0. */
typedef struct {
    int indices[4];
    float weights[4];
} qs_neighbours;

void qs_sphere_direction(int node, double direction[3]);

/* A node's share of the sphere. */
double qs_sphere_area(int node);

/* The node that lies where this one does when left and right are swapped. */
int qs_sphere_mirror(int node);

/* The nodes round a unit vector. */
qs_neighbours qs_sphere_neighbours(const double direction[3]);

/* For each node, the measurements round it. Of several distances, the best covered is taken. */
bool qs_sphere_triangulate(const qs_hrirs *hrirs, qs_neighbours nodes[QS_SPHERE_NODES],
                           qs_task *task, qs_error *error);

#endif
