#include "modal/picture.h"

#include "base/numbers.h"
#include "modal/probe.h"

qs_picture_size qs_picture_fit(const qs_geometry *geometry, int pixels)
{
    qs_vec3 extent = qs_bounds_extent(geometry->bounds);
    int rows = (int)qs_clamp(sqrt(pixels * extent.y / extent.x) + 1e-6, 1, pixels);
    int columns = (int)qs_clamp(round(rows * extent.x / extent.y), 1, floor(1.0 * pixels / rows));
    return (qs_picture_size){columns, rows};
}

/* Signed so that the picture does not flip from one solution to the next: the first cell that
 * comes near the peak is positive. */
static double peak_pressure(const qs_grid *grid, const float *vector)
{
    double peak = 0;
    for (int cell = 0; cell < grid->op.size; cell++)
        peak = QS_MAX(peak, fabs(qs_grid_pressure(grid, vector, cell)));
    int first = 0;
    while (fabs(qs_grid_pressure(grid, vector, first)) < peak / 2)
        first++;
    return copysign(peak, vector[first]);
}

bool qs_picture_draw(const qs_grid *grid, const qs_room_mode *mode, double height_m,
                     qs_picture_size size, float *pixels, qs_task *task, qs_error *error)
{
    qs_bounds bounds = grid->geometry->bounds;
    qs_vec3 extent = qs_bounds_extent(bounds);
    double peak = peak_pressure(grid, mode->vector);
    for (int row = 0; row < size.rows; row++) {
        for (int column = 0; column < size.columns; column++) {
            qs_probe probe;
            qs_probe_place(&probe, grid,
                           (qs_vec3){bounds.low.x + extent.x * (column + 0.5) / size.columns,
                                     bounds.low.y + extent.y * (row + 0.5) / size.rows, height_m});
            double share = qs_probe_read(&probe, grid, mode->vector).pressure / peak;
            *pixels++ = probe.in_air ? (float)copysign(qs_clamp(fabs(share), 1e-6, 1), share) : 0;
        }
        if (!qs_task_continue(task, 1, error))
            return false;
    }
    return true;
}
