#include "modal/probe.h"

#include "base/numbers.h"
#include "modal/boundary.h"

/* The part of the nearest voxel of air that the point can see, or -1. */
static int part_near(const qs_grid *grid, qs_vec3 point)
{
    const qs_lattice *lattice = &grid->lattice;
    int middle[3], best = -1;
    for (int axis = 0; axis < 3; axis++) {
        double boxes = (qs_vec3_at(point, axis) - lattice->origin_m[axis]) / lattice->step_m[axis];
        if (!(boxes > -0.01 && boxes < lattice->counts[axis] + 0.01))
            return -1;
        middle[axis] = (int)(boxes * QS_VOXELS_PER_EDGE);
    }
    /* A point on a wall counts as inside even if rounding has put it just behind. */
    double best_m = HUGE_VAL, grace_m = 1e-6 * grid->geometry->size_m;
    for (int i = 0; i < 27; i++) {
        int voxel[3] = {middle[0] + (i + 1) % 3 - 1, middle[1] + (i / 3 + 1) % 3 - 1,
                        middle[2] + (i / 9 + 1) % 3 - 1};
        int part = qs_lattice_part_at(lattice, voxel);
        if (part < 0 || grid->cell_of_part[part] < 0)
            continue;
        qs_vec3 centre = qs_lattice_voxel_centre(lattice, voxel);
        qs_vec3 from = qs_vec3_step(point, qs_vec3_unit(qs_vec3_sub(centre, point)), grace_m);
        double distance_m = qs_vec3_distance(point, centre);
        if (distance_m < best_m && !qs_geometry_blocked(grid->geometry, from, centre)) {
            best = part;
            best_m = distance_m;
        }
    }
    return best;
}

typedef struct {
    int cell;
    double mirror;
} image;

/* The cell some steps along an axis, turning back at each wall. */
static image walk(const qs_grid *grid, image at, int axis, int steps)
{
    int side = 2 * axis + (steps > 0);
    for (int left = steps > 0 ? steps : -steps; left > 0; left--) {
        int next = grid->op.rows[at.cell].neighbour[side];
        if (next == at.cell) {
            at.mirror *= qs_boundary_mirror(grid, at.cell, side, left);
            side ^= 1;
        }
        at.cell = next;
    }
    return at;
}

/* The Lagrange polynomials of the nodes 0, 1, 2... at x, and their derivatives. */
static void lagrange(double x, double step_m, double *weights, double *slopes)
{
    for (int node = 0; node < QS_PROBE_WIDTH; node++) {
        double value = 1, slope = 0;
        for (int other = 0; other < QS_PROBE_WIDTH; other++) {
            if (other != node) {
                slope = (slope * (x - other) + value) / (node - other);
                value *= (x - other) / (node - other);
            }
        }
        weights[node] = value;
        slopes[node] = slope / step_m;
    }
}

void qs_probe_place(qs_probe *probe, const qs_grid *grid, qs_vec3 point)
{
    int part = part_near(grid, point), first[3];
    probe->in_air = part >= 0;
    if (part < 0)
        return;
    const qs_lattice *lattice = &grid->lattice;
    qs_vec3 offset = qs_vec3_sub(point, qs_lattice_box_centre(lattice, lattice->parts[part].box));
    for (int axis = 0; axis < 3; axis++) {
        double steps = qs_vec3_at(offset, axis) / lattice->step_m[axis];
        first[axis] = (int)floor(steps) + 1 - QS_PROBE_WIDTH / 2;
        lagrange(steps - first[axis], lattice->step_m[axis], probe->weights[axis],
                 probe->slopes[axis]);
    }
    image home = {grid->cell_of_part[part], 1};
    probe->space = grid->cells[home.cell].space;
    for (int x = 0; x < QS_PROBE_WIDTH; x++) {
        image plane = walk(grid, home, 0, first[0] + x);
        for (int y = 0; y < QS_PROBE_WIDTH; y++) {
            image line = walk(grid, plane, 1, first[1] + y);
            for (int z = 0; z < QS_PROBE_WIDTH; z++) {
                image node = walk(grid, line, 2, first[2] + z);
                probe->cells[x][y][z] = node.cell;
                probe->mirrors[x][y][z] = (float)node.mirror;
            }
        }
    }
}

qs_probe_reading qs_probe_read(const qs_probe *probe, const qs_grid *grid, const float *vector)
{
    qs_probe_reading sum = {0};
    for (int i = 0; probe->in_air && i < QS_PROBE_WIDTH * QS_PROBE_WIDTH; i++) {
        int x = i / QS_PROBE_WIDTH, y = i % QS_PROBE_WIDTH;
        double value = 0, slope = 0;
        for (int z = 0; z < QS_PROBE_WIDTH; z++) {
            double pressure =
                probe->mirrors[x][y][z] * qs_grid_pressure(grid, vector, probe->cells[x][y][z]);
            value += probe->weights[2][z] * pressure;
            slope += probe->slopes[2][z] * pressure;
        }
        sum.pressure += probe->weights[0][x] * probe->weights[1][y] * value;
        sum.gradient.x += probe->slopes[0][x] * probe->weights[1][y] * value;
        sum.gradient.y += probe->weights[0][x] * probe->slopes[1][y] * value;
        sum.gradient.z += probe->weights[0][x] * probe->weights[1][y] * slope;
    }
    return sum;
}
